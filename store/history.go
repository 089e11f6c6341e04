package store

import (
	"context"
	"slices"
	"unique"

	"gorm.io/gorm"
)

// Headers returns a project's changes after one Seq and up to another, in order.
func (s *Store) Headers(ctx context.Context, project string, after, upTo int64) (headers []Header, err error) {
	err = scanChanges(s.read(ctx).Where("project = ? AND seq > ? AND seq <= ?", project, after, upTo), "NULL",
		func(h Header, _ []byte) { headers = append(headers, h) })
	return headers, err
}

// Changes hands visit the given changes of a project. Their data is nil if it was pruned.
func (s *Store) Changes(ctx context.Context, project string, seqs []int64, visit func(h Header, data []byte)) error {
	for chunk := range slices.Chunk(slices.Sorted(slices.Values(seqs)), 5*batchRows) {
		query := s.read(ctx).Where("project = ?", project)
		if first, last := chunk[0], chunk[len(chunk)-1]; last-first+1 == int64(len(chunk)) {
			query = query.Where("seq BETWEEN ? AND ?", first, last)
		} else {
			query = query.Where("seq IN ?", chunk)
		}
		if err := scanChanges(query, "data", visit); err != nil {
			return err
		}
	}
	return nil
}

// scanChanges scans by hand, since gorm's reflection triples the time for a large suite.
func scanChanges(query *gorm.DB, dataColumn string, visit func(Header, []byte)) error {
	rows, err := query.Model(&Change{}).Order("seq").Select(`seq, type, entity, version, event_time, topic, part, log_offset, logged,
		import_name, import_count, import_replace, quiet, ` + dataColumn).Rows()
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var h Header
		var data []byte
		if err := rows.Scan(&h.Seq, &h.Type, &h.Entity, &h.Version, &h.EventTime, &h.Topic, &h.Partition, &h.Offset, &h.Logged,
			&h.ImportName, &h.ImportCount, &h.ImportReplace, &h.Quiet, &data); err != nil {
			return err
		}
		h.Type, h.Topic, h.ImportName = unique.Make(h.Type).Value(), unique.Make(h.Topic).Value(), unique.Make(h.ImportName).Value()
		visit(h, data)
	}
	return rows.Err()
}

// Prune drops the data of the project's changes that came before the given time,
// except those in keep and those that a stored release, draft or model was made
// from. Their headers stay, and with them deletions and the ids that were seen.
func (l *Lease) Prune(ctx context.Context, before int64, keep Seqs) (pruned int, err error) {
	db := l.store.read(ctx)
	var old []int64
	if err := db.Model(&Change{}).Where("project = ? AND received < ? AND seq <= ? AND data IS NOT NULL", l.Project, before, l.Applied).
		Where("seq NOT IN (SELECT seq FROM releases WHERE project = ?)", l.Project).Order("seq").Pluck("seq", &old).Error; err != nil {
		return 0, err
	}
	spare := func(needed Seqs) {
		old = slices.DeleteFunc(old, func(seq int64) bool {
			_, found := slices.BinarySearch(needed, seq)
			return found
		})
	}
	spare(keep)
	rows, err := db.Raw(`SELECT inputs FROM releases WHERE project = @p UNION ALL SELECT inputs FROM drafts WHERE project = @p
		UNION ALL SELECT members FROM models WHERE project = @p`, map[string]any{"p": l.Project}).Rows()
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	for rows.Next() {
		var needed Seqs
		if err := rows.Scan(&needed); err != nil {
			return 0, err
		}
		spare(needed)
	}
	if err := rows.Err(); err != nil {
		return 0, err
	}
	for chunk := range slices.Chunk(old, batchRows) {
		if err := l.write(ctx, func(tx *gorm.DB) error {
			return tx.Exec("UPDATE changes SET data = NULL WHERE project = ? AND seq IN ?", l.Project, chunk).Error
		}); err != nil {
			return 0, err
		}
	}
	return len(old), nil
}
