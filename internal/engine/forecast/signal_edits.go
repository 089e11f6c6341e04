package forecast

import (
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// editSignal favours a test that was written or edited lately, since the product is being worked on there.
var editSignal = signal{name: "edits", weight: 1.2, values: editValues, reason: editReason}

func editValues(_ context.Context, m *moment) []float64 {
	const fresh = 2 // what an edit since the last release counts for
	var values []float64
	worth := float64(fresh)
	for _, tests := range m.edits() {
		if len(tests) > 0 && values == nil {
			values = make([]float64, len(m.runs))
		}
		// An edit to hundreds of tests at once is more likely one of wording.
		each := worth / math.Log2(2+float64(len(tests))/10)
		for _, t := range tests {
			values[t] += each
		}
		worth *= decay
	}
	for t, sum := range values {
		values[t] = math.Log1p(sum)
	}
	return values
}

// edits returns the tests that were edited for the moment's release, and for each before it, latest first.
func (m *moment) edits() [][]int32 {
	edits := [][]int32{m.edited}
	for _, r := range slices.Backward(m.rounds[:m.before]) {
		if r.recorded {
			edits = append(edits, r.edited)
		}
	}
	return edits
}

func editReason(f *Forecast, test int32) Reason {
	const lately = 3
	edits := f.moment.edits()
	for age, tests := range edits[:min(lately, len(edits))] {
		_, edited := slices.BinarySearch(tests, test)
		switch {
		case edited && age == 0:
			return Reason{History, "new or edited since the last release"}
		case edited:
			return Reason{History, "new or edited " + suite.Count(age, "release") + " ago"}
		}
	}
	return Reason{}
}
