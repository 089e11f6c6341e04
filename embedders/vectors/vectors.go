// Package vectors is the embedder that loads word vectors from a wego, word2vec or GloVe text file.
package vectors

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/winnow/winnow/internal/formats/wordfile"
	"github.com/winnow/winnow/plugins"
)

// Embedder returns the plugin.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "vectors", Version: "1", Summary: "Word vectors from a wego, word2vec or GloVe text file", Level: plugins.Words,
		Options: []plugins.Option{{Name: "path", Help: "the file"}},
		Open:    open,
	}
}

func open(_ context.Context, config plugins.Config) (plugins.Model, error) {
	path := config.Options["path"]
	if path == "" {
		return nil, errors.New("name its file with --option vectors.path=FILE")
	}
	file, err := os.Open(path) //nolint:gosec // only the operator can set the path
	if err != nil {
		return nil, err
	}
	defer file.Close()
	vectors, err := wordfile.Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s, %w", path, err)
	}
	return vectors, nil
}
