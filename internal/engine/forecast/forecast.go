package forecast

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
)

// Forecast is for one release.
type Forecast struct {
	// Scores has a number for each test of the suite: the logarithm of its chance to find a fault, plus some constant.
	Scores []float64

	model    *Model
	moment   *moment
	changes  []suite.ProductChange
	evidence evidence
	// matches has the change that each kept test speaks to most. Explain fills it.
	matches map[int32]bestMatch
}

// Forecast returns the forecast for the release that follows the model's past. meanings are those of the Input, with the release's changes.
func (m *Model) Forecast(ctx context.Context, next *suite.Release, meanings *match.Meanings) (*Forecast, error) {
	changes := suite.ByID(next.Changes)
	queries := queriesOf(m.past.Reader, changes, meanings)
	before := len(m.past.rounds)
	now, err := m.moment(ctx, before, m.past.editedFor(next, before), queries, m.habits.With(queries))
	if err != nil {
		return nil, err
	}
	f := &Forecast{model: m, moment: now, changes: changes, evidence: now.evidence(ctx)}
	if !f.hasMatch() {
		f.evidence[slices.Index(signals, &sizeSignal)] = nil
	}
	f.Scores = f.evidence.scores(m.Weights, len(now.Tests))
	return f, ctx.Err()
}

func (f *Forecast) hasMatch() bool {
	speaks := func(s *signal) bool { return f.evidence[slices.Index(signals, s)] != nil }
	return slices.ContainsFunc([]*signal{&matchSignal, &meaningSignal, &pairSignal, &stringSignal}, speaks)
}

// Lifts returns how far changes and history raise each test's score above the median. They are all 0 where there are none.
// Unless isMatched says that a test speaks to any change, those count for nothing.
func (f *Forecast) Lifts(isMatched bool) []float64 {
	weights := maps.Clone(f.model.Weights)
	if !isMatched {
		weights = weights.withoutChanges()
	}
	delete(weights, distinctSignal.name)
	delete(weights, sizeSignal.name)
	lifts := f.evidence.scores(weights, len(f.Scores))
	median := slices.Sorted(slices.Values(lifts))[len(lifts)/2]
	for t := range lifts {
		lifts[t] -= median
	}
	return lifts
}

// damping is how much less each further test of a requirement is worth.
const damping = 0.3

// Worths returns what each test adds to those that score higher. The tests of one requirement
// match the same changes and find the same faults, so each is worth less than the one before.
func (f *Forecast) Worths() []float64 {
	if !f.hasMatch() {
		return f.Scores
	}
	order := slices.Clone(f.moment.Order)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(f.Scores[b], f.Scores[a]) })
	worths := slices.Clone(f.Scores)
	ahead := make([]int, len(worths))
	var dampings []float64
	for _, t := range order {
		if len(f.moment.Tests[t].Requirements) > 0 {
			group := f.moment.Groups[t]
			dampings = append(dampings, damping*math.Log1p(float64(ahead[group])))
			worths[t] -= dampings[len(dampings)-1]
			ahead[group]++
		}
	}
	usual := mean(dampings)
	for _, t := range order {
		if len(f.moment.Tests[t].Requirements) == 0 {
			worths[t] -= usual
		}
	}
	return worths
}

// Lesson returns what the release teaches, once every test has run and its faults are known.
func (f *Forecast) Lesson(faults [][]int32) Lesson {
	all := make([]int32, len(f.Scores))
	for t := range all {
		all[t] = int32(t)
	}
	return newLesson(f.evidence, all, faults)
}
