// Package tfidf is the embedder that weighs the words of a test by their rarity.
//
// By default it is the RTM paper's, and weighs as scikit-learn does: count ×
// (ln((1+m)/(1+df)) + 1), at unit length, for m tests of which df have the word.
// With features=phrases it marks which lower-cased words and short phrases a test
// has, each weighted ln(1 + m/df), and counts those of the title a second time.
package tfidf

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine/wording"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

// Embedder returns the plugin.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "tfidf", Version: "1", Summary: "Words or phrases, weighted by their rarity in the suite",
		Learning: plugins.Exact, Sparse: true,
		Options: []plugins.Option{{
			Name: "features", Default: "words", PerRequest: true,
			Help: "words (the RTM paper's) or phrases (words, pairs and triples within a line)",
		}},
		Open: open,
	}
}

type model struct {
	lexicon *wording.Lexicon
	tests   int
	counts  []int32 // how many tests have each feature
	// columns has, for each feature, its column and weight. It is nil after learning.
	columns []column
	readers []*reader
}

type column struct {
	number uint32
	weight float32
}

func open(_ context.Context, config plugins.Config) (plugins.Model, error) {
	features, err := config.Choice("features", "words", "phrases")
	if err != nil {
		return nil, err
	}
	m := &model{lexicon: &wording.Lexicon{Phrases: features == "phrases"}, readers: []*reader{{}, {}}}
	if state := config.State; len(state) > 0 {
		if len(state)%recordSize != 4 {
			return nil, errors.New("its stored state is damaged")
		}
		m.tests = int(binary.LittleEndian.Uint32(state))
		for record := range slices.Chunk(state[4:], recordSize) {
			m.lexicon.Add(binary.LittleEndian.Uint64(record))
			m.counts = append(m.counts, int32(binary.LittleEndian.Uint32(record[8:])))
		}
	}
	return m, nil
}

// recordSize is the number of bytes of a feature in the state: its hash, then its count. The
// number of tests comes before them.
const recordSize = 12

func (m *model) State() ([]byte, error) {
	state := binary.LittleEndian.AppendUint32(nil, uint32(m.tests))
	for _, f := range m.live() {
		state = binary.LittleEndian.AppendUint64(state, f.hash)
		state = binary.LittleEndian.AppendUint32(state, uint32(f.count))
	}
	return state, nil
}

func (m *model) Learn(ctx context.Context, added, removed []string) error {
	r := m.readers[0]
	for i, test := range slices.Concat(added, removed) {
		change := int32(1)
		if i >= len(added) {
			change = -1
		}
		features := r.read(m.lexicon, test, true)
		m.counts = append(m.counts, make([]int32, len(m.lexicon.Hashes)-len(m.counts))...)
		for _, f := range features {
			m.counts[f] += change
		}
		m.tests += int(change)
	}
	m.columns = nil
	return ctx.Err()
}

type feature struct {
	hash          uint64
	count, number int32
}

// live returns the features that some test has, commonest first. The order does
// not depend on the model's history, and so neither do columns nor the state.
func (m *model) live() (live []feature) {
	for f, count := range m.counts {
		if count > 0 {
			live = append(live, feature{m.lexicon.Hashes[f], count, int32(f)})
		}
	}
	slices.SortFunc(live, func(a, b feature) int {
		if a.count != b.count {
			return int(b.count - a.count)
		}
		return cmp.Compare(a.hash, b.hash)
	})
	return live
}

func (m *model) weigh() {
	m.columns = make([]column, len(m.counts))
	for number, f := range m.live() {
		tests, df := float64(m.tests), float64(f.count)
		weight := math.Log((1+tests)/(1+df)) + 1
		if m.lexicon.Phrases {
			weight = math.Log(1 + tests/df)
		}
		m.columns[f.number] = column{uint32(number), float32(weight)}
	}
}

func (m *model) Embed(_ context.Context, tests []string) ([]plugins.Vector, error) {
	if m.columns == nil {
		m.weigh()
	}
	vectors := make([]plugins.Vector, len(tests))
	parallel.For(len(m.readers), func(part int) {
		for i := part * len(tests) / len(m.readers); i < (part+1)*len(tests)/len(m.readers); i++ {
			vectors[i] = m.embed(m.readers[part], tests[i])
		}
	})
	return vectors, nil
}

func (m *model) embed(r *reader, test string) plugins.Vector {
	features := r.read(m.lexicon, test, false)
	values, columns := make([]float32, 0, len(features)), make([]uint32, 0, len(features))
	var squares float64
	for _, f := range features {
		c := m.columns[f]
		if !m.lexicon.Phrases {
			c.weight *= float32(r.marks[f].times)
		}
		if c.weight > 0 {
			values, columns = append(values, c.weight), append(columns, c.number)
			squares += float64(c.weight) * float64(c.weight)
		}
	}
	norm := float32(math.Sqrt(squares))
	for k := range values {
		values[k] /= norm
	}
	return plugins.Vector{Values: values, Columns: columns, Size: norm}
}
