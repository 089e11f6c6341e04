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
	// inSection has the same as spoken, by section too, since thousands of tests may have one title.
	inSection map[[2]string][]*suite.Test
	// templates are the titles that a runner fills in, by their first word. That is "" if it has a placeholder.
	templates map[string][]template
	// features has the sections of tests that a runner finds in files, folded.
	features map[string]bool
}

// template is a title with placeholders, and the text around them.
type template struct {
	*suite.Test
	around []string
	// own is how much text it has beside them.
	own int
}

var placeholder = regexp.MustCompile(`<[^<>]+>|\$\{[^{}]+\}`)

// spoken also drops backslashes, which Robot Framework takes out of a name when it runs.
func spoken(s string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.ReplaceAll(s, `\`, "")), " "))
}

// firstWord is "" unless the text goes on after it.
func firstWord(s string) string {
	return s[:strings.IndexByte(s, ' ')+1]
}

func newTitleIndex(tests []suite.Test) *titleIndex {
	x := &titleIndex{
		spoken:    map[string][]*suite.Test{},
		coded:     map[string][]*suite.Test{},
		inSection: map[[2]string][]*suite.Test{},
		templates: map[string][]template{},
		features:  map[string]bool{},
	}
	for i := range tests {
		t := &tests[i]
		title := spoken(t.Title)
		x.spoken[title] = append(x.spoken[title], t)
		coded := fold(title, true)
		x.coded[coded] = append(x.coded[coded], t)
		if placeholder.MatchString(title) {
			around := placeholder.Split(title, -1)
			x.templates[firstWord(around[0])] = append(x.templates[firstWord(around[0])], template{t, around, len(strings.Join(around, ""))})
		}
		key := [2]string{title, fold(t.Section, true)}
		x.inSection[key] = append(x.inSection[key], t)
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
	named := x.named(n, phrase)
	filled := x.filledBy(n, phrase)
	tests := slices.Concat(named, filled)
	if x.namesAFeature(n) {
		tests = slices.DeleteFunc(tests, func(t *suite.Test) bool { return t.Location != "" && !n.isOfSection(t) })
	}
	if n.isOfExample() {
		tests = prefer(tests, func(t *suite.Test) bool { return len(t.Examples) > 0 || slices.Contains(filled, t) })
	}
	tests = n.narrow(tests)
	tests = prefer(tests, func(t *suite.Test) bool { return !slices.Contains(filled, t) })
	return prefer(tests, func(t *suite.Test) bool { return t.Title == phrase })
}

// named returns the tests whose title is a phrase: those of the name's section, if that has any.
func (x *titleIndex) named(n *name, phrase string) []*suite.Test {
	title := spoken(phrase)
	for _, end := range classEnds(n.class) {
		if tests := x.inSection[[2]string{title, end}]; len(tests) > 0 && title != "" && end != "" {
			return tests
		}
	}
	if len(x.spoken[title]) > 0 || !isIdentifier(phrase) || strings.ContainsAny(phrase, "([") {
		return x.spoken[title]
	}
	if tests := x.coded[fold(phrase, true)]; len(tests) > 0 {
		return tests
	}
	return x.coded[fold(testPrefix.ReplaceAllString(phrase, ""), true)]
}

// namesAFeature reports whether the class is a feature of the suite, so that the test cannot be of another.
func (x *titleIndex) namesAFeature(n *name) bool {
	return slices.ContainsFunc(classEnds(n.class), func(end string) bool { return x.features[end] })
}

// filledBy returns the tests whose title gives a phrase, once it has values. Those whose examples have the values beat the others.
func (x *titleIndex) filledBy(n *name, phrase string) []*suite.Test {
	// Outside its own feature, a title must have so much text of its own to be known by.
	const telling = 8
	if n.isOfExample() && (phrase == n.text || placeholder.MatchString(phrase)) {
		return nil // it still has the number of the example, or is not filled in
	}
	phrase = spoken(phrase)
	var tests, confirmed []*suite.Test
	for _, first := range slices.Compact([]string{"", firstWord(phrase)}) {
		for _, t := range x.templates[first] {
			values, ok := t.valuesIn(phrase)
			if !ok || spoken(t.Title) == phrase || t.own < telling && !n.isOfSection(t.Test) {
				continue
			}
			tests = append(tests, t.Test)
			if t.hasExample(values) {
				confirmed = append(confirmed, t.Test)
			}
		}
	}
	if len(confirmed) > 0 {
		return confirmed
	}
	return tests
}

// valuesIn returns what the placeholders must be for the title to be a phrase.
func (t template) valuesIn(phrase string) (values []string, ok bool) {
	last := len(t.around) - 1
	rest, ok := strings.CutPrefix(phrase, t.around[0])
	if !ok {
		return nil, false
	}
	if rest, ok = strings.CutSuffix(rest, t.around[last]); !ok {
		return nil, false
	}
	for _, text := range t.around[1:last] {
		var value string
		if value, rest, ok = strings.Cut(rest, text); !ok {
			return nil, false
		}
		values = append(values, value)
	}
	return append(values, rest), true
}

// hasExample reports whether each value is a cell of a table in the test's steps.
func (t template) hasExample(values []string) bool {
	steps := spoken(t.Steps)
	return !slices.ContainsFunc(values, func(value string) bool { return !strings.Contains(steps, "| "+value+" |") })
}

// NeedsSteps reports whether a Matcher looks at a test's steps.
func NeedsSteps(t *suite.Test) bool { return placeholder.MatchString(t.Title) }
