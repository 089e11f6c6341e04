package store

import (
	"context"
	"slices"

	"gorm.io/gorm"
)

// Upkeep says how far one of a project's models has followed it.
type Upkeep struct {
	Project, Embedder string
	// Seq is the last change that it has been given, and Made when that was.
	Seq, Made int64
	// Failure is set if the latest attempt failed. The fields below are then those of an earlier one, if any.
	Failure string

	ModelKey []byte
	// Lessons is a digest of the texts that it holds, Texts their number, and Words that of their distinct words.
	Lessons      int64
	Generation   int64
	Texts, Words int
}

// TableName implements gorm's Tabler.
func (Upkeep) TableName() string { return "upkeep" }

// Upkeep returns how far each of a project's models has followed it, by its embedder.
func (s *Store) Upkeep(ctx context.Context, project string) (map[string]Upkeep, error) {
	var rows []Upkeep
	err := s.read(ctx).Where("project = ?", project).Find(&rows).Error
	byEmbedder := make(map[string]Upkeep, len(rows))
	for _, row := range rows {
		byEmbedder[row.Embedder] = row
	}
	return byEmbedder, err
}

// SaveUpkeep replaces the Upkeep of one model, and removes the generations that are then of no use.
func (l *Lease) SaveUpkeep(ctx context.Context, u Upkeep) error {
	u.Project = l.Project
	u.Made = now()
	return l.write(ctx, func(tx *gorm.DB) error {
		columns := []string{"seq", "made", "failure", "model_key", "lessons", "generation", "texts", "words"}
		if err := upsert(tx, []string{"project", "embedder"}, columns...).Create(&u).Error; err != nil {
			return err
		}
		if err := l.forgetAttempts(tx); err != nil {
			return err
		}
		return l.deleteUnusedModels(tx)
	})
}

// EndUpkeep removes the Upkeep of a model, and its generations that nothing else uses.
func (l *Lease) EndUpkeep(ctx context.Context, embedder string) error {
	return l.write(ctx, func(tx *gorm.DB) error {
		if err := tx.Exec("DELETE FROM upkeep WHERE project = ? AND embedder = ?", l.Project, embedder).Error; err != nil {
			return err
		}
		return l.deleteUnusedModels(tx)
	})
}

// WakeForUpkeep makes jobs due: those of all projects, or else of those that have models to keep.
func (s *Store) WakeForUpkeep(ctx context.Context, all bool) error {
	statement := "UPDATE jobs SET due = 1 WHERE due = 0"
	if !all {
		statement += " AND project IN (SELECT project FROM upkeep)"
	}
	return s.write(ctx, func(tx *gorm.DB) error { return tx.Exec(statement).Error })
}

// LatestChanges returns the last so many changes to the product up to a Seq, and
// the requests of the last so many recommendations, which may have changes of their own.
func (s *Store) LatestChanges(ctx context.Context, project string, upTo int64, changes, releases int) (Seqs, error) {
	var recorded, requested []int64
	err := s.read(ctx).Table("changes").Where("project = ? AND "+isRecorded+" AND seq + 0 <= ? AND data IS NOT NULL", project, upTo).
		Order("seq + 0 DESC").Limit(changes).Pluck("seq", &recorded).Error
	if err != nil {
		return nil, err
	}
	err = s.read(ctx).Table("releases").Where("project = ? AND ordinal > 0 AND seq <= ?", project, upTo).
		Order("ordinal DESC").Limit(releases).Pluck("seq", &requested).Error
	return slices.Sorted(slices.Values(append(recorded, requested...))), err
}
