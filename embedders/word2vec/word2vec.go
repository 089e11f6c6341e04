// Package word2vec is the embedder that trains Word2Vec on the suite itself.
package word2vec

import (
	"context"

	"github.com/winnow/winnow/embedders/internal/sampling"
	"github.com/winnow/winnow/plugins"
)

// Embedder returns the plugin. Its defaults are the RTM paper's.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "word2vec", Version: "1", Summary: "Word2Vec, trained on the suite",
		Level: plugins.Words, Learning: plugins.Warm, Options: sampling.Options(10),
		Open: func(_ context.Context, config plugins.Config) (plugins.Model, error) {
			return sampling.Open(config, nil)
		},
	}
}
