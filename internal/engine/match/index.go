// Package match finds the tests whose words are like those of a change. It is
// TF-IDF over stems, with identifiers and paths split into words.
package match

import (
	"context"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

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

// Index has the tests of each word and of each requirement. It is safe for concurrent use.
type Index struct {
	tests int
	// numbers has the number of each stem, and postings its tests, in order.
	numbers  map[string]int32
	postings [][]posting
	linked   map[string][]int32
	// rows has the words of each test, as it was read under titles.
	rows   [][]posting
	titles map[string]string
	// runs returns the same of the runs of words in the tests' steps. Only a diff needs it.
	runs func() *Index
}

// posting is a weight: of a word in the given test, or in a test of the given word.
type posting struct {
	of     int32
	weight float32
}

// NewIndex indexes tests, which their places then number. titles has those of requirements, by id.
func NewIndex(ctx context.Context, tests []suite.Test, titles map[string]string) (*Index, error) {
	return new(Index).Next(ctx, tests, slices.Repeat([]int32{-1}, len(tests)), titles)
}

// Next is NewIndex, but does not read the tests that x has. origins has the place there of each, or -1.
func (x *Index) Next(ctx context.Context, tests []suite.Test, origins []int32, titles map[string]string) (*Index, error) {
	shared := &dictionary{numbers: map[string]int32{}}
	maps.Copy(shared.numbers, x.numbers)
	isRetitled := func(id string) bool { return titles[id] != x.titles[id] }
	rows := make([][]posting, len(tests))
	parallel.Workers(len(tests), func() func(int) {
		r := &testReader{dictionary: shared, titles: titles, tokens: map[string][]int32{}}
		return func(t int) {
			if origins[t] >= 0 && !slices.ContainsFunc(tests[t].Requirements, isRetitled) {
				rows[t] = x.rows[origins[t]]
			} else if ctx.Err() == nil {
				rows[t] = r.read(&tests[t])
			}
		}
	})
	x = &Index{tests: len(tests), numbers: shared.numbers, linked: map[string][]int32{}, rows: rows, titles: titles}
	x.runs = sync.OnceValue(func() *Index { return indexOfRuns(tests) })
	x.invert(rows)
	for t := range tests {
		for _, id := range tests[t].Requirements {
			x.linked[id] = append(x.linked[id], int32(t))
		}
	}
	return x, ctx.Err()
}

// invert turns the words of each test into the tests of each word, and gives each test a length of 1.
func (x *Index) invert(rows [][]posting) {
	counts := make([]int, len(x.numbers))
	for _, row := range rows {
		for _, p := range row {
			counts[p.of]++
		}
	}
	rarities := make([]float64, len(counts))
	x.postings = make([][]posting, len(counts))
	for number, count := range counts {
		rarities[number] = x.rarity(count)
		x.postings[number] = make([]posting, 0, count)
	}
	for t, row := range rows {
		var squares float64
		for _, p := range row {
			weight := float64(p.weight) * rarities[p.of]
			squares += weight * weight
		}
		length := math.Sqrt(squares)
		for _, p := range row {
			weight := float64(p.weight) * rarities[p.of] / length
			x.postings[p.of] = append(x.postings[p.of], posting{int32(t), float32(weight)})
		}
	}
}

// rarity is the inverse document frequency of a word that so many tests have. It is above 0.
func (x *Index) rarity(tests int) float64 {
	return math.Log(float64(x.tests+1) / (float64(tests) + 0.5))
}

// dictionary numbers stems in the order that goroutines meet them, so nothing may depend on that order.
type dictionary struct {
	mu      sync.Mutex
	numbers map[string]int32
}

func (d *dictionary) number(stem string) int32 {
	d.mu.Lock()
	defer d.mu.Unlock()
	number, ok := d.numbers[stem]
	if !ok {
		number = int32(len(d.numbers))
		d.numbers[strings.Clone(stem)] = number
	}
	return number
}

// testReader is one goroutine's scratch space for reading tests.
type testReader struct {
	*dictionary
	titles map[string]string
	// tokens has the stems of each token that was met.
	tokens map[string][]int32
	// found has where the test in hand has each stem, and order those that it has.
	found []places
	order []int32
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

func (r *testReader) read(t *suite.Test) []posting {
	r.scan(t.Title, func(p *places) { p.title = true })
	r.scan(t.Steps, func(p *places) { p.steps++ })
	for _, id := range t.Requirements {
		if !bareKey.MatchString(id) {
			r.scan(id, func(p *places) { p.requirement = true })
		}
		r.scan(r.titles[id], func(p *places) { p.requirement = true })
	}
	row := make([]posting, len(r.order))
	for i, number := range r.order {
		row[i] = posting{number, r.found[number].weight()}
		r.found[number] = places{}
	}
	r.order = r.order[:0]
	return row
}

func (r *testReader) scan(s string, note func(*places)) {
	for token := range text.All(s) {
		for _, number := range r.stemsOf(token) {
			if r.found[number] == (places{}) {
				r.order = append(r.order, number)
			}
			note(&r.found[number])
		}
	}
}

func (r *testReader) stemsOf(token string) []int32 {
	numbers, ok := r.tokens[token]
	if ok {
		return numbers
	}
	for _, w := range wordsOf(token) {
		number := r.number(w.stem)
		numbers = append(numbers, number)
		for int(number) >= len(r.found) {
			r.found = append(r.found, places{})
		}
	}
	r.tokens[token] = numbers
	return numbers
}
