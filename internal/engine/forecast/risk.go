package forecast

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/winnow/winnow/schema"
)

// A selection's mass is the share of all tests' chances that it has. One fault
// often fails several tests, so a selection catches more faults than its mass.

// Curve is the share of faults that a selection catches. Of those that scores foresee, it is 1 - exp(-Scale × (-ln(1 - mass))^Shape).
// Blind is the share of the others, which any test is as likely to find as another.
type Curve struct{ Scale, Shape, Blind float64 }

// At returns the share that is caught by a selection with a mass below 1, and some share of the tests.
func (c Curve) At(mass, kept float64) float64 {
	foreseen := -math.Expm1(-c.Scale * math.Pow(-math.Log1p(-mass), c.Shape))
	return (1-c.Blind)*foreseen + c.Blind*kept
}

// Case is what is known of a release's changes.
type Case int

// The cases. Unmatched has changes, and no test that speaks to any.
const (
	NoChange Case = iota
	Unmatched
	OneChange
	SeveralChanges
)

// PublicCurve returns that of the public suites. docs/evaluation.md says how they were fitted.
func (c Case) PublicCurve() Curve {
	switch c {
	case OneChange:
		return Curve{Scale: 1.8, Shape: 1.45, Blind: 0.1}
	case SeveralChanges:
		return Curve{Scale: 1.6, Shape: 1.6, Blind: 0.1}
	default:
		return Curve{Scale: 1.75, Shape: 0.65}
	}
}

const (
	// publicFaults is how many of a project's own faults the public curve counts for.
	publicFaults = 10
	// releaseFaults is the most that the faults of a release count for on average, since they often have a common cause.
	releaseFaults = 10
	// tail is the chance that the share lies below the interval, and also that it lies above.
	tail = 0.05
)

// Gauge says what selections from one scope are expected to catch.
type Gauge struct {
	Case Case

	record *record
	public Curve
	// chances has the chance of each test, which is 0 for all but the tests in scope.
	chances []float64
	tests   int
}

// Gauge returns a gauge of the risk among some tests, which are then taken for the whole suite. isMatched says whether any test speaks to a change.
func (f *Forecast) Gauge(scope []int32, isMatched bool) *Gauge {
	g := &Gauge{Case: f.caseOf(isMatched), record: &f.model.record, chances: make([]float64, len(f.Scores)), tests: len(scope)}
	g.public = g.Case.PublicCurve()
	all := f.Scores
	if !isMatched { // words that are shared by chance promise nothing
		g.record = &f.model.blindRecord
		all = f.evidence.scores(f.model.Weights.withoutChanges(), len(all))
	}
	scores := make([]float64, len(scope))
	for i, t := range scope {
		scores[i] = all[t]
	}
	for i, chance := range toChances(scores) {
		g.chances[scope[i]] = chance
	}
	return g
}

func (f *Forecast) caseOf(isMatched bool) Case {
	switch {
	case len(f.changes) == 0:
		return NoChange
	case !isMatched:
		return Unmatched
	case len(f.changes) == 1:
		return OneChange
	}
	return SeveralChanges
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
	return min(rounded(g.belief(mass, len(kept)).Mean()), almostAll)
}

// belief is the public curve's word on so many tests with some mass, updated by the project's own faults.
func (g *Gauge) belief(mass float64, kept int) distuv.Beta {
	const surest = 0.995
	share := min(max(g.public.At(mass, float64(kept)/float64(g.tests)), 1-surest), surest)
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
	belief := g.belief(mass, len(kept))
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
