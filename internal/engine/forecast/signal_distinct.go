package forecast

import (
	"context"
	"slices"
)

// distinctSignal favours a test that no other can stand in for. Its value falls from 0 to -1 along Input.Order.
var distinctSignal = signal{name: "distinctness", weight: 1.5, values: distinctValues}

func distinctValues(_ context.Context, m *moment) []float64 {
	const unranked = -0.5
	values := slices.Repeat([]float64{unranked}, len(m.runs))
	for place, t := range m.Order {
		values[t] = -float64(place) / float64(len(m.Order))
	}
	return values
}
