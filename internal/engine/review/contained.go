package review

import (
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// contained finds the tests whose steps are how a longer test starts. Steps that stand later in
// another test are taken in another state, so they show nothing of the same steps by themselves.
func (r *reviewer) contained() (found []finding) {
	remaining := r.remaining()
	slices.SortStableFunc(remaining, func(a, b int32) int { return len(r.readings[b].starts) - len(r.readings[a].starts) })
	withSteps := map[uint64]int{}
	for _, t := range remaining {
		withSteps[r.readings[t].steps.exact]++
	}
	// The longest come first, so a test's containers are all known when its turn comes, and so is whether they stay.
	containers := map[uint64][]int32{}
	for _, t := range remaining {
		own := &r.readings[t]
		// Where other tests have the same steps, the titles tell them apart, and no longer test has those.
		if own.isSubstantial() && withSteps[own.steps.exact] == 1 {
			if keep, ok := r.bestContainer(t, containers[own.steps.exact]); ok && r.guard.offer(t, keep) {
				found = append(found, finding{kind: schema.FindingContained, tests: []int32{keep, t}})
				continue
			}
		}
		for _, start := range own.starts {
			if withSteps[start] > 0 {
				containers[start] = append(containers[start], t)
			}
		}
	}
	return found
}

// bestContainer returns the shortest of some longer tests, which are longest first, that can take the place of a test.
func (r *reviewer) bestContainer(test int32, containers []int32) (int32, bool) {
	for _, other := range slices.Backward(containers) {
		lacks := func(id string) bool { return !slices.Contains(r.tests[other].Requirements, id) }
		canReplace := !slices.ContainsFunc(r.tests[test].Requirements, lacks) &&
			r.hasLabelsOf(other, test) &&
			r.context(other) == r.context(test) &&
			r.level(other) >= r.level(test) &&
			!contrast.Opposed(&r.traits[test], &r.traits[other]) &&
			!titleSaysMore(&r.tests[test], &r.tests[other])
		if canReplace {
			return other, true
		}
	}
	return 0, false
}

// titleSaysMore reports whether a test's title has a value, or a name such as that of a browser, that another test has nowhere.
func titleSaysMore(test, other *suite.Test) bool {
	words := text.Tokens(test.Title)
	startsWith := func(is func(rune) bool) func(string) bool {
		return func(word string) bool { return strings.IndexFunc(word, is) == 0 }
	}
	// In a title that gives every word a capital, none marks a name.
	hasNames := slices.ContainsFunc(words, startsWith(unicode.IsLower))
	theirs := suite.Set(text.Tokens(strings.ToLower(other.Text())))
	for i, word := range words {
		isName := hasNames && i > 0 && startsWith(unicode.IsUpper)(word)
		if (isName || !isPlainWord(word)) && !theirs[strings.ToLower(word)] {
			return true
		}
	}
	return false
}
