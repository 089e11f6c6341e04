package web

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/results"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/text"
	"github.com/winnow/winnow/schema"
)

// point is what one budget keeps.
type point struct {
	Tests int `json:"tests"`
	// Steps is the share of the suite's distinct steps that those tests have, from 0 to 1.
	Steps float64 `json:"steps"`
	Time  string  `json:"time,omitempty"`
}

// curves remembers the last curve, which takes a pass over the whole suite.
type curves struct {
	mu    sync.Mutex
	suite *suite.Suite
	json  string
}

// of returns a point for each budget from 0% to 100%. They are exact for the
// strategy winnow with a share or count, where every budget is a prefix of one
// list. Otherwise they show this selection growing and shrinking.
func (c *curves) of(r *report.Report) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.suite == r.Suite {
		return c.json
	}
	order := slices.Clone(r.Selected)
	for _, d := range slices.SortedStableFunc(slices.Values(r.Dropped), func(a, b schema.Dropped) int { return cmp.Compare(a.Rank, b.Rank) }) {
		if !d.Excluded {
			order = append(order, d.ID)
		}
	}
	history := results.NewMatcher(r.Suite.Tests).Resolve(r.Suite.Results, nil)
	durations, _ := minimize.Durations(r.Suite.Tests, history.Runs)
	takes := make(map[string]float64, len(durations))
	for i, seconds := range durations {
		takes[r.Suite.Tests[i].ID] = seconds
	}
	seen, seconds, n := map[uint64]bool{}, 0.0, 0
	var points [101]point
	for percent := 1; percent < len(points); percent++ {
		budget, _ := suite.ParseBudget(strconv.Itoa(percent) + "%") // from 1% to 100%
		for ; n < min(len(order), max(budget.Tests(r.Total), r.Floor)); n++ {
			for step := range strings.SplitSeq(cmp.Or(r.Test(order[n]).Steps, r.Test(order[n]).Title), "\n") {
				if !text.Blank(step) {
					seen[xxhash.Sum64String(step)] = true
				}
			}
			seconds += takes[order[n]]
		}
		if points[percent] = (point{Tests: n, Steps: float64(len(seen))}); seconds > 0 {
			points[percent].Time = suite.FormatSeconds(seconds)
		}
	}
	for i := range points {
		points[i].Steps /= float64(max(1, len(seen)))
	}
	c.suite, c.json = r.Suite, string(event.JSON(points))
	return c.json
}
