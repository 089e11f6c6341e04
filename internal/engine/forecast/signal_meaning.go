package forecast

import (
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// meaningSignal favours a test whose title means much the same as a change's. It is silent unless an embedder matches them.
var meaningSignal = signal{name: "meaning", weight: 0.5, values: meaningValues, reason: matchReason}

const (
	// sharpness is how much of a cosine makes a test e times as likely to be meant.
	sharpness = 0.1
	// besideMeaning is what is left of the weight of matchSignal beside this one, since they partly say the same.
	besideMeaning = 0.8
)

// meaningValues is a soft maximum over the changes, so that one which is like no test counts for little.
func meaningValues(ctx context.Context, m *moment) []float64 {
	if !slices.ContainsFunc(m.queries, func(q match.Query) bool { return q.Meaning != nil }) {
		return nil
	}
	meanings := m.meanings()
	values := make([]float64, len(m.Tests))
	parallel.For(len(values), func(t int) {
		if ctx.Err() != nil {
			return
		}
		var sum float64
		for i := range m.queries {
			sum += math.Exp(float64(m.queries[i].Meaning.Cosine(meanings[t])) / sharpness)
		}
		values[t] = math.Log(sum / float64(len(m.queries)))
	})
	return m.forAll(values)
}

func meaningsOf(tests []suite.Test, known *match.Meanings) []match.Meaning {
	meanings := make([]match.Meaning, len(tests))
	for t := range tests {
		meanings[t] = known.Of(match.GistOfTest(&tests[t]))
	}
	return meanings
}
