// Package glove is the embedder that trains GloVe (Pennington, Socher and Manning,
// 2014) on the suite itself: it fits w·c + b + b' to the logarithm of how often two
// words occur together, by AdaGrad. A word's vector is w + c.
package glove

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/winnow/winnow/embedders/internal/words"
	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/plugins"
)

// The constants of the paper.
const (
	rate     = 0.05
	fullAt   = 100 // x_max
	power    = 0.75
	maxError = 100 // as the authors' tool clips it
)

// unit is the count of two adjacent words; at a distance d they count unit/d.
// Counts are whole numbers, so that removing a test leaves no trace.
const unit = 720720

// Embedder returns the plugin. Its defaults are the RTM paper's.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "glove", Version: "1", Summary: "GloVe, trained on the suite",
		Level: plugins.Words, Learning: plugins.Warm, Options: words.Options(2, 15), Open: open,
	}
}

// side is the parameters of words in one of their two roles.
type side struct {
	Vectors, Squares *words.Table
	// Biases has each word's bias, then the sum of its squared gradients.
	Biases *words.Table
}

type model struct {
	// These are the state. The key of Pairs is two rows, the lower in its upper half.
	Vocabulary words.Vocabulary
	Pairs      map[uint64]int64
	Sides      [2]side
	Lessons    uint64

	settings words.Settings
}

func open(_ context.Context, config plugins.Config) (plugins.Model, error) {
	settings, err := words.ReadSettings(config)
	m := &model{Vocabulary: words.Vocabulary{}, settings: settings}
	for i := range m.Sides {
		m.Sides[i] = side{&words.Table{}, &words.Table{}, &words.Table{}}
	}
	return m, cmp.Or(err, words.Decode(config.State, m))
}

func (m *model) State() ([]byte, error) { return words.Encode(m) }

func pair(a, b int32) uint64 { return uint64(min(a, b))<<32 | uint64(max(a, b)) }

func rowsOf(key uint64) (int32, int32) { return int32(key >> 32), int32(uint32(key)) }

// count adds sign times the pairs of a test to pairs. Windows never leave the
// test. A row of -1 is a word that is gone.
func (m *model) count(pairs map[uint64]int64, test []int32, sign int64) {
	for at, a := range test {
		for d, b := range test[at+1 : min(len(test), at+1+m.settings.Window)] {
			if a >= 0 && b >= 0 {
				pairs[pair(a, b)] += sign * (unit / int64(d+1))
			}
		}
	}
}

// Learn moves the counts by the difference, and trains on the pairs that it touches.
func (m *model) Learn(ctx context.Context, added, removed []string) error {
	oldNames := m.Sides[0].Vectors.Names
	vocabulary, tests := m.Vocabulary.Learn(added, removed)
	dim := m.settings.Dim
	ones := func(_ string, row []float32) {
		for k := range row {
			row[k] = 1
		}
	}
	for i, s := range m.Sides {
		s.Vectors.Reshape(vocabulary, dim, words.Uniform(2*m.settings.Seed+int64(i), dim, 0.5/float32(dim)))
		s.Squares.Reshape(vocabulary, dim, ones)
		s.Biases.Reshape(vocabulary, 2, func(_ string, row []float32) { row[1] = 1 })
	}
	row := func(word string) int32 {
		if r, ok := m.Sides[0].Vectors.Find(word); ok {
			return r
		}
		return -1
	}

	touched := map[uint64]int64{}
	for _, test := range tests {
		m.count(touched, test, 1)
	}
	for _, test := range removed {
		var rows []int32
		for word := range strings.FieldsSeq(test) {
			rows = append(rows, row(word))
		}
		m.count(touched, rows, -1)
	}
	pairs := maps.Clone(touched)
	for key, n := range m.Pairs {
		a, b := rowsOf(key)
		if a, b = row(oldNames[a]), row(oldNames[b]); a >= 0 && b >= 0 {
			pairs[pair(a, b)] += n
		}
	}
	maps.DeleteFunc(pairs, func(_ uint64, n int64) bool { return n <= 0 })
	maps.DeleteFunc(touched, func(key uint64, n int64) bool { return n == 0 || pairs[key] == 0 })
	m.Pairs = pairs
	m.Lessons++
	m.train(ctx, slices.Sorted(maps.Keys(touched)))
	return ctx.Err()
}

type example struct {
	word, context  int32
	target, weight float32
}

func (m *model) train(ctx context.Context, keys []uint64) {
	examples := make([]example, 0, 2*len(keys))
	for _, key := range keys {
		a, b := rowsOf(key)
		x := float64(m.Pairs[key]) / unit
		e := example{a, b, float32(math.Log(x)), float32(min(1, math.Pow(x/fullAt, power)))}
		if examples = append(examples, e); a != b {
			examples = append(examples, example{b, a, e.target, e.weight})
		}
	}
	rng := rand.New(rand.NewPCG(uint64(m.settings.Seed), m.Lessons))
	rng.Shuffle(len(examples), func(i, j int) { examples[i], examples[j] = examples[j], examples[i] })

	w, c := m.Sides[0], m.Sides[1]
	for epoch := 0; epoch < m.settings.Epochs && ctx.Err() == nil; epoch++ {
		for _, e := range examples {
			i, j := int(e.word), int(e.context)
			biases := [2][]float32{w.Biases.Row(i), c.Biases.Row(j)}
			miss := kernel.Dot(w.Vectors.Row(i), c.Vectors.Row(j)) + biases[0][0] + biases[1][0] - e.target
			g := rate * min(max(e.weight*miss, -maxError), maxError)
			kernel.Adagrad(g, w.Vectors.Row(i), c.Vectors.Row(j), w.Squares.Row(i), c.Squares.Row(j))
			for _, b := range biases {
				b[0] -= g / float32(math.Sqrt(float64(b[1])))
				b[1] += g * g
			}
		}
	}
}

func (m *model) Embed(_ context.Context, inputs []string) ([]plugins.Vector, error) {
	vectors := make([]plugins.Vector, len(inputs))
	for i, word := range inputs {
		if row, ok := m.Sides[0].Vectors.Find(word); ok {
			sum := slices.Clone(m.Sides[0].Vectors.Row(int(row)))
			kernel.Axpy(1, m.Sides[1].Vectors.Row(int(row)), sum)
			vectors[i].Values = sum[:m.settings.Dim]
		}
	}
	return vectors, nil
}
