package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/history/evaluate/histories"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

type (
	catch   = histories.Catch
	outcome = histories.Outcome
)

func ofRelease(c catch) bool   { return !c.OneChange }
func ofOneChange(c catch) bool { return c.OneChange }

// chronicle has the histories, those with changes first. played has how those went as Winnow ships.
type chronicle struct {
	*generator
	all         []*histories.History
	withChanges int
	played      []*outcome
}

// chronicle plays the histories as Winnow ships, unless that has been done.
func (g *generator) chronicle(ctx context.Context) (_ *chronicle, err error) {
	if g.past != nil {
		return g.past, nil
	}
	g.past = &chronicle{generator: g}
	if err := g.past.load(ctx, false, "histories"); err != nil {
		return nil, err
	}
	g.past.played, err = g.past.play(ctx, histories.Trial{})
	return g.past, err
}

func (g *generator) histories(ctx context.Context) error {
	c, err := g.chronicle(ctx)
	if err != nil {
		return err
	}
	for _, part := range []func(context.Context) error{c.results, c.signals, c.risks, c.curves} {
		if err := part(ctx); err != nil {
			return err
		}
	}
	return nil
}

// load reads the histories in a folder. With approximate, no suite has exact neighbours, which is many times quicker.
func (c *chronicle) load(ctx context.Context, approximate bool, folder string) error {
	plan, err := engine.Engine{Plugins: c.runner.Plugins}.Plan(ctx, schema.Settings{})
	if err != nil {
		return err
	}
	plan.Approximate = approximate
	found, _ := filepath.Glob(filepath.Join(c.root, folder, "*", "releases.jsonl.gz"))
	for _, path := range found {
		h, err := histories.Load(ctx, c.runner.Plugins, plan, filepath.Dir(path))
		if err != nil {
			return err
		}
		if h.HasChanges() {
			c.all = slices.Insert(c.all, c.withChanges, h)
			c.withChanges++
		} else {
			c.all = append(c.all, h)
		}
	}
	if c.withChanges < 2 {
		return fmt.Errorf("%s needs at least two histories with changes", filepath.Join(c.root, folder))
	}
	return nil
}

// play plays every history the same way.
func (c *chronicle) play(ctx context.Context, trial histories.Trial) ([]*outcome, error) {
	return c.playEach(ctx, func(int) histories.Trial { return trial })
}

func (c *chronicle) playEach(ctx context.Context, trialOf func(history int) histories.Trial) ([]*outcome, error) {
	log.Print("playing the histories")
	outcomes := make([]*outcome, len(c.all))
	errs := make([]error, len(c.all))
	parallel.For(len(c.all), func(i int) { outcomes[i], errs[i] = c.all[i].Play(ctx, trialOf(i)) })
	return outcomes, errors.Join(errs...)
}

func (c *chronicle) header(first string) []string {
	line := []string{first}
	for _, h := range c.all {
		line = append(line, h.Name)
	}
	return slices.Insert(line, 1+c.withChanges, "Mean")
}

// line has a figure for each history, and after those with changes their mean.
func (c *chronicle) line(label string, outcomes []*outcome, of func(catch) float64, match func(catch) bool) []string {
	line := []string{label}
	var figures []float64
	for _, o := range outcomes {
		figures = append(figures, o.Mean(of, match))
		line = append(line, figure("%.1f", o.Mean(of, match)))
	}
	return slices.Insert(line, 1+c.withChanges, figure("**%.1f**", stat.Mean(figures[:c.withChanges], nil)))
}

func figure(format string, value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return fmt.Sprintf(format, value)
}

func withWeights(weights forecast.Weights) histories.Trial {
	return histories.Trial{Adjust: func(p *engine.Plan) { p.Weights = weights }}
}

// signalsOfWords are the signals that need no embedder and no diff.
func signalsOfWords() []string {
	return slices.DeleteFunc(forecast.Signals(), func(name string) bool { return name == "meaning" || slices.Contains(signalsOfDiffs, name) })
}

// fitWithout fits the weights to the histories with changes, but for one.
func (c *chronicle) fitWithout(history int) forecast.Weights {
	var others []*outcome
	for i, o := range c.played[:c.withChanges] {
		if i != history {
			others = append(others, o)
		}
	}
	return histories.FitWeights(others, signalsOfWords())
}

func (c *chronicle) results(ctx context.Context) error {
	fitted := make([]forecast.Weights, len(c.all))
	for i := range fitted {
		fitted[i] = c.fitWithout(i)
	}
	leftOut, err := c.playEach(ctx, func(history int) histories.Trial { return withWeights(fitted[history]) })
	if err != nil {
		return err
	}
	textAlone, err := c.play(ctx, histories.Trial{Adjust: func(p *engine.Plan) { p.Method.StrategyVersion = 1 }})
	if err != nil {
		return err
	}
	random, err := c.play(ctx, histories.Trial{Adjust: func(p *engine.Plan) { p.Method.Strategy = settings.RandomReq }})
	if err != nil {
		return err
	}
	lines := [][]string{c.header("Faults caught, %")}
	for _, scope := range []struct {
		name  string
		match func(catch) bool
	}{{"Release", ofRelease}, {"One change", ofOneChange}} {
		lines = append(lines,
			c.line(scope.name+": left out of the fit", leftOut, histories.Caught, scope.match),
			c.line(scope.name+": as shipped", c.played, histories.Caught, scope.match),
			c.line(scope.name+": text alone (version 1)", textAlone, histories.Caught, scope.match),
			c.line(scope.name+": random", random, histories.Caught, scope.match),
		)
	}
	return errors.Join(c.table("histories", lines...), c.kinds(leftOut), c.weights(fitted))
}

