// Package forecast says how likely each test is to find a fault in one release,
// why, and what share of the faults a selection can be expected to catch.
//
// A signal gives each test a value. A test's score is the weighted sum of its
// values, and its chance is in proportion to e to that power. The weights start as
// those that ship, and move with the faults of a project's own last releases.
// docs/strategies.md has the method for users.
package forecast

import "context"

// signal is one kind of evidence. To add one, write its file and list it in signals.
type signal struct {
	name string
	// weight is the one that ships. Learning never takes it below least.
	weight float64
	least  float64
	// values gives a number for each test that the project knows, higher for one more likely to
	// find a fault. It is nil if the signal has nothing to say.
	values func(ctx context.Context, m *moment) []float64
	// reason says what speaks for a kept test, or is empty. It is nil for a signal that is never given as a cause.
	reason func(f *Forecast, test int32) Reason
}

// signals are all that count. Releases are verified against their stored answers,
// so a change to these that moves a ranking needs a new version of the strategy.
var signals = []*signal{&matchSignal, &failureSignal, &editSignal, &sizeSignal, &distinctSignal, &meaningSignal, &pairSignal, &stringSignal}

// Reason is why a test is worth running, as in schema.Kept.
type Reason struct{ Kind, Detail string }

// The kinds of Reason.
const (
	Matches = "matches"
	History = "history"
)

// Weights has a weight for each signal, by name. A signal that it lacks is switched off.
type Weights map[string]float64

// Shipped returns the weights that a project starts from. docs/evaluation.md says how they were fitted.
func Shipped() Weights {
	weights := Weights{}
	for _, s := range signals {
		weights[s.name] = s.weight
	}
	return weights
}

// withoutChanges returns the weights of the signals that would be the same for any changes.
func (w Weights) withoutChanges() Weights {
	kept := Weights{}
	for _, s := range []*signal{&failureSignal, &editSignal, &distinctSignal} {
		kept[s.name] = w[s.name]
	}
	return kept
}

// Signals returns the names of the signals.
func Signals() []string {
	names := make([]string, len(signals))
	for i, s := range signals {
		names[i] = s.name
	}
	return names
}

// evidence has the values of each of signals.
type evidence [][]float64

func (m *moment) evidence(ctx context.Context) evidence {
	e := make(evidence, len(signals))
	for i, s := range signals {
		if _, on := m.Weights[s.name]; on {
			e[i] = s.values(ctx, m)
		}
	}
	return e
}

// scores returns the weighted sum for each of the first n tests.
func (e evidence) scores(weights Weights, n int) []float64 {
	return e.sumInto(make([]float64, n), weights)
}

// sumInto is scores, for as many tests as it is given room for.
func (e evidence) sumInto(scores []float64, weights Weights) []float64 {
	clear(scores)
	for i, values := range e {
		weight := weights[signals[i].name]
		for t, value := range values[:min(len(scores), len(values))] {
			scores[t] += weight * value
		}
	}
	return scores
}

func mean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return sum / float64(max(1, len(values)))
}

// forAll extends the values of the suite's tests to those that have left it, which get the mean.
func (p *past) forAll(values []float64) []float64 {
	average := mean(values)
	for len(values) < len(p.runs) {
		values = append(values, average)
	}
	return values
}
