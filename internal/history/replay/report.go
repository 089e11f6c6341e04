package replay

import (
	"fmt"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// Report is what a replay found. Shares are from 0 to 1.
type Report struct {
	Project string `json:"project,omitempty"`
	// Begins is the first release that was replayed. Expired counts the requests that retention has deleted.
	Begins  string `json:"begins"`
	Expired int    `json:"expired"`
	// Faults and Caught are those of the releases that count, each at its own budget.
	Faults int `json:"faults"`
	Caught int `json:"caught"`
	// Expected is the share of them that the answers' risk expected to be caught.
	Expected float64 `json:"expected"`
	// Proof is false unless the figures are from releases that ran the whole suite.
	Proof    bool      `json:"proof"`
	Curve    []Point   `json:"curve"`
	Releases []Release `json:"releases"`
	Missed   []Miss    `json:"missed"`
	Warnings []string  `json:"warnings"`
}

// Point is the share of faults that each strategy catches at one budget.
type Point struct {
	// Budget and Kept are shares of the tests. Kept is larger where the rules need more.
	Budget float64 `json:"budget"`
	Kept   float64 `json:"kept"`
	Winnow float64 `json:"winnow"`
	RTM    float64 `json:"rtm"`
	Random float64 `json:"random"`
}

// Release is one that was replayed. One with no fault is not answered, so it has no Budget.
type Release struct {
	Name     string `json:"release"`
	Total    int    `json:"total"`
	Budget   string `json:"budget,omitempty"`
	Selected int    `json:"selected,omitempty"`
	// Ran counts the tests with a result. Partial says that they are too few to show what a selection misses.
	Ran      int     `json:"ran"`
	Partial  bool    `json:"partial"`
	Faults   int     `json:"faults"`
	Caught   int     `json:"caught"`
	Expected float64 `json:"expected,omitempty"`
}

// Miss is a fault that its release's answer would not have caught.
type Miss struct {
	Release string `json:"release"`
	// Defect is empty for a failure that named none.
	Defect string   `json:"defect,omitempty"`
	Tests  []string `json:"tests"`
	// Rank is the best place in line of those tests. It is 0 if rules exclude them all.
	Rank int `json:"rank,omitempty"`
}

func (p *player) report(begins string) *Report {
	r := &Report{Begins: begins, Curve: []Point{}, Releases: []Release{}, Missed: []Miss{}, Warnings: append([]string{}, p.warnings...)}
	r.Proof = slices.ContainsFunc(p.played, func(release played) bool { return release.Faults > 0 && !release.Partial })
	partial := 0
	var counted []played
	for _, release := range p.played {
		r.Releases = append(r.Releases, release.Release)
		r.Missed = append(r.Missed, release.missed...)
		if release.Partial && release.Ran > 0 {
			partial++
		}
		if release.Faults > 0 && (!release.Partial || !r.Proof) {
			counted = append(counted, release)
		}
	}
	r.sum(counted)

	switch {
	case r.Faults == 0:
		r.warn("no release has a failed result, so there is nothing to catch; send each release's results, best with their defects")
	case !r.Proof:
		r.warn("these figures are no proof: each release with a fault ran only selected tests, so the history cannot show what was missed. " +
			"Run the whole suite now and then")
	case partial > 0:
		r.warn("%s ran only selected tests, and cannot show what was missed; the figures are from the others", suite.Count(partial, "release"))
	}
	if p.strangers > 0 {
		r.warn("left out: %s that only tests outside the suite or the scope of that release found", suite.Count(p.strangers, "fault"))
	}
	return r
}

func (r *Report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// sum adds up releases that have faults.
func (r *Report) sum(releases []played) {
	if len(releases) == 0 {
		return
	}
	sums := make([]Point, len(budgets))
	var expected float64
	for _, release := range releases {
		r.Faults += release.Faults
		r.Caught += release.Caught
		expected += release.Expected * float64(release.Faults)
		for i, point := range release.points {
			sums[i].Kept += point.Kept
			sums[i].Winnow += point.Winnow
			sums[i].RTM += point.RTM
			sums[i].Random += point.Random
		}
	}
	r.Expected = share(expected, r.Faults)
	for i, sum := range sums {
		r.Curve = append(r.Curve, Point{
			Budget: float64(budgets[i]) / 100,
			Kept:   share(sum.Kept, len(releases)),
			Winnow: share(sum.Winnow, r.Faults),
			RTM:    share(sum.RTM, r.Faults),
			Random: share(sum.Random, r.Faults),
		})
	}
}

func share(part float64, whole int) float64 { return math.Round(1000*part/float64(whole)) / 1000 }
