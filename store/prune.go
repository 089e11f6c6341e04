package store

import (
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
)

// Prune drops the data of the project's changes that came before the given time,
// except those in keep, changes to the product, decisions, dismissals, the results of stored releases, and what a stored
// release, draft or model was made from. Their headers stay, and with them deletions and the ids that were seen.
func (l *Lease) Prune(ctx context.Context, before int64, keep Seqs) (pruned int, err error) {
	unneeded, err := l.unneeded(ctx, before, keep)
	if err != nil {
		return 0, err
	}
	for chunk := range slices.Chunk(unneeded, batchRows) {
		// Ingest may have pointed a new change to one of these. Its lock comes first, as it does there.
		err := l.store.write(ctx, func(tx *gorm.DB) error {
			if err := lockProject(tx, l.Project); err != nil {
				return err
			}
			if err := l.hold(tx); err != nil {
				return err
			}
			result := tx.Exec(`UPDATE changes SET data = NULL, content = NULL, same_as = NULL WHERE project = @p AND seq IN @chunk
				AND seq NOT IN (SELECT same_as FROM changes WHERE project = @p AND seq > @applied AND same_as IS NOT NULL)`,
				map[string]any{"p": l.Project, "chunk": chunk, "applied": l.Applied})
			pruned += int(result.RowsAffected)
			return result.Error
		})
		if err != nil {
			return 0, err
		}
	}
	return pruned, nil
}

// unneeded returns the old changes whose data nothing needs.
func (l *Lease) unneeded(ctx context.Context, before int64, keep Seqs) ([]int64, error) {
	db := l.store.read(ctx)
	old, err := l.oldChanges(db, before)
	if err != nil || len(old) == 0 {
		return nil, err
	}
	spare := func(needed Seqs) {
		for _, seq := range needed {
			delete(old, seq)
		}
	}
	spare(keep)

	var needed Seqs
	made := db.Raw(`SELECT inputs FROM releases WHERE project = @p UNION ALL SELECT inputs FROM drafts WHERE project = @p
		UNION ALL SELECT members FROM models WHERE project = @p`, map[string]any{"p": l.Project})
	if err := eachRow(made, func() { spare(needed) }, &needed); err != nil {
		return nil, err
	}

	var seq, holder int64
	sharing := db.Raw("SELECT seq, same_as FROM changes WHERE project = ? AND same_as IS NOT NULL", l.Project)
	err = eachRow(sharing, func() {
		if !old[seq] {
			delete(old, holder)
		}
	}, &seq, &holder)
	return slices.Sorted(maps.Keys(old)), err
}

// oldChanges returns those from before a time that have data, but for those that a stored release needs by their kind.
func (l *Lease) oldChanges(db *gorm.DB, before int64) (map[int64]bool, error) {
	var name string
	isStored := map[int64]bool{}
	releases := db.Raw("SELECT DISTINCT name FROM releases WHERE project = ? AND ordinal > 0", l.Project)
	if err := eachRow(releases, func() { isStored[ledger.Fingerprint(name)] = true }, &name); err != nil {
		return nil, err
	}
	var seq, release int64
	old := map[int64]bool{}
	query := db.Raw(`SELECT seq, release_key FROM changes WHERE project = @p AND received < @before AND seq <= @applied
		AND (data IS NOT NULL OR same_as IS NOT NULL) AND seq NOT IN (SELECT seq FROM releases WHERE project = @p)
		AND NOT `+isRecorded+` AND NOT `+isDecision+` AND NOT `+isDismissal,
		map[string]any{"p": l.Project, "before": before, "applied": l.Applied})
	err := eachRow(query, func() {
		if !isStored[release] {
			old[seq] = true
		}
	}, &seq, &release)
	return old, err
}

// eachRow scans each row of a query into columns, and then calls visit.
func eachRow(query *gorm.DB, visit func(), columns ...any) error {
	rows, err := query.Rows()
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(columns...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

// DeleteReleases removes requests with their answers, and the models that only they used.
func (l *Lease) DeleteReleases(ctx context.Context, digests [][]byte) error {
	for chunk := range slices.Chunk(digests, batchRows) {
		err := l.write(ctx, func(tx *gorm.DB) error {
			if err := tx.Where("project = ?", l.Project).Where(among("digest", chunk)).Delete(&Release{}).Error; err != nil {
				return err
			}
			if err := l.deleteUnusedSnapshots(tx); err != nil {
				return err
			}
			return l.deleteUnusedModels(tx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
