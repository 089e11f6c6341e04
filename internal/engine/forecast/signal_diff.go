package forecast

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/match"
)

// These are matchSignal for the parts of the changes' diffs. They are silent in a release that has none.
var (
	lineSignal     = signal{name: "lines", weight: 0.6, values: diffValues(match.Lines), reason: matchReason}
	functionSignal = signal{name: "functions", weight: 0.25, values: diffValues(match.Functions), reason: matchReason}
	stringSignal   = signal{name: "strings", weight: 0.45, values: diffValues(match.Strings), reason: matchReason}
)

// besideDiffs is what is left of matchSignal beside these, since they partly say the same.
const besideDiffs = 0.5

func diffValues(part match.Part) func(context.Context, *moment) []float64 {
	return func(ctx context.Context, m *moment) []float64 {
		if !m.hasDiffs() {
			return nil
		}
		return m.votes(ctx, part)
	}
}

func (m *moment) hasDiffs() bool {
	return slices.ContainsFunc(m.queries, func(q match.Query) bool { return q.HasDiff() })
}
