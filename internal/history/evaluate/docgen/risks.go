package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/history/evaluate/histories"
	"github.com/winnow/winnow/schema"
)

// risks holds what the answers expected against what they caught.
func (c *chronicle) risks() error {
	header := []string{"Expected and caught, %"}
	for _, kind := range kinds {
		header = append(header, string(kind))
	}
	lines := [][]string{header}
	add := func(label string, expected measure) {
		line := []string{label}
		for _, kind := range kinds {
			line = append(line, figure("%.0f", expected.over(c.of(kind)...))+figure(", %.0f", caught(expected.trial, expected.match).over(c.of(kind)...)))
		}
		lines = append(lines, line)
	}
	mean := func(c catch) float64 { return c.Risk.Caught }
	for _, budget := range slices.Sorted(slices.Values(histories.ReleaseBudgets)) {
		add(fmt.Sprintf("A release at %d%%", budget), measure{shipped, mean, func(c catch) bool { return ofRelease(c) && c.Budget == budget }})
	}
	for _, budget := range histories.ChangeBudgets {
		add(fmt.Sprintf("One change at %d%%", budget), measure{shipped, mean, func(c catch) bool { return ofOneChange(c) && c.Budget == budget }})
	}
	add("`risk.low`, where only selected tests run", measure{selectedOnly, func(c catch) float64 { return c.Risk.Low }, ofRelease})
	add("No history: no changes", measure{newBlind, mean, ofRelease})
	add("No history: several changes", measure{newProject, mean, is(forecast.SeveralChanges)})
	add("No history: several, by their texts alone", measure{newTextsOnly, mean, is(forecast.SeveralChanges)})
	add("No history: one change", measure{newProject, mean, is(forecast.OneChange)})
	add("No history: one, by its text alone", measure{newTextsOnly, mean, is(forecast.OneChange)})
	add("No history: the fault's cause, unmatched", measure{newProject, mean, is(forecast.Unmatched)})
	add("No history: another product's, unmatched", measure{newStranger, mean, is(forecast.Unmatched)})
	return c.table("risk", lines...)
}

func is(known forecast.Case) func(catch) bool { return func(c catch) bool { return c.Case == known } }

// points returns those of one case in some trials, of which each history's count the same.
func (c *chronicle) points(known forecast.Case, trials ...string) (points []histories.Point) {
	for _, p := range c.of(inferred) {
		for _, name := range trials {
			points = append(points, p.outcomes[name].Points(is(known))...)
		}
	}
	return points
}

// curves fits those that a project with no faults of its own goes by. In that for no changes, the corpora count as much as the histories.
func (c *chronicle) curves(ctx context.Context) error {
	none := c.points(forecast.NoChange, newBlind)
	runner := c.runner
	runner.Seeds = 1
	runner.Budgets = headline
	for _, corpus := range c.corpora {
		rows, err := runner.Vary(ctx, corpus)(schema.Settings{}, nil)
		if err != nil {
			return err
		}
		weight := float64(len(c.of(inferred))) / float64(len(c.corpora)*len(rows))
		for _, r := range rows {
			none = append(none, histories.Point{Mass: r.Mass, Caught: r.FDR / 100, Weight: weight})
		}
	}
	line := func(label string, known forecast.Case, points []histories.Point) []string {
		ships := known.PublicCurve()
		fitted := histories.FitCurve(points, ships.Blind)
		const form = "%.2f, %.2f"
		return []string{label, fmt.Sprint(ships.Blind), fmt.Sprintf(form, ships.Scale, ships.Shape), fmt.Sprintf(form, fitted.Scale, fitted.Shape)}
	}
	told := []string{newProject, newNoDiffs, newTextsOnly}
	return c.table("curves",
		[]string{"Changes", "Blind", "Scale and shape, as shipped", "As fitted"},
		line("None, or none matched", forecast.NoChange, none),
		line("One", forecast.OneChange, c.points(forecast.OneChange, told...)),
		line("Several", forecast.SeveralChanges, c.points(forecast.SeveralChanges, told...)),
	)
}
