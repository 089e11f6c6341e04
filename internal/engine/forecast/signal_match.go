package forecast

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/support/parallel"
)

// matchSignal favours a test whose words are like those of a change. Each change
// shares a vote among the tests, by the square of their likeness. The vote is larger
// for a change that is more like the suite as a whole, so a long message drowns no other.
var matchSignal = signal{name: "match", weight: 1, least: 0.5, values: matchValues, reason: matchReason}

// unforeseen is the part of each vote that goes to all tests alike, for the faults that no words foretell.
const unforeseen = 0.2

// convincing is the likeness that a change's best test must have. Below it the words are
// more likely shared by chance, so more of the change's vote goes to all tests alike.
const convincing = 0.07

// lanes is how many tallies the changes are spread over. It is fixed, so that they add up the same on any number of cores.
const lanes = 8

func matchValues(ctx context.Context, m *moment) []float64 {
	if len(m.queries) == 0 {
		return nil
	}
	values := m.votes(ctx, match.Message)
	if m.hasDiffs() {
		floats.Scale(besideDiffs, values)
	}
	return values
}

// votes returns the logarithm of each test's share of the votes of one part of the changes. It is nil if that part matches nothing.
func (m *moment) votes(ctx context.Context, part match.Part) []float64 {
	tallies := make([]tally, min(lanes, len(m.queries)))
	parallel.For(len(tallies), func(lane int) {
		tallies[lane].votes = make([]float64, len(m.Tests))
		matcher := m.index.NewMatcher(m.habits)
		for i := lane; i < len(m.queries) && ctx.Err() == nil; i += lanes {
			tallies[lane].add(matcher.Match(m.queries[i].Of(part)))
		}
	})
	votes := make([]float64, len(m.Tests))
	for _, lane := range tallies {
		for t := range votes {
			votes[t] += lane.votes[t] + lane.forAll/float64(len(votes))
		}
	}
	average := mean(votes)
	if average == 0 {
		return nil
	}
	for t := range votes {
		votes[t] = math.Log(votes[t] / average)
	}
	return m.forAll(votes)
}

// tally has the votes for each test, and those that all tests share.
type tally struct {
	votes  []float64
	forAll float64
}

func (t *tally) add(hits []match.Hit) {
	var squares, best float64
	for _, hit := range hits {
		squares += square(hit.Likeness)
		best = max(best, square(hit.Likeness))
	}
	if squares == 0 {
		return
	}
	size := math.Sqrt(squares)
	foreseen := (1 - unforeseen) * min(1, best/(convincing*convincing))
	for _, hit := range hits {
		t.votes[hit.Test] += foreseen * square(hit.Likeness) / size
	}
	t.forAll += (1 - foreseen) * size
}

func square(x float32) float64 { return float64(x) * float64(x) }

func matchReason(f *Forecast, test int32) Reason {
	best, ok := f.matches[test]
	if !ok {
		return Reason{}
	}
	return Reason{Matches, fmt.Sprintf("matches %s (%s)", f.changes[best.change].Name(), strings.Join(best.shared, ", "))}
}
