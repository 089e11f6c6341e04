// Package fasttext is the embedder that trains FastText on the suite itself.
//
// Each n-gram that occurs has a vector of its own, rather than a share in a fixed
// table of millions of hash buckets. So none collide, and memory follows the suite.
package fasttext

import (
	"cmp"
	"context"

	"github.com/winnow/winnow/embedders/internal/sampling"
	"github.com/winnow/winnow/plugins"
)

// longest is how many characters of a word give n-grams. Longer tokens are hashes and the like.
const longest = 64

// Embedder returns the plugin. Its defaults are the RTM paper's.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "fasttext", Version: "1", Summary: "FastText, trained on the suite; it has vectors for unseen words",
		Level: plugins.Words, Learning: plugins.Warm,
		Options: append(sampling.Options(8),
			plugins.Option{Name: "min_n", Default: "3", Help: "shortest character n-gram", PerRequest: true},
			plugins.Option{Name: "max_n", Default: "6", Help: "longest character n-gram", PerRequest: true},
		),
		Open: open,
	}
}

func open(_ context.Context, config plugins.Config) (plugins.Model, error) {
	least, leastErr := config.Int("min_n", 1, 10)
	most, mostErr := config.Int("max_n", least, 10)
	if err := cmp.Or(leastErr, mostErr); err != nil {
		return nil, err
	}
	return sampling.Open(config, func(word string) (grams []string) {
		letters := []rune("<" + word + ">")
		letters = letters[:min(len(letters), longest)]
		for n := least; n <= most; n++ {
			for i := 0; i+n <= len(letters); i++ {
				grams = append(grams, " "+string(letters[i:i+n])) // the space tells it from a word
			}
		}
		return grams
	})
}
