package store

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Records returns the requests that still exist, each with its Record. A request that has no Record comes with its Answer.
func (s *Store) Records(ctx context.Context, digests [][]byte) (requests []Request, err error) {
	err = selectRequests(s.read(ctx)).Select(requestColumns + ", record, CASE WHEN record IS NULL THEN answer END AS answer").
		Where(among("r.digest", digests)).Scan(&requests).Error
	return requests, err
}

// Inputs returns the changes that a release was made from.
func (s *Store) Inputs(ctx context.Context, digest []byte) (Seqs, error) {
	release, err := take[Release](s.read(ctx).Select("inputs").Where("digest = ?", digest))
	return release.Inputs, err
}

// isRecorded has the type written out, since only then is its index used.
const isRecorded = `type = '` + schema.ChangeRecorded + `'`

// RecordedChanges returns the changes to the product that name a release, or none if that is empty,
// and that came after a request: by its Seq, or by when it was logged.
func (s *Store) RecordedChanges(ctx context.Context, project, release string, seq, logged int64) ([]ledger.Header, error) {
	return fewHeaders(s.read(ctx).Where("project = ? AND "+isRecorded+" AND entity = ? AND (seq > ? OR logged > ?)", project, release, seq, logged))
}

// PruneRecorded drops the data of changes to the product, which Prune leaves alone.
func (l *Lease) PruneRecorded(ctx context.Context, seqs []int64) error {
	for chunk := range slices.Chunk(seqs, batchRows) {
		err := l.write(ctx, func(tx *gorm.DB) error {
			return tx.Exec("UPDATE changes SET data = NULL WHERE project = ? AND "+isRecorded+" AND seq IN ?", l.Project, chunk).Error
		})
		if err != nil {
			return err
		}
	}
	return nil
}
