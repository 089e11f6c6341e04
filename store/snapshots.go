package store

import (
	"context"

	"gorm.io/gorm"
)

// Snapshot has the word vectors that one generation of a model gave a suite. It is all that verifying a release needs of the model.
type Snapshot struct {
	Project    string
	Generation int64
	ModelKey   []byte
	// Base is 0, or the generation of a snapshot with no base, which has the vectors that Data lacks.
	Base int64
	Data []byte
}

// Snapshot returns the snapshot of a generation, or ErrNotFound.
func (s *Store) Snapshot(ctx context.Context, project string, generation int64) (Snapshot, error) {
	return take[Snapshot](s.read(ctx).Where("project = ? AND generation = ?", project, generation))
}

// HasSnapshot reports whether a generation has a snapshot.
func (s *Store) HasSnapshot(ctx context.Context, project string, generation int64) (bool, error) {
	var count int64
	err := s.read(ctx).Model(&Snapshot{}).Where("project = ? AND generation = ?", project, generation).Count(&count).Error
	return count > 0, err
}

// LatestBase returns a model's last snapshot that has no base.
func (s *Store) LatestBase(ctx context.Context, project string, modelKey []byte) (Snapshot, error) {
	return take[Snapshot](s.read(ctx).Where("project = ? AND model_key = ? AND base = 0", project, modelKey).Order("generation DESC"))
}

// SaveSnapshot stores a snapshot for a release that is about to be answered, and removes the models that are then of no use.
func (l *Lease) SaveSnapshot(ctx context.Context, s Snapshot) error {
	s.Project = l.Project
	return l.write(ctx, func(tx *gorm.DB) error {
		if err := tx.Create(&s).Error; err != nil {
			return err
		}
		return l.deleteUnusedModels(tx)
	})
}

func (l *Lease) deleteUnusedSnapshots(tx *gorm.DB) error {
	return tx.Exec(`DELETE FROM snapshots WHERE project = @p
		AND generation NOT IN (SELECT generation FROM releases WHERE project = @p)
		AND generation NOT IN (SELECT base FROM snapshots WHERE project = @p AND generation IN (SELECT generation FROM releases WHERE project = @p))`,
		map[string]any{"p": l.Project}).Error
}
