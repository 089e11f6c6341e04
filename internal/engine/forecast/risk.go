package forecast

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// A selection's mass is the share of all tests' chances that it has. One fault
// often fails several tests, so a selection catches more faults than its mass.

// Curve is the share of faults that a mass catches: 1 - exp(-Scale × (-ln(1 - mass))^Shape).
type Curve struct{ Scale, Shape float64 }

// At returns the share that a mass below 1 catches.
func (c Curve) At(mass float64) float64 {
	return -math.Expm1(-c.Scale * math.Pow(-math.Log1p(-mass), c.Shape))
}

// The curves of the public suites, by the number of changes. docs/evaluation.md says how they were fitted.
var (
	noChange       = Curve{Scale: 1.75, Shape: 0.65}
	oneChange      = Curve{Scale: 1.25, Shape: 0.9}
	severalChanges = Curve{Scale: 1.05, Shape: 1.2}
)

const (
	// publicFaults is how many of a project's own faults the public curve counts for.
	publicFaults = 10
	// releaseFaults is the most that the faults of a release count for on average, since they often have a common cause.
	releaseFaults = 10
	// tail is the chance that the share lies below the interval, and also that it lies above.
	tail = 0.05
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
	chances := chancesOf(l.evidence.scores(weights, l.tests))
	order := make([]int32, l.tests)
	for t := range order {
		order[t] = int32(t)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(chances[b], chances[a]) })
	masses := make([]float64, l.tests)
	var mass float64
	for _, t := range order {
		masses[t] = mass + chances[t]/2
		mass += chances[t]
	}
	r.releases++
	for _, tests := range l.faults {
		least := 1.0
		for _, t := range tests {
			least = min(least, masses[t])
		}
		r.faults = append(r.faults, least)
	}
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

// Gauge says what selections from one scope are expected to catch.
type Gauge struct {
	record *record
	public Curve
	// chances has the chance of each test, which is 0 for all but the tests in scope.
	chances []float64
	tests   int
}

// Gauge returns a gauge of the risk among some tests, which are then taken for the whole suite.
func (f *Forecast) Gauge(scope []int32) *Gauge {
	g := &Gauge{record: &f.model.record, public: f.publicCurve(), chances: make([]float64, len(f.Scores)), tests: len(scope)}
	scores := make([]float64, len(scope))
	for i, t := range scope {
		scores[i] = f.Scores[t]
	}
	for i, chance := range chancesOf(scores) {
		g.chances[scope[i]] = chance
	}
	return g
}

func (f *Forecast) publicCurve() Curve {
	switch {
	case !f.hasMatch():
		return noChange
	case len(f.changes) == 1:
		return oneChange
	}
	return severalChanges
}

// Mass returns the mass of a selection. It is 1 only for the whole scope.
func (g *Gauge) Mass(kept []int32) (mass float64) {
	const almostAll = 1 - 1e-9
	if len(kept) == g.tests {
		return 1
	}
	for _, t := range kept {
		mass += g.chances[t]
	}
	return min(mass, almostAll)
}

// Caught returns the share of faults that a selection is expected to catch. It never falls as tests are added.
func (g *Gauge) Caught(kept []int32) float64 {
	const almostAll = 0.999
	mass := g.Mass(kept)
	if mass == 1 {
		return 1
	}
	return min(rounded(g.belief(mass).Mean()), almostAll)
}

// belief is the public curve's word on a mass, updated by the project's own faults.
func (g *Gauge) belief(mass float64) distuv.Beta {
	const surest = 0.995
	share := min(max(g.public.At(mass), 1-surest), surest)
	belief := distuv.Beta{Alpha: publicFaults * share, Beta: publicFaults * (1 - share)}
	worth := min(1, releaseFaults*float64(g.record.releases)/float64(max(1, len(g.record.faults))))
	for _, needed := range g.record.faults {
		if needed <= mass {
			belief.Alpha += worth
		} else {
			belief.Beta += worth
		}
	}
	return belief
}

// Risk returns Caught with its interval and its basis.
func (g *Gauge) Risk(kept []int32) *schema.Risk {
	mass := g.Mass(kept)
	if mass == 1 {
		return &schema.Risk{Caught: 1, Low: 1, High: 1, Basis: "every test is run"}
	}
	belief := g.belief(mass)
	// The more of the past is blind to what it missed, the less sure the rest is, by up to half.
	blind := float64(g.record.partial) / float64(max(1, g.record.partial+g.record.releases))
	belief.Alpha *= 1 - blind/2
	belief.Beta *= 1 - blind/2
	caught := g.Caught(kept)
	return &schema.Risk{
		Caught: caught,
		Low:    min(caught, rounded(belief.Quantile(tail))),
		High:   max(caught, rounded(belief.Quantile(1-tail))),
		Basis:  g.record.basis(),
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
