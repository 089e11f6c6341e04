package store

import (
	"context"
	"slices"
	"unique"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Headers returns a project's changes after one Seq and up to another, in order.
func (s *Store) Headers(ctx context.Context, project string, after, upTo int64) (headers []ledger.Header, err error) {
	query := s.read(ctx).Where("project = ? AND seq > ? AND seq <= ?", project, after, upTo)
	err = scanChanges(query, withoutData, func(h ledger.Header, _ []byte) { headers = append(headers, h) })
	return headers, err
}

// Events hands visit the given changes of a project, in order. Their data is nil if it was pruned.
func (s *Store) Events(ctx context.Context, project string, seqs []int64, visit func(h ledger.Header, data []byte)) error {
	return s.changes(ctx, project, seqs, sharedData, visit)
}

// EachHeader is Events without their data.
func (s *Store) EachHeader(ctx context.Context, project string, seqs []int64, visit func(ledger.Header)) error {
	return s.changes(ctx, project, seqs, withoutData, func(h ledger.Header, _ []byte) { visit(h) })
}

// Sizes returns the length of the data of each of the given changes.
func (s *Store) Sizes(ctx context.Context, project string, seqs []int64) (map[int64]int, error) {
	sizes := make(map[int64]int, len(seqs))
	err := s.EachHeader(ctx, project, seqs, func(h ledger.Header) { sizes[h.Seq] = h.Size })
	return sizes, err
}

func (s *Store) changes(ctx context.Context, project string, seqs []int64, dataColumn string, visit func(ledger.Header, []byte)) error {
	for chunk := range slices.Chunk(slices.Sorted(slices.Values(seqs)), 5*batchRows) {
		query := s.read(ctx).Where("project = ?", project)
		first, last := chunk[0], chunk[len(chunk)-1]
		if last-first+1 == int64(len(chunk)) {
			query = query.Where("seq BETWEEN ? AND ?", first, last)
		} else {
			query = query.Where("seq IN ?", chunk)
		}
		if err := scanChanges(query, dataColumn, visit); err != nil {
			return err
		}
	}
	return nil
}

const withoutData = "NULL"

// scanChanges scans by hand, since gorm's reflection triples the time for a large suite.
func scanChanges(query *gorm.DB, dataColumn string, visit func(ledger.Header, []byte)) error {
	return scanSorted(query.Order("seq"), dataColumn, visit)
}

// scanFewChanges is for a query that has an index of its own. To spare itself a sort by seq, SQLite would read the whole log instead.
func scanFewChanges(query *gorm.DB, dataColumn string, visit func(ledger.Header, []byte)) error {
	return scanSorted(query.Order("seq + 0"), dataColumn, visit)
}

func scanSorted(query *gorm.DB, dataColumn string, visit func(ledger.Header, []byte)) error {
	rows, err := query.Table("changes").Select(`seq, type, entity, version, event_time, topic, part, log_offset, logged,
		overwrite, kept_fields, import_name, import_count, import_replace, import_failed, series, run_key,
		release_key, text_key, title_key, vouched, quiet, received, COALESCE(size, length(data), 0), ` + dataColumn).Rows()
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var h ledger.Header
		var data []byte
		err := rows.Scan(&h.Seq, &h.Type, &h.Entity, &h.Version, &h.EventTime, &h.Topic, &h.Partition, &h.Offset, &h.Logged,
			&h.Overwrite, &h.Keep, &h.ImportName, &h.ImportCount, &h.ImportReplace, &h.ImportFailed, &h.Series, &h.Run,
			&h.Release, &h.Text, &h.Title, &h.Vouched, &h.Quiet, &h.Received, &h.Size, &data)
		if err != nil {
			return err
		}
		h.Type = unique.Make(h.Type).Value()
		h.Topic = unique.Make(h.Topic).Value()
		h.ImportName = unique.Make(h.ImportName).Value()
		visit(h, data)
	}
	return rows.Err()
}

// HasLogged reports whether a project has a change of one of some types after a Seq.
func (s *Store) HasLogged(ctx context.Context, project string, after int64, types ...string) (has bool, err error) {
	err = s.read(ctx).Raw("SELECT EXISTS (SELECT 1 FROM changes WHERE project = ? AND seq > ? AND type IN ?)", project, after, types).Scan(&has).Error
	return has, err
}

// SuiteIsCurrent reports whether the stored entities reflect every logged change that could move them.
func (s *Store) SuiteIsCurrent(ctx context.Context, project string) (current bool, err error) {
	harmless := []string{schema.ResultRecorded, schema.ChangeRecorded, schema.ReleaseRequested, schema.ReleaseCancelled, schema.FindingDismissed}
	harmless = append(harmless, ledger.Decisions...)
	err = s.read(ctx).Raw(`SELECT NOT EXISTS (SELECT 1 FROM changes
		WHERE project = @p AND seq > (SELECT applied FROM jobs WHERE project = @p) AND type NOT IN @harmless)`,
		map[string]any{"p": project, "harmless": harmless}).Scan(&current).Error
	return current, err
}

type checkpoint struct {
	Project string
	State   []byte
}

// Checkpoint returns what SaveCheckpoint last stored, or ErrNotFound.
func (s *Store) Checkpoint(ctx context.Context, project string) ([]byte, error) {
	c, err := take[checkpoint](s.read(ctx).Where("project = ?", project))
	return c.State, err
}

// SaveCheckpoint replaces the project's checkpoint.
func (l *Lease) SaveCheckpoint(ctx context.Context, state []byte) error {
	return l.write(ctx, func(tx *gorm.DB) error {
		return upsert(tx, []string{"project"}, "state").Create(&checkpoint{l.Project, state}).Error
	})
}
