package plugintest

import (
	"context"
	"time"

	"github.com/winnow/winnow/plugins"
)

// Slow returns an embedder that stands in for a pretrained one, and takes some time for each batch.
func Slow(name string, each time.Duration) plugins.Embedder {
	open := func(context.Context, plugins.Config) (plugins.Model, error) { return slow(each), nil }
	return plugins.Embedder{Name: name, Version: "1", Open: open}
}

type slow time.Duration

func (s slow) Embed(ctx context.Context, inputs []string) ([]plugins.Vector, error) {
	time.Sleep(time.Duration(s))
	return thesaurus{}.Embed(ctx, inputs)
}
