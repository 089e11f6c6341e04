package forecast

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/winnow/winnow/internal/match"
	"github.com/winnow/winnow/internal/parallel"
)

// matchSignal favours a test whose words are like those of a change. Each change
// shares a vote among the tests, by the square of their likeness. The vote is larger
// for a change that is more like the suite as a whole, so a long message drowns no other.
var matchSignal = signal{name: "match", weight: 1, least: 0.5, values: matchValues, reason: matchReason}

// unforeseen is the part of each vote that goes to all tests alike, for the faults that no words foretell.
const unforeseen = 0.2

// lanes is how many sums the changes are spread over. It is fixed, so that they add up the same on any number of cores.
const lanes = 8

func matchValues(ctx context.Context, m *moment) []float64 {
	if len(m.queries) == 0 {
		return nil
	}
	n := len(m.Tests)
	sums := make([][]float64, min(lanes, len(m.queries)))
	parallel.For(len(sums), func(lane int) {
		sums[lane] = make([]float64, n)
		matcher := m.index.NewMatcher(m.habits)
		for i := lane; i < len(m.queries) && ctx.Err() == nil; i += lanes {
			vote(sums[lane], matcher.Match(m.queries[i]))
		}
	})
	votes := sums[0]
	for _, sum := range sums[1:] {
		for t := range votes {
			votes[t] += sum[t]
		}
	}
	average := mean(votes)
	if average == 0 {
		return nil
	}
	for t := range votes {
		votes[t] = math.Log(unforeseen + (1-unforeseen)*votes[t]/average)
	}
	return m.forAll(votes)
}

func vote(votes []float64, hits []match.Hit) {
	var squares float64
	for _, hit := range hits {
		squares += square(hit.Likeness)
	}
	if squares == 0 {
		return
	}
	length := math.Sqrt(squares)
	for _, hit := range hits {
		votes[hit.Test] += square(hit.Likeness) / length
	}
}

func square(x float32) float64 { return float64(x) * float64(x) }

func matchReason(f *Forecast, test int32) Reason {
	best, ok := f.matches[test]
	if !ok {
		return Reason{}
	}
	return Reason{Matches, fmt.Sprintf("matches %s (%s)", f.changes[best.change].ID, strings.Join(best.shared, ", "))}
}
