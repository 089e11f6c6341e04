package results

import (
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// titleIndex has tests by their titles.
type titleIndex struct {
	// spoken ignores letter case and spacing, and coded all but letters and digits.
	spoken map[string][]*suite.Test
	coded  map[string][]*suite.Test
	// templates are the titles that a runner fills in.
	templates []template
	// features has the sections of tests that a runner finds in files, folded.
	features map[string]bool
}

// template is a title with placeholders, and the text around them.
type template struct {
	*suite.Test
	around []string
}

var placeholder = regexp.MustCompile(`<[^<>]+>|\$\{[^{}]+\}`)

func spoken(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), " ")) }

func newTitleIndex(tests []suite.Test) *titleIndex {
	x := &titleIndex{spoken: map[string][]*suite.Test{}, coded: map[string][]*suite.Test{}, features: map[string]bool{}}
	for i := range tests {
		t := &tests[i]
		title := spoken(t.Title)
		x.spoken[title] = append(x.spoken[title], t)
		coded := fold(title, true)
		x.coded[coded] = append(x.coded[coded], t)
		if placeholder.MatchString(title) {
			x.templates = append(x.templates, template{t, placeholder.Split(title, -1)})
		}
		if t.Location != "" && t.Section != "" {
			x.features[fold(t.Section, true)] = true
		}
	}
	delete(x.spoken, "")
	delete(x.coded, "")
	return x
}

// testPrefix is what makes a function a test.
var testPrefix = regexp.MustCompile(`^[Tt]est_*`)

// find returns the tests that a phrase of a name is the title of. If they are several, nothing in the name tells them apart.
func (x *titleIndex) find(n *name, phrase string) []*suite.Test {
	named := x.spoken[spoken(phrase)]
	if len(named) == 0 && isIdentifier(phrase) && !strings.ContainsAny(phrase, "([") {
		named = x.coded[fold(phrase, true)]
		if len(named) == 0 {
			named = x.coded[fold(testPrefix.ReplaceAllString(phrase, ""), true)]
		}
	}
	tests := slices.Concat(named, x.filledBy(n, phrase))
	if x.namesAFeature(n) {
		tests = slices.DeleteFunc(tests, func(t *suite.Test) bool { return t.Location != "" && !n.isOfSection(t) })
	}
	tests = n.narrow(tests)
	tests = prefer(tests, func(t *suite.Test) bool { return slices.Contains(named, t) })
	return prefer(tests, func(t *suite.Test) bool { return t.Title == phrase })
}

// namesAFeature reports whether the class is a feature of the suite, so that the test cannot be of another.
func (x *titleIndex) namesAFeature(n *name) bool {
	return slices.ContainsFunc(classEnds(n.class), func(end string) bool { return x.features[end] })
}

// filledBy returns the tests whose title gives a phrase, once it has values.
func (x *titleIndex) filledBy(n *name, phrase string) (tests []*suite.Test) {
	// Outside its own feature, a title must have so much text of its own to be known by.
	const telling = 8
	if phrase == n.text && len(n.whole) > 1 && (n.example != "" || n.ordinal > 0) {
		return nil // a placeholder at the end would take in the number of the example
	}
	phrase = spoken(phrase)
	for _, t := range x.templates {
		if spoken(t.Title) != phrase && t.gives(phrase) && (len(strings.Join(t.around, "")) >= telling || n.isOfSection(t.Test)) {
			tests = append(tests, t.Test)
		}
	}
	return tests
}

func (t template) gives(phrase string) bool {
	last := len(t.around) - 1
	rest, starts := strings.CutPrefix(phrase, t.around[0])
	rest, ends := strings.CutSuffix(rest, t.around[last])
	if !starts || !ends {
		return false
	}
	for _, text := range t.around[1:last] {
		var found bool
		if _, rest, found = strings.Cut(rest, text); !found {
			return false
		}
	}
	return true
}
