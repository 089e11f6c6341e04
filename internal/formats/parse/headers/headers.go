// Package headers knows what testers call their columns, sheets and statuses, in several languages.
// The words are data: roles.yaml says what a header can mean, and each file in words/ has one language.
package headers

import (
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"
)

//go:embed roles.yaml words/*.yaml
var files embed.FS

// Role is one thing that a header can mean.
type Role struct {
	Name  string
	Field string
	// Weak ones are too common to show, alone, that a row is a header of tests.
	Weak bool
	// OfResults ones count only in a table of results.
	OfResults bool `yaml:"results"`
	// Rank is lower for the better of two roles with one field.
	Rank int `yaml:"-"`
}

// language is one file of words/. Its words are patterns of a Key, in which <name> stands for one of Parts.
type language struct {
	Parts   map[string]string
	Columns map[string][]string
	Values  map[string][]string
	// Units has the words for each number of seconds. They are no patterns.
	Units map[float64][]string
}

// lexicon is all languages together.
type lexicon struct {
	roles []Role
	// english and foreign have a pattern for each role's name, and values for each kind of value.
	english, foreign, values map[string]*regexp.Regexp
	units                    map[string]float64
}

var known = sync.OnceValue(func() *lexicon {
	l, err := load(files)
	if err != nil {
		panic(fmt.Sprintf("the words that Winnow was built with are damaged: %v", err))
	}
	return l
})

func load(from fs.FS) (*lexicon, error) {
	l := &lexicon{units: map[string]float64{}}
	if err := readYAML(from, "roles.yaml", &l.roles); err != nil {
		return nil, err
	}
	for i := range l.roles {
		l.roles[i].Rank = i
	}
	paths, err := fs.Glob(from, "words/*.yaml")
	if err != nil {
		return nil, err
	}
	english, foreign, values := patterns{}, patterns{}, patterns{}
	for _, path := range paths {
		var one language
		if err := readYAML(from, path, &one); err != nil {
			return nil, err
		}
		for name := range one.Columns {
			if !slices.ContainsFunc(l.roles, func(r Role) bool { return r.Name == name }) {
				return nil, fmt.Errorf("%s: there is no role %q", path, name)
			}
		}
		if path == "words/en.yaml" {
			english.add(one.Columns, one.Parts)
		} else {
			foreign.add(one.Columns, one.Parts)
		}
		values.add(one.Values, one.Parts)
		for seconds, words := range one.Units {
			for _, word := range words {
				l.units[word] = seconds
			}
		}
	}
	l.english = english.compile()
	l.foreign = foreign.compile()
	l.values = values.compile()
	return l, nil
}

func readYAML(from fs.FS, path string, into any) error {
	data, err := fs.ReadFile(from, path)
	if err == nil {
		err = yaml.Unmarshal(data, into)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// patterns has the alternatives for each name.
type patterns map[string][]string

func (p patterns) add(words map[string][]string, parts map[string]string) {
	var pairs []string
	for name, part := range parts {
		pairs = append(pairs, "<"+name+">", "(?:"+part+")")
	}
	expander := strings.NewReplacer(pairs...)
	for name, list := range words {
		for _, word := range list {
			p[name] = append(p[name], fold(strings.ReplaceAll(expander.Replace(word), " ", "")))
		}
	}
}

func (p patterns) compile() map[string]*regexp.Regexp {
	compiled := map[string]*regexp.Regexp{}
	for name, list := range p {
		compiled[name] = regexp.MustCompile("^(?:" + strings.Join(list, "|") + ")$")
	}
	return compiled
}

func isASCII(s string) bool { return utf8.RuneCountInString(s) == len(s) }

// fold takes accents away, since people leave them out.
func fold(s string) string {
	if isASCII(s) {
		return s
	}
	bare := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(s))
	return strings.ReplaceAll(norm.NFC.String(bare), "ß", "ss")
}

// Key keeps a header's letters, in lower case and with no accents, so that "Step 2: Action" and step_action are one.
func Key(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, fold(header))
}

// Of returns the role of a header in a table of tests.
func Of(header string) (Role, bool) {
	const mostRecent = 4096
	recent.Lock()
	defer recent.Unlock()
	answer, isRecent := recent.answers[header]
	if !isRecent {
		if len(recent.answers)%mostRecent == 0 {
			recent.answers = map[string]roleOfHeader{}
		}
		answer.role, answer.isKnown = known().find(header, false)
		recent.answers[strings.Clone(header)] = answer
	}
	return answer.role, answer.isKnown
}

// recent has the last answers of Of, since a page has the same few labels in each of its tests.
var recent struct {
	sync.Mutex
	answers map[string]roleOfHeader
}

type roleOfHeader struct {
	role    Role
	isKnown bool
}

// OfResult returns the role of a header that only a table of results has.
func OfResult(header string) (Role, bool) { return known().find(header, true) }

// find tries the whole header, and then its parts, as in "Dauer (min)" or "步骤 / Steps".
func (l *lexicon) find(header string, ofResults bool) (Role, bool) {
	key := Key(header)
	if strings.HasSuffix(header, "#") && key != "" {
		key += "no"
	}
	if role, ok := l.match(key, ofResults, true); ok {
		return role, true
	}
	parts := strings.FieldsFunc(header, func(r rune) bool { return strings.ContainsRune("/\n([（【", r) })
	for _, part := range parts {
		if len(parts) == 1 || Key(part) == "" {
			continue
		}
		// English has its own patterns for headers of several parts, such as "Steps (Status)".
		if role, ok := l.match(Key(part), ofResults, !isASCII(header)); ok {
			return role, true
		}
	}
	return Role{}, false
}

func (l *lexicon) match(key string, ofResults, inEnglishToo bool) (Role, bool) {
	for _, role := range l.roles {
		if role.OfResults == ofResults && (inEnglishToo && matches(l.english[role.Name], key) || matches(l.foreign[role.Name], key)) {
			return role, true
		}
	}
	return Role{}, false
}

func matches(pattern *regexp.Regexp, key string) bool {
	return pattern != nil && pattern.MatchString(key)
}

// Kind is a kind of value that words can stand for.
type Kind string

// The kinds of value that have words.
const (
	Passed  Kind = "passed"
	Failed  Kind = "failed"
	Blocked Kind = "blocked"
	Skipped Kind = "skipped"
	// Qualifier says who or what ran a test, and Doubt that a pass may be none.
	Qualifier Kind = "qualifier"
	Doubt     Kind = "doubt"
	// Retired is the state of a test that is no longer run.
	Retired Kind = "retired"
	Yes     Kind = "yes"
	No      Kind = "no"
	// Uncovered stands where a requirement has no test.
	Uncovered Kind = "uncovered"
	// DefectID is the id of a report, which may have steps and still be no test.
	DefectID Kind = "defect-id"
	// TestFamily is the letters of an id that is surely a test's.
	TestFamily Kind = "test-family"
	// Aside is the name of a sheet or the heading of a table that is about tests, and lists none.
	Aside Kind = "aside"
	// RequirementsSheet is the name of a sheet that lists requirements.
	RequirementsSheet Kind = "requirements-sheet"
)

// Is reports whether a cell is a word of some kind.
func Is(kind Kind, cell string) bool {
	const longest = 200
	return len(cell) <= longest && matches(known().values[string(kind)], Key(cell))
}

// Seconds returns how many seconds a unit of time has, or 0 if the word is no unit. The word is in lower case.
func Seconds(unit string) float64 { return known().units[unit] }
