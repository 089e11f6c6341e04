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
	"github.com/winnow/winnow/internal/history/evaluate/histories"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

type (
	catch   = histories.Catch
	outcome = histories.Outcome
	trial   = histories.Trial
)

func ofRelease(c catch) bool   { return !c.OneChange }
func ofOneChange(c catch) bool { return c.OneChange }

// kind says where a history's faults come from.
type kind string

// Nothing is fitted to any but the inferred. The recorded have no changes.
const (
	inferred kind = "Inferred"
	executed kind = "Executed"
	recorded kind = "Recorded"
)

var kinds = []kind{inferred, executed, recorded}

// played is a history, and how it went in each trial, by name.
type played struct {
	*histories.History
	kind     kind
	outcomes map[string]*outcome
}

// chronicle has the histories in the order of their kinds.
type chronicle struct {
	*generator
	all []*played
}

func (g *generator) chronicle(ctx context.Context) (*chronicle, error) {
	plan, err := engine.Engine{Plugins: g.runner.Plugins}.Plan(ctx, schema.Settings{})
	if err != nil {
		return nil, err
	}
	c := &chronicle{generator: g}
	for folder, kind := range map[string]kind{"histories": inferred, "seeded": executed} {
		found, _ := filepath.Glob(filepath.Join(g.root, folder, "*", "releases.jsonl.gz"))
		for _, path := range found {
			h, err := histories.Load(plan, filepath.Dir(path))
			if err != nil {
				return nil, err
			}
			p := &played{History: h, kind: kind, outcomes: map[string]*outcome{}}
			if !h.HasChanges() {
				p.kind = recorded
			}
			c.all = append(c.all, p)
		}
	}
	slices.SortStableFunc(c.all, func(a, b *played) int { return slices.Index(kinds, a.kind) - slices.Index(kinds, b.kind) })
	if len(c.of(inferred)) < 2 {
		return nil, fmt.Errorf("%s needs at least two histories with changes", filepath.Join(g.root, "histories"))
	}
	return c, nil
}

func (c *chronicle) of(kind kind) []*played {
	return slices.DeleteFunc(slices.Clone(c.all), func(p *played) bool { return p.kind != kind })
}

// play plays each history in the trials that it is given.
func (c *chronicle) play(ctx context.Context, trialsOf func(*played) map[string]trial) error {
	errs := make([]error, len(c.all))
	parallel.For(len(c.all), func(i int) {
		p := c.all[i]
		named := trialsOf(p)
		names := slices.Sorted(maps.Keys(named))
		trials := make([]trial, len(names))
		for k, name := range names {
			trials[k] = named[name]
		}
		log.Printf("playing %s in %d ways", p.Name, len(trials))
		var outcomes []*outcome
		outcomes, errs[i] = p.Play(ctx, trials...)
		for k, o := range outcomes {
			p.outcomes[names[k]] = o
		}
	})
	return errors.Join(errs...)
}

// measure is a figure of the catches of one trial that match.
type measure struct {
	trial string
	of    func(catch) float64
	match func(catch) bool
}

func caught(trial string, match func(catch) bool) measure {
	return measure{trial, histories.Caught, match}
}

// over returns the mean of some histories' figures. It is NaN if none has any.
func (m measure) over(all ...*played) float64 {
	var figures []float64
	for _, p := range all {
		if o := p.outcomes[m.trial]; o != nil {
			figures = append(figures, o.Mean(m.of, m.match))
		}
	}
	return stat.Mean(slices.DeleteFunc(figures, math.IsNaN), nil)
}

// across returns a cell for each history, and after several of a kind one for them all.
func (c *chronicle) across(label string, ofOne func(*played) string, ofAll func(kind) string) []string {
	line := []string{label}
	for _, kind := range kinds {
		for _, p := range c.of(kind) {
			line = append(line, ofOne(p))
		}
		if len(c.of(kind)) > 1 {
			line = append(line, ofAll(kind))
		}
	}
	return line
}

func (c *chronicle) header(first string) []string {
	return c.across(first, func(p *played) string { return p.Name }, func(k kind) string { return string(k) })
}

func (c *chronicle) line(label string, m measure) []string {
	ofOne := func(p *played) string { return figure("%.1f", m.over(p)) }
	return c.across(label, ofOne, func(k kind) string { return figure("**%.1f**", m.over(c.of(k)...)) })
}

func figure(format string, value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return fmt.Sprintf(format, value)
}