func (c *chronicle) kinds(outcomes []*outcome) error {
	lines := [][]string{{"Label", "Faults", "Release, %", "One change, %"}}
	pooled := &outcome{}
	faults := map[string]int{}
	for _, o := range outcomes {
		pooled.Catches = append(pooled.Catches, o.Catches...)
	}
	for _, caught := range pooled.Catches {
		if ofRelease(caught) {
			faults[caught.Kind]++
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(faults)) {
		lines = append(lines, []string{
			"`" + kind + "`",
			fmt.Sprint(faults[kind] / len(histories.ReleaseBudgets)),
			figure("%.1f", pooled.Mean(histories.Caught, func(c catch) bool { return c.Kind == kind && ofRelease(c) })),
			figure("%.1f", pooled.Mean(histories.Caught, func(c catch) bool { return c.Kind == kind && ofOneChange(c) })),
		})
	}
	return c.table("kinds", lines...)
}

func (c *chronicle) weights(fitted []forecast.Weights) error {
	line := func(label string, weights forecast.Weights) []string {
		cells := []string{label}
		for _, name := range signalsOfWords() {
			cells = append(cells, fmt.Sprintf("%.2f", weights[name]))
		}
		return cells
	}
	lines := [][]string{append([]string{"Weights"}, signalsOfWords()...), line("As shipped", forecast.Shipped()), line("Fitted to all", c.fitWithout(-1))}
	for i, h := range c.all[:c.withChanges] {
		lines = append(lines, line("Without "+h.Name, fitted[i]))
	}
	return c.table("weights", lines...)
}

func (c *chronicle) signals(ctx context.Context) error {
	lines := [][]string{append(c.header("Release, %"), "One change, mean")}
	add := func(label string, outcomes []*outcome) {
		oneChange := c.line("", outcomes, histories.Caught, ofOneChange)[1+c.withChanges]
		lines = append(lines, append(c.line(label, outcomes, histories.Caught, ofRelease), oneChange))
	}
	add("All signals", c.played)
	for _, name := range signalsOfWords() {
		weights := forecast.Shipped()
		delete(weights, name)
		outcomes, err := c.play(ctx, withWeights(weights))
		if err != nil {
			return err
		}
		add("Without "+name, outcomes)
	}
	unlearnt, err := c.play(ctx, histories.Trial{Adjust: func(p *engine.Plan) { p.FixedWeights = true }})
	if err != nil {
		return err
	}
	add("Without learning", unlearnt)
	return c.table("signals", lines...)
}

func (c *chronicle) risks(ctx context.Context) error {
	expected := func(c catch) float64 { return c.Risk.Caught }
	lines := [][]string{c.header("%")}
	for _, budget := range slices.Sorted(slices.Values(histories.ReleaseBudgets)) {
		at := func(c catch) bool { return ofRelease(c) && c.Budget == budget }
		lines = append(lines,
			c.line(fmt.Sprintf("Budget %d%%: expected", budget), c.played, expected, at),
			c.line(fmt.Sprintf("Budget %d%%: caught", budget), c.played, histories.Caught, at),
		)
	}
	partial, err := c.play(ctx, histories.Trial{SelectedOnly: true})
	if err != nil {
		return err
	}
	lines = append(lines,
		c.line("One change: expected", c.played, expected, ofOneChange),
		c.line("One change: caught", c.played, histories.Caught, ofOneChange),
		c.line("Only selected tests run: `risk.low`", partial, func(c catch) float64 { return c.Risk.Low }, ofRelease),
		c.line("Only selected tests run: caught", partial, histories.Caught, ofRelease),
	)
	return c.table("risk", lines...)
}

// curves fits those that a project with no faults of its own goes by. Each history counts the same, and the corpora together as much as the histories.
func (c *chronicle) curves(ctx context.Context) error {
	blind, err := c.play(ctx, histories.Trial{Blind: true})
	if err != nil {
		return err
	}
	var none, one, several []histories.Point
	for i := range c.withChanges {
		none = append(none, blind[i].Points(ofRelease)...)
		one = append(one, c.played[i].Points(ofOneChange)...)
		several = append(several, c.played[i].Points(ofRelease)...)
	}
	for _, corpus := range c.corpora {
		runner := c.runner
		runner.Seeds = 1
		runner.Budgets = headline
		rows, err := runner.Vary(ctx, corpus)(schema.Settings{}, nil)
		if err != nil {
			return err
		}
		for _, r := range rows {
			none = append(none, histories.Point{Mass: r.Mass, Caught: r.FDR / 100, Weight: float64(c.withChanges) / float64(len(c.corpora)*len(rows))})
		}
	}
	line := func(label string, points []histories.Point) []string {
		curve := histories.FitCurve(points)
		return []string{label, fmt.Sprintf("%.2f", curve.Scale), fmt.Sprintf("%.2f", curve.Shape)}
	}
	return c.table("curves", []string{"Changes", "Scale", "Shape"}, line("None", none), line("One", one), line("Several", several))
}
