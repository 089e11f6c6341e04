package service

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"maps"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// snapshot is the data of a store.Snapshot. It is stored with gob, so its fields must keep their names.
type snapshot struct {
	Weights string
	// Vectors has that of each word, as packVector writes it.
	Vectors map[string][]byte
}

// needsSnapshot is true of word vectors that cannot be made again from the suite.
func needsSnapshot(e plugins.Embedder) bool {
	return e.Level == plugins.Words && (e.Learning == plugins.Warm || e.Learning == plugins.Once)
}

// saveSnapshot stores the vectors that a release was made with, unless they are stored. Most are often those of an earlier release.
func (j *job) saveSnapshot(ctx context.Context, plan *engine.Plan, embedded *engine.Embedded) error {
	if !needsSnapshot(plan.Embedder) {
		return nil
	}
	stored, err := j.store.HasSnapshot(ctx, j.lease.Project, embedded.Generation)
	if stored || err != nil {
		return err
	}
	own := snapshot{Weights: embedded.Weights, Vectors: make(map[string][]byte, len(embedded.Words))}
	for i, word := range embedded.Words {
		own.Vectors[word] = packVector(embedded.Vectors[i])
	}
	row := store.Snapshot{Generation: embedded.Generation, ModelKey: digest(plan.ModelKey())}
	base, err := j.store.LatestBase(ctx, j.lease.Project, row.ModelKey)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if earlier, err := readSnapshot(base); err == nil { // with none, or a damaged one, this is the next base
		differing := maps.Clone(own.Vectors)
		maps.DeleteFunc(differing, func(word string, vector []byte) bool { return bytes.Equal(vector, earlier.Vectors[word]) })
		if 2*len(differing) < len(own.Vectors) {
			row.Base = base.Generation
			own.Vectors = differing
		}
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(own); err != nil {
		return err
	}
	row.Data = packer().EncodeAll(data.Bytes(), nil)
	return j.lease.SaveSnapshot(ctx, row)
}

func readSnapshot(row store.Snapshot) (s snapshot, err error) {
	data, err := unpacker().DecodeAll(row.Data, nil)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(&s)
	}
	if err != nil {
		return s, &failure{schema.CodeInternal, fmt.Errorf("the stored vectors of generation %d are damaged: %w", row.Generation, err)}
	}
	return s, nil
}

// snapshotSource returns the vectors that a generation gave. It is store.ErrNotFound where the whole model was stored instead.
func (m *memory) snapshotSource(ctx context.Context, generation int64) (engine.Source, error) {
	row, err := m.store.Snapshot(ctx, m.project, generation)
	if err != nil {
		return nil, err
	}
	own, err := readSnapshot(row)
	if err != nil {
		return nil, err
	}
	var base snapshot
	if row.Base != 0 {
		if row, err = m.store.Snapshot(ctx, m.project, row.Base); err != nil {
			return nil, err
		}
		if base, err = readSnapshot(row); err != nil {
			return nil, err
		}
	}
	return func(_ context.Context, job engine.Job) (engine.Embedding, error) {
		embedding := engine.Embedding{Vectors: make([]plugins.Vector, len(job.Inputs)), Weights: own.Weights, Generation: generation}
		for i, word := range job.Inputs {
			packed, ok := own.Vectors[word]
			if !ok {
				packed, ok = base.Vectors[word]
			}
			if ok {
				embedding.Vectors[i] = unpackVector(packed, false)
			}
		}
		return embedding, nil
	}, nil
}
