package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/history/evaluate/histories"
	"github.com/winnow/winnow/internal/suite/settings"
)

// The names of trials. Those that start with "new" have no results and no earlier releases.
const (
	shipped      = "as shipped"
	leftOut      = "left out of the fit"
	noDiffs      = "without diffs"
	unlearnt     = "without learning"
	textAlone    = "text alone"
	random       = "random"
	selectedOnly = "selected only"
	newProject   = "new"
	newNoDiffs   = "new, without diffs"
	newTextsOnly = "new, with texts only"
	newBlind     = "new, with no changes"
	newStranger  = "new, with a stranger's changes"
)

func without(signal string) string { return "without " + signal }

// signalsOfWords are the signals that need no embedder.
func signalsOfWords() []string {
	return slices.DeleteFunc(forecast.Signals(), func(name string) bool { return name == "meaning" })
}

func withWeights(weights forecast.Weights) trial {
	return trial{Adjust: func(p *engine.Plan) { p.Weights = weights }}
}

func (c *chronicle) trials(p *played) map[string]trial {
	trials := map[string]trial{
		shipped:      {Teaches: p.kind == inferred},
		unlearnt:     {Adjust: func(p *engine.Plan) { p.FixedWeights = true }},
		textAlone:    {Forgets: true, Adjust: func(p *engine.Plan) { p.Method.StrategyVersion = 1 }},
		random:       {Forgets: true, Adjust: func(p *engine.Plan) { p.Method.Strategy = settings.RandomReq }},
		selectedOnly: {SelectedOnly: true},
	}
	for _, name := range signalsOfWords() {
		weights := forecast.Shipped()
		delete(weights, name)
		trials[without(name)] = withWeights(weights)
	}
	if p.kind == recorded {
		return trials
	}
	// The stranger is the history that is furthest in the list, since neighbours may be of one product.
	others := c.of(inferred)
	stranger := others[(slices.Index(c.all, p)+len(others)/2)%len(others)]
	trials[noDiffs] = trial{NoDiffs: true}
	trials[newProject] = trial{Forgets: true}
	trials[newNoDiffs] = trial{Forgets: true, NoDiffs: true}
	trials[newTextsOnly] = trial{Forgets: true, TextsOnly: true}
	trials[newBlind] = trial{Forgets: true, Blind: true}
	trials[newStranger] = trial{Forgets: true, Stranger: stranger.History}
	return trials
}

func (g *generator) histories(ctx context.Context) error {
	c, err := g.chronicle(ctx)
	if err != nil {
		return err
	}
	if err := c.play(ctx, c.trials); err != nil {
		return err
	}
	fitted := map[*played]forecast.Weights{}
	for _, p := range c.all {
		fitted[p] = c.fitWithout(p)
	}
	err = c.play(ctx, func(p *played) map[string]trial { return map[string]trial{leftOut: withWeights(fitted[p])} })
	if err != nil {
		return err
	}
	return errors.Join(c.results(), c.labels(), c.weights(fitted), c.signals(), c.claims(), c.risks(), c.curves(ctx))
}

// fitWithout fits the weights to the histories with inferred faults, but for one, which may be nil.
func (c *chronicle) fitWithout(left *played) forecast.Weights {
	var others []*outcome
	for _, p := range c.of(inferred) {
		if p != left {
			others = append(others, p.outcomes[shipped])
		}
	}
	return histories.FitWeights(others, signalsOfWords())
}

func (c *chronicle) results() error {
	lines := [][]string{c.header("Faults caught, %")}
	var ofChanges [][]string
	for _, name := range []string{leftOut, shipped, noDiffs, textAlone, random} {
		lines = append(lines, c.line("Release: "+name, caught(name, ofRelease)))
		ofChanges = append(ofChanges, c.line("One change: "+name, caught(name, ofOneChange)))
	}
	return c.table("histories", append(lines, ofChanges...)...)
}

