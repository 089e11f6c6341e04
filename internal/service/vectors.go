package service

import (
	"context"
	"encoding/binary"
	"math"
	"time"

	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/storage"
	"github.com/winnow/winnow/plugins"
)

// stateless takes what vectors it can from the store, and sends only the rest.
// Each batch is stored as it arrives, so a failure does not waste what was paid for.
func (s *modelSource) stateless(ctx context.Context, job minimize.Job) (minimize.Embedding, error) {
	model, err := s.config.Plugins.Open(ctx, job.Plan.Embedder.Name, job.Plan.Config(nil))
	if err != nil {
		return minimize.Embedding{}, err
	}
	defer model.Close()
	result := minimize.Embedding{Vectors: make([]plugins.Vector, len(job.Inputs)), Weights: model.Weights()}
	key := digest(job.Plan.ModelKey(), model.Weights())
	stored, err := s.memory.store.Vectors(ctx, s.memory.project, key)
	if err != nil {
		return result, storeError{err}
	}
	unused := make(map[string]storage.Vector, len(stored))
	for _, v := range stored {
		unused[string(v.Input)] = v
	}
	var places []int
	var inputs []string
	for i, input := range job.Inputs {
		name := string(digest(input))
		if v, ok := unused[name]; ok {
			result.Vectors[i] = unpackVector(v.Data, job.Plan.Embedder.Sparse)
			delete(unused, name)
		} else {
			places = append(places, i)
			inputs = append(inputs, input)
		}
	}
	var stale [][]byte
	for _, v := range unused {
		if time.Since(time.UnixMilli(v.Made)) > s.config.Retention {
			stale = append(stale, v.Input)
		}
	}

	_, err = model.Embed(ctx, inputs, func(batch []plugins.Vector) error {
		rows := make([]storage.Vector, len(batch))
		for n, v := range batch {
			result.Vectors[places[n]] = v
			rows[n] = storage.Vector{Input: digest(job.Inputs[places[n]]), Data: packVector(v)}
		}
		places = places[len(batch):]
		if s.lease == nil {
			return nil
		}
		if err := s.lease.SaveVectors(ctx, key, rows, stale); err != nil {
			return storeError{err}
		}
		stale = nil
		return nil
	})
	return result, err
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
