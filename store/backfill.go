package store

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// fills has, by format, the part of a migration that must read the data of events.
var fills = map[int]func(tx *gorm.DB) error{6: fillFingerprints}

// fillFingerprints gives them to every result, and to the upsert that decides each test.
func fillFingerprints(tx *gorm.DB) error {
	var projects []Project
	if err := tx.Find(&projects).Error; err != nil {
		return err
	}
	for _, p := range projects {
		for after := int64(0); after < p.Head; after += batchRows {
			stretch := func() *gorm.DB {
				return tx.Table("changes").Where("project = ? AND seq > ? AND seq <= ?", p.Name, after, after+batchRows)
			}
			if err := fillReleases(stretch); err != nil {
				return err
			}
		}
		if err := fillTexts(tx, p.Name); err != nil {
			return err
		}
	}
	return nil
}

func fillReleases(stretch func() *gorm.DB) error {
	byRelease := map[string][]int64{}
	err := scanChanges(stretch().Where(isResult), "data", func(h ledger.Header, data []byte) {
		value, _ := event.Value(h.Type, data) // one whose data is gone names none
		result, _ := value.(suite.Result)
		byRelease[result.Release] = append(byRelease[result.Release], h.Seq)
	})
	delete(byRelease, "")
	for release, seqs := range byRelease {
		err = cmp.Or(err, stretch().Where("seq IN ?", seqs).Update("release_key", ledger.Fingerprint(release)).Error)
	}
	return err
}

func fillTexts(tx *gorm.DB, project string) error {
	var winners []int64
	if err := tx.Table("entities").Where("project = ? AND kind = ?", project, ledger.Test).Pluck("seq", &winners).Error; err != nil {
		return err
	}
	for chunk := range slices.Chunk(winners, batchRows) {
		var upserts []ledger.Header
		query := tx.Where("project = ? AND type = ? AND seq IN ?", project, schema.TestUpserted, chunk)
		err := scanChanges(query, sharedData, func(h ledger.Header, data []byte) {
			value, _ := event.Value(h.Type, data) // one whose data is gone has no text
			test, _ := value.(suite.Test)
			h.Text, h.Title = event.Fingerprints(test.Title, test.Steps, h.Keep)
			upserts = append(upserts, h)
		})
		for _, h := range upserts {
			err = cmp.Or(err, tx.Exec("UPDATE changes SET text_key = ?, title_key = ? WHERE project = ? AND seq = ?", h.Text, h.Title, project, h.Seq).Error)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
