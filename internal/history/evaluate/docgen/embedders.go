package main

import (
	"context"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// denseEmbedders are those that the strategy winnow joins to the wording. minilm must have been pulled.
var denseEmbedders = []string{"word2vec", "glove", "fasttext", "minilm"}

// embedders compares them with the default, and with what each would find alone.
func (g *generator) embedders(ctx context.Context) error {
	runner := g.runner
	runner.Seeds = 1
	runner.Budgets = headline
	lines := [][]string{g.header("FDR, %")}
	var alone [][]string
	for _, name := range append([]string{settings.Phrases, "tfidf"}, denseEmbedders...) {
		var joined, unjoined []row
		for _, c := range g.corpora {
			measure := runner.Vary(ctx, c)
			rows, err := measure(schema.Settings{Embedder: name}, nil)
			if err != nil {
				return err
			}
			joined = append(joined, rows...)
			if rows, err = measure(schema.Settings{Embedder: name}, func(p *engine.Plan) { p.Method.StrategyVersion = 1 }); err != nil {
				return err
			}
			unjoined = append(unjoined, rows...)
		}
		lines = append(lines, g.byCorpus("`"+name+"`", joined, evaluate.FDR))
		alone = append(alone, g.byCorpus("`"+name+"`, version 1", unjoined, evaluate.FDR))
	}
	return g.table("embedders", append(lines, alone...)...)
}
