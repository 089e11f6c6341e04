// Package sampling trains word vectors by negative sampling, for Word2Vec
// (Mikolov, Sutskever, Chen, Corrado and Dean, 2013) and for FastText (Bojanowski,
// Grave, Joulin and Mikolov, 2017). They differ only in what a word is made of:
// one vector, or the mean of its own and those of its character n-grams.
package sampling

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/embedders/internal/words"
	"github.com/winnow/winnow/plugins"
)

// Options describes the options that Open reads.
func Options(window int) []plugins.Option {
	return append(words.Options(window, 5),
		plugins.Option{Name: "model", Default: "cbow", Help: "cbow or skipgram", PerRequest: true},
		plugins.Option{Name: "negative", Default: "5", Help: "noise words for each true one", PerRequest: true},
		plugins.Option{Name: "threads", Default: "1", Help: "above 1 trains faster, but a seed no longer gives the same vectors"},
	)
}

// Subwords returns the names of the vectors that a word has beside its own. No name may be a word.
type Subwords func(word string) []string

type model struct {
	// These are the state.
	Vocabulary    words.Vocabulary
	Input, Output *words.Table
	Lessons       uint64 // how often it has learnt

	settings          words.Settings
	skipGram          bool
	negative, threads int
	subwords          Subwords
}

// Open returns a model. subwords is nil for Word2Vec.
func Open(config plugins.Config, subwords Subwords) (plugins.Model, error) {
	settings, err := words.ReadSettings(config)
	kind, kindErr := config.Choice("model", "cbow", "skipgram")
	negative, negativeErr := config.Int("negative", 1, 50)
	threads, threadsErr := config.Int("threads", 1, 256)
	if subwords == nil {
		subwords = func(string) []string { return nil }
	}
	m := &model{
		Vocabulary: words.Vocabulary{}, Input: &words.Table{}, Output: &words.Table{},
		settings: settings, skipGram: kind == "skipgram", negative: negative, threads: threads, subwords: subwords,
	}
	return m, cmp.Or(err, kindErr, negativeErr, threadsErr, words.Decode(config.State, m))
}

func (m *model) State() ([]byte, error) { return words.Encode(m) }

// Learn trains on the added tests alone, from the vectors that the model has.
// Words and n-grams that no longer occur lose theirs.
func (m *model) Learn(ctx context.Context, added, removed []string) error {
	vocabulary, tests := m.Vocabulary.Learn(added, removed)
	names, rows := slices.Clone(vocabulary), map[string]int32{}
	parts := make([][]int32, len(vocabulary))
	for w, word := range vocabulary {
		parts[w] = []int32{int32(w)}
		for _, name := range m.subwords(word) {
			row, ok := rows[name]
			if !ok {
				row, rows[name], names = int32(len(names)), int32(len(names)), append(names, name)
			}
			parts[w] = append(parts[w], row)
		}
	}
	dim := m.settings.Dim
	m.Input.Reshape(names, dim, words.Uniform(m.settings.Seed, dim, 1/float32(dim)))
	m.Output.Reshape(vocabulary, dim, nil)
	m.Lessons++
	m.train(ctx, parts, tests)
	return ctx.Err()
}

// Embed gives an unseen word the mean of those of its n-grams that are known.
func (m *model) Embed(_ context.Context, inputs []string) ([]plugins.Vector, error) {
	vectors := make([]plugins.Vector, len(inputs))
	for i, word := range inputs {
		var rows []int32
		for _, name := range append(m.subwords(word), word) {
			if row, ok := m.Input.Find(name); ok {
				rows = append(rows, row)
			}
		}
		if len(rows) > 0 {
			mean := make([]float32, m.Input.Stride)
			m.Input.Gather(mean, rows, 1/float32(len(rows)))
			vectors[i].Values = mean[:m.settings.Dim]
		}
	}
	return vectors, nil
}