func (c *chronicle) labels() error {
	lines := [][]string{{"Label", "Faults", "Release, %", "One change, %"}}
	pooled := &outcome{}
	faults := map[string]int{}
	for _, p := range c.all {
		pooled.Catches = append(pooled.Catches, p.outcomes[leftOut].Catches...)
	}
	for _, caught := range pooled.Catches {
		if ofRelease(caught) {
			faults[caught.Kind]++
		}
	}
	for _, label := range slices.Sorted(maps.Keys(faults)) {
		lines = append(lines, []string{
			"`" + label + "`",
			fmt.Sprint(faults[label] / len(histories.ReleaseBudgets)),
			figure("%.1f", pooled.Mean(histories.Caught, func(c catch) bool { return c.Kind == label && ofRelease(c) })),
			figure("%.1f", pooled.Mean(histories.Caught, func(c catch) bool { return c.Kind == label && ofOneChange(c) })),
		})
	}
	return c.table("kinds", lines...)
}

func (c *chronicle) weights(fitted map[*played]forecast.Weights) error {
	line := func(label string, weights forecast.Weights) []string {
		cells := []string{label}
		for _, name := range signalsOfWords() {
			cells = append(cells, fmt.Sprintf("%.2f", weights[name]))
		}
		return cells
	}
	lines := [][]string{append([]string{"Weights"}, signalsOfWords()...), line("As shipped", forecast.Shipped()), line("Fitted to all four", c.fitWithout(nil))}
	for _, p := range c.of(inferred) {
		lines = append(lines, line("Without "+p.Name, fitted[p]))
	}
	return c.table("weights", lines...)
}

func (c *chronicle) signals() error {
	names := []string{shipped, noDiffs}
	for _, signal := range signalsOfWords() {
		names = append(names, without(signal))
	}
	lines := [][]string{{"Faults caught, %", "Inferred: release", "one change", "Executed: release", "one change", "Recorded: release"}}
	for _, name := range append(names, unlearnt) {
		line := []string{strings.ToUpper(name[:1]) + name[1:]}
		for _, kind := range kinds {
			line = append(line, figure("%.1f", caught(name, ofRelease).over(c.of(kind)...)))
			if kind != recorded {
				line = append(line, figure("%.1f", caught(name, ofOneChange).over(c.of(kind)...)))
			}
		}
		lines = append(lines, line)
	}
	return c.table("signals", lines...)
}

func (c *chronicle) claims() error {
	hasTests := func(c catch) float64 {
		if c.Case == forecast.OneChange {
			return 1
		}
		return 0
	}
	return c.table("claims",
		c.header("Said to have tests, %"),
		c.line("A change with a fault", measure{newProject, hasTests, ofOneChange}),
		c.line("The same without its diff", measure{newNoDiffs, hasTests, ofOneChange}),
		c.line("The same by its text alone", measure{newTextsOnly, hasTests, ofOneChange}),
		c.line("A change of another product", measure{newStranger, hasTests, ofOneChange}),
	)
}

// meanings plays the histories with MiniLM matching changes and tests beside their words.
func (g *generator) meanings(ctx context.Context) error {
	const byWords, byBoth = "words alone", "with `minilm`"
	c, err := g.chronicle(ctx)
	if err != nil {
		return err
	}
	c.all = slices.Concat(c.of(inferred), c.of(executed))
	meanings := map[*played]*match.Meanings{}
	for _, p := range c.all {
		if meanings[p], err = p.Meanings(ctx, c.runner.Plugins, "minilm"); err != nil {
			return err
		}
	}
	err = c.play(ctx, func(p *played) map[string]trial {
		return map[string]trial{
			byWords: {Forgets: true, TextsOnly: true},
			byBoth:  {Forgets: true, TextsOnly: true, Meanings: meanings[p]},
		}
	})
	if err != nil {
		return err
	}
	return c.table("meanings",
		c.header("Faults caught, %"),
		c.line("Release: "+byWords, caught(byWords, ofRelease)),
		c.line("Release: "+byBoth, caught(byBoth, ofRelease)),
		c.line("One change: "+byWords, caught(byWords, ofOneChange)),
		c.line("One change: "+byBoth, caught(byBoth, ofOneChange)),
	)
}
