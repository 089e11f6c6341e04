package models

import (
	"cmp"
	"context"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/store"
)

// stateless takes what vectors it can from the store, and sends only the rest.
func (s *source) stateless(ctx context.Context, job engine.Job) (engine.Embedding, error) {
	model, err := s.Engine.Plugins.Open(ctx, job.Plan.Embedder.Name, job.Plan.Config(nil))
	if err != nil {
		return engine.Embedding{}, err
	}
	defer model.Close()
	f := &vectorFetch{source: s, job: job, key: store.Digest(job.Plan.ModelKey(), model.Weights()), missing: make(map[string]int, len(job.Inputs))}
	if job.OfGists { // so that neither kind takes the other's vectors for unused
		f.key = store.Digest(job.Plan.ModelKey(), model.Weights(), "gists")
	}
	for i, input := range job.Inputs {
		f.digests = append(f.digests, store.Digest(input))
		f.missing[string(f.digests[i])] = i
	}
	if err := cmp.Or(f.survey(ctx), f.read(ctx)); err != nil {
		return engine.Embedding{}, engine.ModelsError{Cause: err}
	}
	err = f.embed(ctx, model)
	return engine.Embedding{Vectors: f.vectors, Weights: model.Weights()}, err
}

// vectorFetch gets the vectors of one job.
type vectorFetch struct {
	source *source
	job    engine.Job
	key    []byte
	// digests has the digest of each input, and missing the places of those with no vector yet.
	digests [][]byte
	missing map[string]int
	// stale has the digests of old vectors that nothing asks for.
	stale   [][]byte
	vectors []plugins.Vector
}

// survey looks at what the store has, if the job asks for all that is in use.
func (f *vectorFetch) survey(ctx context.Context) error {
	s := f.source
	if s.lease == nil || f.job.OfGists && !s.isUpkeep {
		return nil
	}
	stored, err := s.Store.VectorInputs(ctx, s.state.Name, f.key)
	for _, v := range stored {
		_, isWanted := f.missing[string(v.Input)]
		if !isWanted && time.Since(time.UnixMilli(v.Made)) > s.Retention {
			f.stale = append(f.stale, v.Input)
		}
		if s.isUpkeep {
			delete(f.missing, string(v.Input))
		}
	}
	return err
}

func (f *vectorFetch) read(ctx context.Context) error {
	f.vectors = make([]plugins.Vector, len(f.job.Inputs))
	if f.source.isUpkeep {
		return nil
	}
	return f.source.Store.VectorsOf(ctx, f.source.state.Name, f.key, f.digests, func(v store.Vector) {
		f.vectors[f.missing[string(v.Input)]] = unpackVector(v.Data, f.job.Plan.Embedder.Sparse)
		delete(f.missing, string(v.Input))
	})
}

// embed stores each batch as it arrives, so that a failure does not waste what was paid for.
func (f *vectorFetch) embed(ctx context.Context, model *host.Model) error {
	const logEvery = 10 * time.Second
	s := f.source
	places := slices.Sorted(maps.Values(f.missing))
	inputs := make([]string, len(places))
	for i, place := range places {
		inputs[i] = f.job.Inputs[place]
	}
	logged := time.Now()
	_, err := model.Embed(ctx, inputs, func(batch []plugins.Vector) error {
		err := f.keep(ctx, places[:len(batch)], batch)
		places = places[len(batch):]
		if time.Since(logged) > logEvery {
			s.Log.Info("embedding", "project", s.state.Name, "embedder", f.job.Plan.Embedder.Name, "done", len(inputs)-len(places), "total", len(inputs))
			logged = time.Now()
		}
		if err == nil && len(places) > 0 && s.shouldPause != nil && s.shouldPause(ctx) {
			return engine.ModelsError{Cause: ErrPaused} // so that it is not taken for a fault of the plugin
		}
		return err
	})
	return err
}

func (f *vectorFetch) keep(ctx context.Context, places []int, batch []plugins.Vector) error {
	rows := make([]store.Vector, len(batch))
	for i, v := range batch {
		f.vectors[places[i]] = v
		rows[i] = store.Vector{Input: f.digests[places[i]], Data: packVector(v)}
	}
	if f.source.lease == nil {
		return nil
	}
	if err := f.source.lease.SaveVectors(ctx, f.key, rows, f.stale); err != nil {
		return engine.ModelsError{Cause: err}
	}
	f.stale = nil
	return nil
}

// packVector writes the size, the values, then any columns, each in four bytes, little end first.
func packVector(v plugins.Vector) []byte {
	packed := binary.LittleEndian.AppendUint32(nil, math.Float32bits(v.Size))
	for _, value := range v.Values {
		packed = binary.LittleEndian.AppendUint32(packed, math.Float32bits(value))
	}
	for _, column := range v.Columns {
		packed = binary.LittleEndian.AppendUint32(packed, column)
	}
	return packed
}

func unpackVector(packed []byte, sparse bool) plugins.Vector {
	word := func(i int) uint32 { return binary.LittleEndian.Uint32(packed[4*i:]) }
	v := plugins.Vector{Size: math.Float32frombits(word(0))}
	n := len(packed)/4 - 1
	if sparse {
		n /= 2
		for i := range n {
			v.Columns = append(v.Columns, word(1+n+i))
		}
	}
	v.Values = make([]float32, n)
	for i := range v.Values {
		v.Values[i] = math.Float32frombits(word(1 + i))
	}
	return v
}
