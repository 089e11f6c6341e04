package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/history/evaluate/histories"
)

var signalsOfDiffs = []string{"lines", "functions", "strings"}

// diffs plays the histories with their diffs and without. Those with executed faults stand apart, and nothing is fitted to them.
func (g *generator) diffs(ctx context.Context) error {
	c := &chronicle{generator: g}
	executed := &chronicle{generator: g}
	if err := errors.Join(c.load(ctx, true, "histories"), executed.load(ctx, true, "seeded")); err != nil {
		return err
	}
	c.all = append(c.all[:c.withChanges], executed.all...)
	with, err := c.play(ctx, histories.Trial{Diffs: true})
	if err != nil {
		return err
	}
	if err := c.fitToDiffs(with[:c.withChanges]); err != nil {
		return err
	}
	without, err := c.play(ctx, histories.Trial{})
	if err != nil {
		return err
	}
	expected := func(c catch) float64 { return c.Risk.Caught }
	return c.table("diffs",
		c.header("Faults caught, %"),
		c.line("Release: without diffs", without, histories.Caught, ofRelease),
		c.line("Release: with diffs", with, histories.Caught, ofRelease),
		c.line("Release: expected with diffs", with, expected, ofRelease),
		c.line("One change: without diffs", without, histories.Caught, ofOneChange),
		c.line("One change: with diffs", with, histories.Caught, ofOneChange),
		c.line("One change: expected with diffs", with, expected, ofOneChange),
	)
}

func (c *chronicle) fitToDiffs(played []*outcome) error {
	line := func(label string, weights forecast.Weights) []string {
		cells := []string{label}
		for _, name := range signalsOfDiffs {
			cells = append(cells, fmt.Sprintf("%.2f", weights[name]))
		}
		return cells
	}
	fitted := histories.FitWeights(played, slices.Concat(signalsOfWords(), signalsOfDiffs))
	return c.table("diffweights", append([]string{"Weights"}, signalsOfDiffs...), line("As shipped", forecast.Shipped()), line("Fitted to the first four", fitted))
}
