package forecast

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// failureSignal favours a test by its rate of failure, in which recent runs count for more.
var failureSignal = signal{name: "failures", weight: 1.2, least: 0.25, values: failureValues, reason: failureReason}

const (
	// unconfirmed is what a failure with no defect counts for.
	unconfirmed = 0.7
	// assumedRuns is how many runs each test is taken to have had at the project's rate. So one that never ran is not taken to have passed.
	assumedRuns = 2
	// rateScale makes one recent failure in a long record about five times as telling as none.
	rateScale = 36
)

func failureValues(_ context.Context, m *moment) []float64 {
	failures := make([]float64, len(m.runs))
	runs := make([]float64, len(m.runs))
	var flaky []int
	unreported := 0
	for t, all := range m.runs {
		failures[t], runs[t] = decayed(all, m.before)
		if len(all) == 0 {
			unreported++
		}
		if m.flaky[t] {
			flaky = append(flaky, t)
		}
	}
	// A flaky test counts as having failed once, and when there are many they share what a few would get.
	few := max(3, 0.03*float64(len(m.Tests)))
	for _, t := range flaky {
		failures[t] = min(failures[t], unconfirmed) * min(1, few/float64(len(flaky)))
	}
	if mean(failures) == 0 {
		return nil
	}
	// Where most tests have no result, those beyond half weigh as a run each. Else results for only the failing few would make failure seem usual.
	beyondHalf := max(0, 2*float64(unreported)/float64(len(runs))-1)
	usual := mean(failures) / (mean(runs) + beyondHalf)
	values := make([]float64, len(m.runs))
	for t := range values {
		rate := (failures[t] + assumedRuns*usual) / (runs[t] + assumedRuns)
		values[t] = math.Log1p(rateScale * rate)
	}
	return values
}

// decayed counts the failures and runs of the rounds before one, the latest as 1.
func decayed(all []run, before int) (failures, runs float64) {
	for _, r := range all {
		if int(r.round) >= before {
			continue
		}
		failures *= decay
		runs = runs*decay + 1
		switch {
		case r.failed && len(r.defects) > 0:
			failures++
		case r.failed:
			failures += unconfirmed
		}
	}
	return failures, runs
}

// Flaky says of each test whether its recent runs show it to be flaky. runs are as for RunsOf.
func Flaky(tests []suite.Test, runs []*suite.Result) []bool {
	return newPast(Suite{Tests: tests}, Input{Events: Events{Runs: RunsOf(runs)}}).flaky
}

// isFlaky reports whether a test has often gone from failing back to passing with no
// new defect to explain it: the failure had none, or only those that it had got over before.
// A pass on a rerun is such a turn too.
func isFlaky(runs []run) bool {
	const often = 3
	recoveries := 0
	var overcome []string
	isNew := func(defect string) bool { return !slices.Contains(overcome, defect) }
	for i := range runs {
		if runs[i].flaky {
			recoveries++
		}
		if i == 0 || !runs[i-1].failed || runs[i].failed {
			continue
		}
		if !slices.ContainsFunc(runs[i-1].defects, isNew) {
			recoveries++
		}
		overcome = append(overcome, runs[i-1].defects...)
	}
	return recoveries >= often
}

func failureReason(f *Forecast, test int32) Reason {
	runs := f.moment.runs[test]
	failures := 0
	var defects []string
	for _, r := range runs {
		if r.failed {
			failures++
			defects = append(defects, r.defects...)
		}
	}
	detail := fmt.Sprintf("failed in %d of its last %d runs", failures, len(runs))
	switch {
	case failures == 0:
		return Reason{}
	case len(runs) == 1:
		detail = "failed in its only run"
	}
	if len(defects) > 0 {
		slices.Sort(defects)
		detail += " (" + suite.Join(slices.Compact(defects)) + ")"
	}
	if f.moment.flaky[test] {
		detail += ", and may be flaky"
	}
	return Reason{History, detail}
}
