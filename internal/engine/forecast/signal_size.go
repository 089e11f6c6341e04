package forecast

import (
	"context"
	"math"
)

// sizeSignal favours the tests of small requirements when there are changes. A change
// matches all the tests of a large one alike, and it takes only one of them to find its fault.
var sizeSignal = signal{name: "size", weight: 0.43, values: sizeValues}

func sizeValues(_ context.Context, m *moment) []float64 {
	if len(m.queries) == 0 {
		return nil
	}
	sizes := make([]int, len(m.Tests))
	for _, group := range m.Groups {
		sizes[group]++
	}
	values := make([]float64, len(m.Tests))
	var linked []float64
	for t := range m.Tests {
		if len(m.Tests[t].Requirements) > 0 {
			values[t] = -math.Log(float64(sizes[m.Groups[t]]))
			linked = append(linked, values[t])
		}
	}
	usual := mean(linked)
	for t := range m.Tests {
		if len(m.Tests[t].Requirements) == 0 {
			values[t] = usual
		}
	}
	return m.forAll(values)
}
