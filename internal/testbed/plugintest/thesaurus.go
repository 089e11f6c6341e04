package plugintest

import (
	"context"
	"hash/crc32"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/plugins"
)

// Thesaurus returns an embedder that stands in for a pretrained one. It counts words, and takes those of each pair for one.
func Thesaurus(name string, pairs ...string) plugins.Embedder {
	model := thesaurus{}
	for i := 0; i < len(pairs); i += 2 {
		model[pairs[i]] = pairs[i+1]
	}
	open := func(context.Context, plugins.Config) (plugins.Model, error) { return model, nil }
	return plugins.Embedder{Name: name, Version: "1", Open: open}
}

type thesaurus map[string]string

func (t thesaurus) Embed(_ context.Context, inputs []string) ([]plugins.Vector, error) {
	const length = 512
	vectors := make([]plugins.Vector, len(inputs))
	for i, input := range inputs {
		vectors[i].Values = make([]float32, length)
		for word := range text.All(strings.ToLower(input)) {
			if synonym, ok := t[word]; ok {
				word = synonym
			}
			vectors[i].Values[crc32.ChecksumIEEE([]byte(word))%length]++
		}
	}
	return vectors, nil
}
