package store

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
	// Members are the changes whose texts it holds.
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

// deleteUnusedModels spares the draft's, those that are kept up, and those of releases with no snapshot.
// It also spares the latest of the last few that releases used, so that the next can go on from there.
func (l *Lease) deleteUnusedModels(tx *gorm.DB) error {
	const lastFew = 3
	return tx.Exec(`DELETE FROM models WHERE project = @p
		AND generation NOT IN (SELECT generation FROM drafts WHERE project = @p)
		AND NOT EXISTS (SELECT 1 FROM upkeep WHERE project = @p AND upkeep.model_key = models.model_key AND upkeep.generation = models.generation)
		AND generation NOT IN (SELECT generation FROM releases WHERE project = @p AND generation NOT IN (SELECT generation FROM snapshots WHERE project = @p))
		AND generation NOT IN (SELECT MAX(generation) AS latest FROM models WHERE project = @p
			AND model_key IN (SELECT model_key FROM snapshots WHERE project = @p) GROUP BY model_key ORDER BY latest DESC LIMIT @few)`,
		map[string]any{"p": l.Project, "few": lastFew}).Error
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

// VectorInputs is Vectors without their Data.
func (s *Store) VectorInputs(ctx context.Context, project string, modelKey []byte) (vectors []Vector, err error) {
	err = s.read(ctx).Select("input", "made").Where("project = ? AND model_key = ?", project, modelKey).Find(&vectors).Error
	return vectors, err
}

// VectorsOf hands visit those of Vectors that have one of some inputs.
func (s *Store) VectorsOf(ctx context.Context, project string, modelKey []byte, inputs [][]byte, visit func(Vector)) error {
	for chunk := range slices.Chunk(inputs, batchRows) {
		var found []Vector
		query := s.read(ctx).Select("input", "data").Where("project = ? AND model_key = ?", project, modelKey).Where(among("input", chunk))
		if err := query.Find(&found).Error; err != nil {
			return err
		}
		for _, v := range found {
			visit(v)
		}
	}
	return nil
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
