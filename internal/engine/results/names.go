package results

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/suite"
)

// name is a runner's name for a test, taken apart.
type name struct {
	// whole has what the title may be if nothing is in front of it, likeliest first.
	whole []string
	// example is the row of an outline, such as "2.1". ordinal counts rows through all blocks, from 1. Either may be unknown.
	example string
	ordinal int

	text     string
	class    string
	location suite.Location
}

// exampleMarks are the ways in which runners number or describe the examples of an outline.
// Each gives the rest of the name as `title`, and may give `example`, `ordinal` and the title with its values, `filled`.
var exampleMarks = compile(
	`^(?P<title>.*?)(?:^| - )(?:Example )?#(?P<example>\d+\.\d+)(?:: (?P<filled>.*))?$`, // Cucumber
	`^(?P<title>.*?) -- @(?P<example>\d+\.\d+)(?: .*)?$`,                                // behave
	`^\[(?:\d+(?:\.(?P<ordinal>\d+))?:\d+)\] (?P<title>.*)$`,                            // Karate
	`^(?P<title>.*?) \(outline example ?:.*\)$`,                                         // Cucumber for Ruby
	`^(?P<title>.*?) \([Ee]xample #?(?P<ordinal>\d+)\)$`,                                // Cypress
	`^(?P<title>.*?)(?:^|(?: [-›>])? )(?:Example )?#(?P<ordinal>\d+)$`,                  // Behat, godog, Playwright
	`^(?P<title>.*?) with data set .*$`,                                                 // PHPUnit
	`^(?P<title>[^\s(\[]+) ?[(\[].*[)\]]$`,                                              // pytest, JUnit, NUnit
	`^(?P<title>.*?\S)\(.*\)$`,                                                          // SpecFlow, Reqnroll
	`^(?P<title>\S+?)_(?:\w+_)?Variant\d+$`,                                             // the same on MSTest
	`^(?P<title>\S+)/\d+(?:\s+# .*)?$`,                                                  // GoogleTest, also as CTest names it
	`^(?P<title>.* .*)_(?P<ordinal>\d+)$`,                                               // Cucumber for Java before 7
)

func compile(patterns ...string) (compiled []*regexp.Regexp) {
	for _, pattern := range patterns {
		compiled = append(compiled, regexp.MustCompile(pattern))
	}
	return compiled
}

func parseName(r *suite.Result) *name {
	n := &name{text: r.Test, class: r.Class, location: suite.ParseLocation(r.Location).Slashed(), whole: []string{r.Test}}
	for _, mark := range exampleMarks {
		if found := mark.FindStringSubmatch(r.Test); found != nil {
			n.readMark(func(group string) string {
				if at := mark.SubexpIndex(group); at > 0 {
					return found[at]
				}
				return ""
			})
			break
		}
	}
	// GoogleTest lets an example have a name. Its class then has that of the examples in front.
	if title, _, ok := strings.Cut(r.Test, "/"); ok && len(n.whole) == 1 && strings.Contains(r.Class, "/") && isIdentifier(r.Test) {
		n.whole = append(n.whole, title)
	}
	return n
}

// hook is how Mocha and Cypress name the failure of one, with the test that it ran for.
var hook = regexp.MustCompile(`"(?:before|after) (?:each|all)" hook(?::.*?)? for "(.*)"$`)

// withoutHook returns the name that the hook's test would have.
func withoutHook(name string) string { return hook.ReplaceAllString(name, "$1") }

func (n *name) readMark(group func(string) string) {
	n.example = group("example")
	n.ordinal, _ = strconv.Atoi(group("ordinal")) // 0 if it has none
	title := group("title")
	if title == "" {
		title = n.class
	}
	n.whole = append(n.whole, title)
	// Cucumber puts the name of the block of examples, if it has one, after the title.
	if n.example != "" && !strings.Contains(n.text, " -- @") {
		for at := strings.LastIndex(title, " - "); at > 0; at = strings.LastIndex(title[:at], " - ") {
			n.whole = append(n.whole, title[:at])
		}
	}
	if group("filled") != "" {
		n.whole = append(n.whole, group("filled"))
	}
}

func (n *name) isOfExample() bool { return n.example != "" || n.ordinal > 0 }

// sure returns those of whole that beat an id within the name. Brackets that were cut off may have held one.
func (n *name) sure() []string {
	if n.isOfExample() {
		return n.whole
	}
	return n.whole[:1]
}

var (
	// inSentence and inIdentifier part a title from the feature, rule, class or file in front of it.
	inSentence   = regexp.MustCompile(` [-›>»/] |::|: `)
	inIdentifier = regexp.MustCompile(`::|[.#/]`)
)

// tails returns what the title may be if something is in front of it, longest first.
func (n *name) tails() (tails []string) {
	for _, phrase := range n.whole {
		separator := inSentence
		if isIdentifier(phrase) {
			separator = inIdentifier
		}
		for _, at := range separator.FindAllStringIndex(phrase, -1) {
			tails = append(tails, phrase[at[1]:])
		}
		if rest, ok := strings.CutPrefix(phrase, n.class+" "); ok {
			tails = append(tails, rest)
		}
	}
	if n.class != "" && strings.HasSuffix(n.text, " "+n.class) { // Mocha's reporter has them the other way round
		tails = append(tails, parseName(&suite.Result{Test: n.class}).whole...)
	}
	slices.SortStableFunc(tails, func(a, b string) int { return len(b) - len(a) })
	return tails
}

// isIdentifier reports whether a name is one in code, which has lost the spaces and signs of its title.
func isIdentifier(s string) bool {
	start, _, _ := strings.Cut(s, "(")
	start, _, _ = strings.Cut(start, "[")
	start = strings.TrimSpace(start)
	return start != "" && !strings.Contains(start, " ")
}

// fold keeps the letters and digits of a text, in lower case if that is asked for.
func fold(s string, lower bool) string {
	return strings.Map(func(r rune) rune {
		switch {
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			return -1
		case lower:
			return unicode.ToLower(r)
		}
		return r
	}, s)
}
