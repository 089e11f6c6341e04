package store

import (
	"database/sql/driver"
	"slices"

	"gorm.io/gorm"
)

// digestColumn is a digest that is NULL where there is none.
type digestColumn []byte

// Value implements driver.Valuer.
func (d digestColumn) Value() (driver.Value, error) {
	if len(d) == 0 {
		return nil, nil //nolint:nilnil // that is NULL
	}
	return []byte(d), nil
}

// shareText takes the data out of each row whose content is stored already, and points it to the change that holds it.
func shareText(tx *gorm.DB, rows []changeRow) error {
	type text struct{ project, content string }
	var contents [][]byte
	for i := range rows {
		if rows[i].Content != nil {
			contents = append(contents, rows[i].Content)
		}
	}
	holders := map[text]int64{}
	for chunk := range slices.Chunk(contents, batchRows) {
		var found []struct {
			Project string
			Content []byte
			Seq     int64
		}
		if err := tx.Table("changes").Select("project, content, seq").Where(among("content", chunk)).Scan(&found).Error; err != nil {
			return err
		}
		for _, holder := range found {
			holders[text{holder.Project, string(holder.Content)}] = holder.Seq
		}
	}
	for i := range rows {
		row := &rows[i]
		if row.Content == nil {
			continue
		}
		key := text{row.Project, string(row.Content)}
		if seq, stored := holders[key]; stored {
			row.SameAs = &seq
			row.Data = nil
			row.Content = nil
		} else {
			holders[key] = row.Seq
		}
	}
	return nil
}

// sharedData is the data of a row of changes, wherever that is held.
const sharedData = `COALESCE(data, (SELECT held.data FROM changes held WHERE held.project = changes.project AND held.seq = changes.same_as))`
