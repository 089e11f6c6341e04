// Package suite holds the plain types that every other package shares: tests,
// requirements, results and budgets.
package suite

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits that hold for files and events alike.
const (
	// MaxID is the longest id or name, in bytes. Two of them fit in one entry
	// of a PostgreSQL index.
	MaxID = 1024
	// MaxText is the most text in one test or requirement, in bytes.
	MaxText = 1 << 20
	// MaxSeconds is the longest that a test can take: a year.
	MaxSeconds = 365 * 24 * 3600
)

// Test is one test case.
type Test struct {
	ID           string   `json:"id"`
	Title        string   `json:"title"`
	Steps        string   `json:"steps"`
	Requirements []string `json:"requirements"`
	// Seconds is the estimated duration, or 0 if there is none.
	Seconds  float64  `json:"seconds,omitempty"`
	Priority string   `json:"priority,omitempty"`
	Labels   []string `json:"labels,omitempty"`
	// DependsOn has the ids of the tests that must run before it.
	DependsOn []string `json:"depends_on,omitempty"`
	// Section is the folder or feature that an export files the test under.
	Section string `json:"section,omitempty"`
	// Location is where a runner finds the test. ParseLocation reads it.
	Location string `json:"location,omitempty"`
	// Rule is the Gherkin rule that it is in, or its Robot Framework suites if a folder has a name of its own.
	// Examples are the rows of an outline that it stands for: "2.1:46" is the first of the second block, on line 46.
	Rule     string   `json:"rule,omitempty"`
	Examples []string `json:"examples,omitempty"`
}

// AliasLabel starts a label with another id of the test, by which results may name it.
const AliasLabel = "id:"

// Text is what embedders see of the test: its title, a line break, its steps.
func (t *Test) Text() string { return t.Title + "\n" + t.Steps }

// Area is where a tester would look for the test: its section, or else its first requirement.
func (t *Test) Area() string {
	if t.Section == "" && len(t.Requirements) > 0 {
		return slices.Min(t.Requirements)
	}
	return t.Section
}

// IsEditOf reports whether t differs from an earlier form in its text, or has a new link. A new estimate or label is no edit.
func (t *Test) IsEditOf(old *Test) bool {
	isNew := func(id string) bool { return !slices.Contains(old.Requirements, id) }
	return old.Title != t.Title || old.Steps != t.Steps || slices.ContainsFunc(t.Requirements, isNew)
}

// ChangedFields names, as users know them, those in which t differs from an earlier form.
func (t *Test) ChangedFields(old *Test) (fields []string) {
	for _, field := range []struct {
		name   string
		isSame bool
	}{
		{"title", old.Title == t.Title},
		{"steps", old.Steps == t.Steps},
		{"requirements", slices.Equal(old.Requirements, t.Requirements)},
		{"time", old.Seconds == t.Seconds},
		{"priority", old.Priority == t.Priority},
		{"labels", slices.Equal(old.Labels, t.Labels)},
		{"folder", old.Section == t.Section},
		{"location", old.Location == t.Location},
		{"dependencies", slices.Equal(old.DependsOn, t.DependsOn)},
	} {
		if !field.isSame {
			fields = append(fields, field.name)
		}
	}
	return fields
}

// Equal reports whether two tests are the same in every field.
func (t *Test) Equal(other *Test) bool {
	return t.ID == other.ID &&
		t.Title == other.Title &&
		t.Steps == other.Steps &&
		t.Seconds == other.Seconds &&
		t.Priority == other.Priority &&
		t.Section == other.Section &&
		t.Location == other.Location &&
		t.Rule == other.Rule &&
		slices.Equal(t.Requirements, other.Requirements) &&
		slices.Equal(t.Labels, other.Labels) &&
		slices.Equal(t.DependsOn, other.DependsOn) &&
		slices.Equal(t.Examples, other.Examples)
}

// Requirement is something that tests must cover.
type Requirement struct {
	ID    string `json:"id"`
	Title string `json:"title,omitempty"`
	Text  string `json:"text,omitempty"`
	// MinTests is the least number of tests to keep for it; 0 leaves that to the request.
	MinTests int `json:"min_tests,omitempty"`
	// Priority is on any scale, such as "High" or "ASIL D".
	Priority string `json:"priority,omitempty"`
}

// Suite is a project's tests at one moment.
type Suite struct {
	Tests        []Test        `json:"tests"`
	Requirements []Requirement `json:"requirements"`
	// Results are oldest first, under the names that they were reported by.
	Results []Result `json:"results,omitempty"`
}

// AllRequirements returns the requirements that s defines or its tests name, by id.
func (s *Suite) AllRequirements() []Requirement {
	all := make([]Requirement, 0, len(s.Requirements))
	seen := map[string]bool{}
	add := func(r Requirement) {
		if !seen[r.ID] {
			seen[r.ID] = true
			all = append(all, r)
		}
	}
	for _, r := range s.Requirements {
		add(r)
	}
	for i := range s.Tests {
		for _, id := range s.Tests[i].Requirements {
			add(Requirement{ID: id})
		}
	}
	slices.SortFunc(all, func(a, b Requirement) int { return cmp.Compare(a.ID, b.ID) })
	return all
}

// Unlinked is the warning about a suite in which no test has a link. The command line and the pages each add their remedy.
const Unlinked = "no test is linked to a requirement, so nothing protects coverage"

// CheckID says why id cannot name a project, test, requirement or release.
func CheckID(id string) error {
	switch {
	case strings.TrimSpace(id) == "":
		return errors.New("is empty")
	case len(id) > MaxID:
		return fmt.Errorf("has %d bytes, and the limit is %d", len(id), MaxID)
	case !utf8.ValidString(id):
		return errors.New("is not valid UTF-8")
	case strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("%q has a control character", id)
	}
	return nil
}

// Join lists the first few items for a message, and counts the rest.
func Join(items []string) string {
	const most = 8
	return JoinFirst(items, most)
}

// JoinFirst is Join with room for another number of items.
func JoinFirst(items []string, most int) string {
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}

// Count writes n with its noun, as in "1 test" and "2 tests".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Difference returns the ids that only after has, and those that only before has.
func Difference(before, after []string) (added, removed []string) {
	without := func(ids, others []string) []string {
		skip := Set(others)
		return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return skip[id] })
	}
	return without(after, before), without(before, after)
}

// Set returns the given items as a set.
func Set(items []string) map[string]bool {
	set := make(map[string]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// Index returns tests by id.
func Index(tests []Test) map[string]*Test {
	index := make(map[string]*Test, len(tests))
	for i := range tests {
		index[tests[i].ID] = &tests[i]
	}
	return index
}
