// Package results makes a history of what runners and testers reported. It finds the test
// of each result, joins the results of one run, and says which failures still stand.
// The command line and the service both use it. docs/results.md states the rules for users.
package results

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/winnow/winnow/internal/suite"
)

// Match is what a result's name led to. Both lists are empty if that was nothing.
type Match struct {
	// Tests are those that the result is of.
	Tests []string `json:"tests,omitempty"`
	// Candidates are the tests that an ambiguous name could mean.
	Candidates []string `json:"candidates,omitempty"`
}

// Matcher finds the tests of results in one suite. It is safe for concurrent use.
type Matcher struct {
	byID func() map[string]*suite.Test
	// These are made only if a result needs more than an id.
	ids    func() idIndex
	titles func() *titleIndex

	mu    sync.Mutex
	known map[question]Match
}

// question is all that a Match depends on.
type question struct{ name, class, location, ids string }

// NewMatcher returns a Matcher for some tests, which must not be changed.
func NewMatcher(tests []suite.Test) *Matcher {
	return &Matcher{
		byID:   sync.OnceValue(func() map[string]*suite.Test { return suite.Index(tests) }),
		ids:    sync.OnceValue(func() idIndex { return newIDIndex(tests) }),
		titles: sync.OnceValue(func() *titleIndex { return newTitleIndex(tests) }),
		known:  map[question]Match{},
	}
}

// HasID reports whether a result names one of the tests by its id, and by nothing else.
func (m *Matcher) HasID(r *suite.Result) bool {
	return len(r.IDs) == 0 && r.Class == "" && m.byID()[r.Test] != nil
}

// Find returns the tests of a result. The lists must not be changed.
func (m *Matcher) Find(r *suite.Result) Match {
	if m.HasID(r) {
		return Match{Tests: []string{r.Test}}
	}
	const mostKnown = 200_000
	q := question{r.Test, r.Class, r.Location, strings.Join(r.IDs, "\n")}
	m.mu.Lock()
	defer m.mu.Unlock()
	match, ok := m.known[q]
	if !ok {
		match = m.find(r)
		if len(m.known) == mostKnown {
			clear(m.known)
		}
		m.known[q] = match
	}
	return match
}

// find tries each kind of evidence, from the surest to the least sure, until one gives an answer.
func (m *Matcher) find(r *suite.Result) Match {
	// Nothing bounds these in an event, and the work follows their length.
	r = &suite.Result{Test: r.Test, Class: clip(r.Class), Location: clip(r.Location), IDs: r.IDs}
	r.Test = withoutHook(r.Test)
	r.Class = withoutHook(r.Class)
	n := parseName(r)
	ways := []func() Match{
		func() Match { return m.byIDs(n, m.ids().listed(r.IDs)) },
		func() Match { return m.byWholeID(r) },
		func() Match { return m.byTitle(n, n.sure()) },
		func() Match { return m.byAlias(r.Test) },
		func() Match { return matchOf(m.ids().numbered(r.Test)) },
		func() Match { return m.byIDs(n, m.ids().within(r.Test)) },
		func() Match { return m.byBrackets(r.Test) },
		func() Match { return m.byTitle(n, slices.Concat(n.whole[len(n.sure()):], n.tails())) },
		func() Match { return m.byOutlineRow(n) },
		func() Match { return m.byIDs(n, m.ids().within(r.Class)) },
	}
	var ambiguous Match
	for _, way := range ways {
		match := way()
		if len(ambiguous.Candidates) > 0 && !isAmong(match.Tests, ambiguous.Candidates) {
			continue
		}
		if len(match.Tests) > 0 {
			return match
		}
		if len(ambiguous.Candidates) == 0 {
			ambiguous = match
		}
	}
	return ambiguous
}

// clip keeps the end of a class or a path, which says most.
func clip(s string) string { return s[max(0, len(s)-suite.MaxID):] }

func isAmong(ids, others []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return slices.Contains(others, id) })
}

