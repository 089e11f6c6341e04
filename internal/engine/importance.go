package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite/priority"
)

const (
	// perLevel is the logarithm of how much more a test counts for each level of priority.
	perLevel = 0.3
	// stubLevel puts a stub behind the real tests of its requirement.
	stubLevel = -6
)

// importance is why a test matters more or less than others.
type importance struct {
	level priority.Level
	// detail is empty unless a priority raises it.
	detail string
}

// weigh sets the problem's Importance, unless all tests are alike in it. A test's
// level is its own, and that of the most important of its requirements.
func (r *run) weigh() {
	scale := priority.Scale(r.plan.Method.PriorityScale)
	levels := map[string]priority.Level{}
	unknown := map[string]bool{}
	levelOf := func(value string) priority.Level {
		level, ok := levels[value]
		if !ok {
			level, ok = scale.Of(value)
			levels[value] = level
			unknown[value] = !ok
		}
		return level
	}
	weights := make([]float64, len(r.Tests))
	r.importance = make([]importance, len(r.Tests))
	for _, t := range r.scope {
		own := importance{level: levelOf(r.Tests[t].Priority)}
		if own.level > 0 {
			own.detail = "its priority is " + r.Tests[t].Priority
		}
		if covers := r.problem.Covers[t]; len(covers) > 0 {
			highest := r.requirements[slices.MaxFunc(covers, func(a, b int32) int {
				return cmp.Compare(levelOf(r.requirements[a].Priority), levelOf(r.requirements[b].Priority))
			})]
			level := levelOf(highest.Priority)
			if level > max(0, own.level) {
				own.detail = "the priority of " + highest.ID + " is " + highest.Priority
			}
			own.level += level
		}
		if r.stubs()[t] {
			own = importance{level: stubLevel}
		}
		r.importance[t] = own
		weights[t] = perLevel * float64(own.level)
	}
	maps.DeleteFunc(unknown, func(_ string, is bool) bool { return !is })
	r.warnOf("priorities of no known scale count as medium until the priority scale in the settings lists them", slices.Sorted(maps.Keys(unknown)))
	if slices.ContainsFunc(r.scope, func(t int32) bool { return weights[t] != weights[r.scope[0]] }) {
		r.problem.Importance = weights
	}
}

// usualLevel is the mean of the tests that may be kept.
func (r *run) usualLevel() (mean priority.Level) {
	n := 0
	for t, own := range r.importance {
		if r.problem.Status[t] != search.Barred && !r.stubs()[t] {
			mean += own.level
			n++
		}
	}
	return mean / priority.Level(max(1, n))
}
