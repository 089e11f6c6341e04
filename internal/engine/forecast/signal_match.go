package forecast

import (
	"context"
	"fmt"
	"strings"

	"github.com/winnow/winnow/internal/engine/match"
)

// These favour a test that is like a change, each in one part. They share one vote for each change, so
// each value is what its part adds to those before it. Their weights that ship are the powers in that vote.
var (
	matchSignal  = signal{name: partNames[match.Words], weight: 0.9, least: 0.5, values: partValues(match.Words), reason: matchReason}
	pairSignal   = signal{name: partNames[match.Pairs], weight: 0.5, values: partValues(match.Pairs), reason: matchReason}
	stringSignal = signal{name: partNames[match.Strings], weight: 0.35, values: partValues(match.Strings), reason: matchReason}
)

// partNames has the name of each part's signal.
var partNames = [match.Parts]string{match.Words: "match", match.Pairs: "pairs", match.Strings: "strings"}

func partValues(part match.Part) func(context.Context, *moment) []float64 {
	return func(ctx context.Context, m *moment) []float64 {
		if len(m.queries) == 0 {
			return nil
		}
		if m.votes == nil {
			m.votes = m.vote(ctx)
		}
		return m.votes[part]
	}
}

func matchReason(f *Forecast, test int32) Reason {
	best, ok := f.matches[test]
	if !ok {
		return Reason{}
	}
	return Reason{Matches, fmt.Sprintf("matches %s (%s)", f.changes[best.change].Name(), strings.Join(best.shared, ", "))}
}
