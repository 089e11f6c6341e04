package match

import (
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// What a word counts for in a test, beside 1 + ln(count) for its steps.
const (
	inTitle       = 1.5
	inRequirement = 5
)

// bareKey is an id with no word in it. As words, the key in "APP-7: tidy up" would match every requirement of APP.
var bareKey = regexp.MustCompile(`^[A-Z][A-Z0-9]*[-_]\d+$`)

// row has the distinct terms of a test. weights is nil if each weighs 1.
type row struct {
	keys    []key
	weights []float32
}

func (r row) weight(i int) float32 {
	if r.weights == nil {
		return 1
	}
	return r.weights[i]
}

// testReader is one goroutine's scratch space for reading tests.
type testReader struct {
	lexer
	titles map[string]string
	// words has those of the test in hand, and places where it has each.
	words   set
	places  []places
	phrases set
	line    []word
}

func newTestReader(titles map[string]string) *testReader {
	return &testReader{lexer: lexer{}, titles: titles}
}

type places struct {
	steps       int32
	title       bool
	requirement bool
}

func (p places) weight() (weight float32) {
	if p.steps > 0 {
		weight += 1 + float32(math.Log(float64(p.steps)))
	}
	if p.title {
		weight += inTitle
	}
	if p.requirement {
		weight += inRequirement
	}
	return weight
}

func (r *testReader) read(t *suite.Test) (words, pairs row) {
	r.scan(t.Title, func(p *places) { p.title = true })
	for line := range strings.Lines(t.Steps) {
		r.scan(line, func(p *places) { p.steps++ })
	}
	for _, id := range t.Requirements {
		if !bareKey.MatchString(id) {
			r.scan(id, func(p *places) { p.requirement = true })
		}
		r.scan(r.titles[id], func(p *places) { p.requirement = true })
	}
	words = row{keys: r.words.take(), weights: make([]float32, len(r.places))}
	for i, p := range r.places {
		words.weights[i] = p.weight()
	}
	r.places = r.places[:0]
	return words, row{keys: r.phrases.take()}
}

// scan notes the words and the pairs of a line.
func (r *testReader) scan(line string, note func(*places)) {
	r.line = r.line[:0]
	for token := range text.All(line) {
		known := r.of(token)
		r.line = append(r.line, known.parts...)
		for _, w := range known.words {
			at := r.words.add(w.key)
			if at == len(r.places) {
				r.places = append(r.places, places{})
			}
			note(&r.places[at])
		}
	}
	r.addPhrases(pairsOf(r.line))
}

// addPhrases leaves out those with a withheld word, so that no phrase with one matches.
func (r *testReader) addPhrases(phrases iter.Seq[phrase]) {
	for p := range phrases {
		if !p.isWithheld {
			r.phrases.add(p.key)
		}
	}
}

// runsOfTests returns those of each one's steps. It takes over those that have an origin among the earlier ones, which may be nil.
func runsOfTests(tests []suite.Test, origins []int32, earlier *[]row) []row {
	rows := make([]row, len(tests))
	parallel.Workers(len(tests), func() func(int) {
		r := newTestReader(nil)
		return func(t int) {
			if earlier != nil && origins[t] >= 0 {
				rows[t] = (*earlier)[origins[t]]
				return
			}
			for line := range strings.Lines(tests[t].Steps) {
				r.line = r.appendParts(r.line[:0], line)
				r.addPhrases(runsOf(r.line))
			}
			rows[t].keys = r.phrases.take()
		}
	})
	return rows
}

// set lists distinct keys as they come. The zero set is empty.
type set struct {
	keys   []key
	places map[key]int
}

// add returns the key's place in the list.
func (s *set) add(k key) int {
	at, ok := s.places[k]
	if ok {
		return at
	}
	if s.places == nil {
		s.places = map[key]int{}
	}
	s.places[k] = len(s.keys)
	s.keys = append(s.keys, k)
	return len(s.keys) - 1
}

// take returns the list, and empties the set.
func (s *set) take() []key {
	const small = 1 << 10
	keys := slices.Clone(s.keys)
	if len(keys) > small { // clearing takes as long as the map was ever large
		s.places = nil
	}
	clear(s.places)
	s.keys = s.keys[:0]
	return keys
}
