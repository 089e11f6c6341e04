package main

import (
	"context"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/internal/history/evaluate/histories"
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

// meanings plays the histories with each embedder matching changes and tests beside their words.
func (g *generator) meanings(ctx context.Context) error {
	c, err := g.chronicle(ctx)
	if err != nil {
		return err
	}
	lines := [][]string{c.header("Faults caught, %")}
	var ofChanges [][]string
	add := func(label string, outcomes []*outcome) {
		lines = append(lines, c.line("Release: "+label, outcomes, histories.Caught, ofRelease))
		ofChanges = append(ofChanges, c.line("One change: "+label, outcomes, histories.Caught, ofOneChange))
	}
	add("words alone", c.played)
	for _, name := range denseEmbedders {
		trials := make([]histories.Trial, len(c.all))
		for i, h := range c.all[:c.withChanges] {
			if trials[i].Meanings, err = h.Meanings(ctx, c.runner.Plugins, name); err != nil {
				return err
			}
		}
		outcomes, err := c.playEach(ctx, func(history int) histories.Trial { return trials[history] })
		if err != nil {
			return err
		}
		add("with `"+name+"`", outcomes)
	}
	lines = append(lines, ofChanges...)
	for i := range lines {
		lines[i] = lines[i][:2+c.withChanges]
	}
	return c.table("meanings", lines...)
}
