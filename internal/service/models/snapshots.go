package models

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"maps"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// snapshot is the data of a store.Snapshot. It is stored with gob, so its fields must keep their names.
type snapshot struct {
	Weights string
	// Vectors has the vector of each word, as packVector writes it.
	Vectors map[string][]byte
}

// needsSnapshot is true of word vectors that cannot be made again from the suite.
func needsSnapshot(e plugins.Embedder) bool {
	return e.Level == plugins.Words && (e.Learning == plugins.Warm || e.Learning == plugins.Once)
}

// SaveSnapshot stores the vectors that a release was made with, unless they are stored. Most are often those of an earlier release.
func (k *Keeper) SaveSnapshot(ctx context.Context, lease *store.Lease, answered *engine.Prepared) error {
	plan := answered.Plan
	embedded := answered.Embedded
	if !needsSnapshot(plan.Embedder) || embedded.Generation == 0 { // the second is made afresh
		return nil
	}
	stored, err := k.Store.HasSnapshot(ctx, lease.Project, embedded.Generation)
	if stored || err != nil {
		return err
	}
	own := snapshot{Weights: embedded.Weights, Vectors: make(map[string][]byte, len(embedded.Words))}
	for i, word := range embedded.Words {
		own.Vectors[word] = packVector(embedded.Vectors[i])
	}
	row := store.Snapshot{Generation: embedded.Generation, ModelKey: store.Digest(plan.ModelKey())}
	base, err := k.Store.LatestBase(ctx, lease.Project, row.ModelKey)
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
	row.Data = store.Compress(data.Bytes())
	return lease.SaveSnapshot(ctx, row)
}

func readSnapshot(row store.Snapshot) (s snapshot, err error) {
	data, err := store.Decompress(row.Data)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(&s)
	}
	if err != nil {
		return s, failure.New(schema.CodeInternal, fmt.Errorf("the stored vectors of generation %d are damaged: %w", row.Generation, err))
	}
	return s, nil
}

// fromSnapshot returns the vectors that a generation gave some words. It is store.ErrNotFound where the whole model was stored instead.
func (k *Keeper) fromSnapshot(ctx context.Context, project string, generation int64, words []string) (e engine.Embedding, err error) {
	row, err := k.Store.Snapshot(ctx, project, generation)
	if err != nil {
		return e, err
	}
	own, err := readSnapshot(row)
	if err != nil {
		return e, err
	}
	var base snapshot
	if row.Base != 0 {
		if row, err = k.Store.Snapshot(ctx, project, row.Base); err != nil {
			return e, err
		}
		if base, err = readSnapshot(row); err != nil {
			return e, err
		}
	}

	e = engine.Embedding{Vectors: make([]plugins.Vector, len(words)), Weights: own.Weights, Generation: generation}
	for i, word := range words {
		packed, ok := own.Vectors[word]
		if !ok {
			packed, ok = base.Vectors[word]
		}
		if ok {
			e.Vectors[i] = unpackVector(packed, false)
		}
	}
	return e, nil
}
