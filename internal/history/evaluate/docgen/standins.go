package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/schema"
)

// standIns holds what an answer says of its skipped tests against their faults.
func (g *generator) standIns(ctx context.Context) error {
	claims := []struct {
		label string
		is    func(schema.Dropped) bool
	}{
		{"`redundant`", func(d schema.Dropped) bool { return d.Why == schema.Redundant }},
		{"`alike`", func(d schema.Dropped) bool { return d.Alike }},
	}
	var answers []*schema.Recommendation
	for _, c := range g.corpora {
		answer, err := engine.Engine{Plugins: g.runner.Plugins}.Recommend(ctx, engine.Question{Tests: c.Tests}, true)
		if err != nil {
			return err
		}
		answers = append(answers, answer)
	}
	header := g.header("Skipped tests")
	header[len(header)-1] = "All"
	lines := [][]string{header}
	for _, claim := range claims {
		shares := []string{claim.label + ": share of them, %"}
		matches := []string{claim.label + ": faults found by the nearest"}
		var meanShare float64
		var matched, failing int
		for i, c := range g.corpora {
			dropped := answers[i].Dropped
			s := c.StandIns(slices.DeleteFunc(slices.Clone(dropped), func(d schema.Dropped) bool { return !claim.is(d) }))
			share := 100 * float64(s.Skipped) / float64(len(dropped))
			shares = append(shares, fmt.Sprintf("%.1f", share))
			matches = append(matches, fmt.Sprintf("%d of %d", s.Matched, s.Failing))
			meanShare += share / float64(len(g.corpora))
			matched += s.Matched
			failing += s.Failing
		}
		lines = append(lines, append(shares, fmt.Sprintf("**%.1f**", meanShare)), append(matches, fmt.Sprintf("**%d of %d**", matched, failing)))
	}
	return g.table("standins", lines...)
}
