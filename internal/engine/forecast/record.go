package forecast

import (
	"fmt"
	"slices"
	"sort"

	"github.com/winnow/winnow/internal/suite"
)

// record is how a project's past faults were placed, in the releases that ran the whole suite.
type record struct {
	// faults has, for each, the mass of the smallest selection by score that would have caught it.
	faults   []float64
	releases int
	// partial counts the releases that ran too little to be among them.
	partial int
	// imported counts the releases, of either kind, from before the project's first request.
	imported int
}

func (r *record) add(l *Lesson, of *round, weights Weights) {
	if of.IsPartial(of.ranInAll) {
		return
	}
	chances := toChances(l.evidence.scores(weights, l.tests))
	r.releases++
	best := make([]float64, len(l.faults))
	for i, tests := range l.faults {
		for _, t := range tests {
			best[i] = max(best[i], chances[t])
		}
	}
	r.faults = append(r.faults, massesAbove(best, chances)...)
}

// massesAbove returns, for each of some levels in rising order, the sum of the chances above it and half of those on it.
func massesAbove(levels, chances []float64) []float64 {
	slices.Sort(levels)
	// Each chance is noted at the first level that it does not count for, and then added to all below.
	masses := make([]float64, len(levels)+1)
	for _, chance := range chances {
		masses[sort.Search(len(levels), func(i int) bool { return levels[i] >= chance })] += chance / 2
		masses[sort.Search(len(levels), func(i int) bool { return levels[i] > chance })] += chance / 2
	}
	for i := len(levels) - 1; i >= 0; i-- {
		masses[i] += masses[i+1]
	}
	return masses[1:]
}

func (r *record) countPartial(p *past) {
	for _, place := range p.roundsWithResults() {
		round := p.rounds[place]
		if round.IsPartial(round.ranInAll) {
			r.partial++
		}
		if round.IsImported {
			r.imported++
		}
	}
}

func (r *record) basis() string {
	basis := "public suites only, since this project has no history of faults to go by"
	if len(r.faults) > 0 {
		basis = fmt.Sprintf("%s in %s of this project", suite.Count(len(r.faults), "fault"), suite.Count(r.releases, "release"))
	}
	if len(r.faults) > 0 && len(r.faults) < 3*publicFaults {
		basis += ", and public suites"
	}
	if r.partial > 0 {
		basis += fmt.Sprintf("; %s ran only selected tests, and cannot show what was missed", suite.Count(r.partial, "release"))
	}
	if r.imported > 0 {
		basis += fmt.Sprintf("; %s from before the first request had to be judged on today's suite", suite.Count(r.imported, "release"))
	}
	return basis
}
