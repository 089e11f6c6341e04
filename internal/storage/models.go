package storage

import (
	"context"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Model is one generation of an embedder's state.
type Model struct {
	Project    string
	Generation int64
	// ModelKey is the digest of the embedder, its version, options and weights, and the preprocessing.
	ModelKey []byte
	// Horizon is the latest change that it or its ancestors learnt from.
	Horizon int64
	// Trained is how many tests it had when last made afresh, and Drift how many have changed since.
	Trained, Drift int
	// Members are the upserts of the tests that it holds.
	Members Seqs
	State   []byte
}

// Models returns a project's models, newest first, without their Members and State.
func (s *Store) Models(ctx context.Context, project string) (models []Model, err error) {
	err = s.read(ctx).Omit("members", "state").Where("project = ?", project).Order("generation DESC").Find(&models).Error
	return models, err
}

// Model returns the whole of one generation.
func (s *Store) Model(ctx context.Context, project string, generation int64) (Model, error) {
	return take[Model](s.read(ctx).Where("project = ? AND generation = ?", project, generation))
}

// SaveModel stores m as the project's next generation, and returns its number.
func (l *Lease) SaveModel(ctx context.Context, m Model) (int64, error) {
	l.Generation++
	m.Project = l.Project
	m.Generation = l.Generation
	return m.Generation, l.write(ctx, func(tx *gorm.DB) error {
		if err := l.update(tx, map[string]any{"generation": m.Generation}); err != nil {
			return err
		}
		return tx.Create(&m).Error
	})
}

// SaveExactModel is SaveModel for a model that follows from its members alone.
// Its State is not stored, and it takes the place of earlier generations of its ModelKey.
func (l *Lease) SaveExactModel(ctx context.Context, m Model) (int64, error) {
	err := l.write(ctx, func(tx *gorm.DB) error {
		return tx.Exec("DELETE FROM models WHERE project = ? AND model_key = ?", l.Project, m.ModelKey).Error
	})
	if err != nil {
		return 0, err
	}
	m.State = nil
	return l.SaveModel(ctx, m)
}

func (l *Lease) deleteUnusedModels(tx *gorm.DB) error {
	return tx.Exec(`DELETE FROM models WHERE project = @p AND generation NOT IN
		(SELECT generation FROM releases WHERE project = @p UNION SELECT generation FROM drafts WHERE project = @p)`,
		map[string]any{"p": l.Project}).Error
}

// Vector is a stateless embedder's vector for one text.
type Vector struct {
	Project string
	// ModelKey is as in Model, and Input is the digest of the text.
	ModelKey, Input []byte
	Made            int64
	Data            []byte
}

// Vectors returns the stored vectors of one embedder in a project.
func (s *Store) Vectors(ctx context.Context, project string, modelKey []byte) (vectors []Vector, err error) {
	err = s.read(ctx).Select("input", "made", "data").Where("project = ? AND model_key = ?", project, modelKey).Find(&vectors).Error
	return vectors, err
}

// SaveVectors stores the Input and Data of new vectors, and deletes those with the inputs in stale.
func (l *Lease) SaveVectors(ctx context.Context, modelKey []byte, vectors []Vector, stale [][]byte) error {
	for i := range vectors {
		vectors[i].Project, vectors[i].ModelKey, vectors[i].Made = l.Project, modelKey, now()
	}
	return l.write(ctx, func(tx *gorm.DB) error {
		for chunk := range slices.Chunk(stale, batchRows) {
			if err := tx.Where("project = ? AND model_key = ?", l.Project, modelKey).Where(among("input", chunk)).Delete(&Vector{}).Error; err != nil {
				return err
			}
		}
		return create(tx.Clauses(clause.OnConflict{DoNothing: true}), vectors)
	})
}