// byWholeID takes the name for an id, with its class in front or without.
func (m *Matcher) byWholeID(r *suite.Result) Match {
	for _, id := range []string{r.Class + "." + r.Test, r.Class + "::" + r.Test, r.Class + "#" + r.Test, r.Test} {
		t := m.byID()[id]
		// A test with no id has its title for one, which others may share.
		if t != nil && (id != t.Title || r.Class == "") {
			return Match{Tests: []string{id}}
		}
	}
	return Match{}
}

// byIDs takes the tests that each of some ids could mean.
func (m *Matcher) byIDs(n *name, meanings [][]*suite.Test) (match Match) {
	for _, tests := range joinBlocks(meanings) {
		one := matchOf(n.narrow(tests))
		match.Tests = append(match.Tests, one.Tests...)
		match.Candidates = append(match.Candidates, one.Candidates...)
	}
	if len(match.Candidates) > 0 {
		return Match{Candidates: sorted(slices.Concat(match.Tests, match.Candidates))}
	}
	return Match{Tests: sorted(match.Tests)}
}

// joinBlocks makes one choice of the ids of one outline. A row has the tags of both its outline and its block, and is of only one of them.
func joinBlocks(meanings [][]*suite.Test) (joined [][]*suite.Test) {
	for _, tests := range meanings {
		at := slices.IndexFunc(joined, func(other []*suite.Test) bool {
			a, b := tests[0], other[0]
			return a != b && len(a.Examples) > 0 && len(b.Examples) > 0 && a.Title == b.Title && a.Section == b.Section && a.Rule == b.Rule
		})
		if at < 0 {
			joined = append(joined, tests)
		} else {
			joined[at] = slices.Concat(joined[at], tests)
		}
	}
	return joined
}

var inBrackets = regexp.MustCompile(`(?:^|\s)\[([^\[\]]+)\]`)

// byBrackets finds ids that have no digit, and so cannot be told from words elsewhere in a name.
func (m *Matcher) byBrackets(name string) (match Match) {
	for _, found := range inBrackets.FindAllStringSubmatch(name, -1) {
		for id := range strings.SplitSeq(found[1], ",") {
			if t := m.byID()[strings.TrimSpace(id)]; t != nil {
				match.Tests = append(match.Tests, t.ID)
			}
		}
	}
	return Match{Tests: sorted(match.Tests)}
}

// byTitle takes the first of some phrases that is a title.
func (m *Matcher) byTitle(n *name, phrases []string) Match {
	for _, phrase := range phrases {
		if tests := m.titles().find(n, phrase); len(tests) > 0 {
			return matchOf(tests)
		}
	}
	return Match{}
}

// outlineRow is how SpecFlow and Reqnroll name one on MSTest: the title as a method's name, and then the row's first value.
var outlineRow = regexp.MustCompile(`^(?:\S+\.)?(\p{Lu}[\pL\d]+)_(\w*)$`)

// byOutlineRow takes any value for a test that has examples. For another, words there more likely name another test, so it takes only numbers.
func (m *Matcher) byOutlineRow(n *name) Match {
	found := outlineRow.FindStringSubmatch(n.text)
	if found == nil {
		return Match{}
	}
	hasWords := strings.ContainsFunc(exampleSet.ReplaceAllString(found[2], ""), unicode.IsLetter)
	tests := slices.Clone(m.titles().find(n, found[1]))
	return matchOf(slices.DeleteFunc(tests, func(t *suite.Test) bool { return hasWords && len(t.Examples) == 0 }))
}

var exampleSet = regexp.MustCompile(`^ExampleSet\d+.*`)

func matchOf(tests []*suite.Test) Match {
	var ids []string
	for _, t := range tests {
		ids = append(ids, t.ID)
	}
	if len(ids) == 1 {
		return Match{Tests: ids}
	}
	return Match{Candidates: sorted(ids)}
}

func sorted(items []string) []string {
	slices.Sort(items)
	return slices.Compact(items)
}
