// Package match finds the tests whose words are like those of a change. It is
// TF-IDF over stems and their phrases, with identifiers and paths split into words.
package match

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/winnow/winnow/internal/engine/wording"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// Index has the tests of each term and of each requirement. It is safe for concurrent use.
type Index struct {
	tests int
	// tables has one for each part. That of Strings is made only once a diff needs it.
	tables [Parts]func() *table
	linked map[string][]int32
	// words and pairs have those of each test, as it was read under titles.
	words, pairs []row
	titles       map[string]string
	// runs has those of each test, once the table of Strings is made.
	runs atomic.Pointer[[]row]
}

// NewIndex indexes tests, which their places then number. titles has those of requirements, by id.
func NewIndex(ctx context.Context, tests []suite.Test, titles map[string]string) (*Index, error) {
	return new(Index).Next(ctx, tests, slices.Repeat([]int32{-1}, len(tests)), titles)
}

// Next is NewIndex, but does not read the tests that x has. origins has the place there of each, or -1.
func (x *Index) Next(ctx context.Context, tests []suite.Test, origins []int32, titles map[string]string) (*Index, error) {
	n := len(tests)
	next := &Index{tests: n, linked: map[string][]int32{}, words: make([]row, n), pairs: make([]row, n), titles: titles}
	isRetitled := func(id string) bool { return titles[id] != x.titles[id] }
	parallel.Workers(n, func() func(int) {
		r := newTestReader(titles)
		return func(t int) {
			if origins[t] >= 0 && !slices.ContainsFunc(tests[t].Requirements, isRetitled) {
				next.words[t], next.pairs[t] = x.words[origins[t]], x.pairs[origins[t]]
			} else if ctx.Err() == nil {
				next.words[t], next.pairs[t] = r.read(&tests[t])
			}
		}
	})
	earlierRuns := x.runs.Load()
	next.tables = [Parts]func() *table{
		Words: sync.OnceValue(func() *table { return invert(next.words) }),
		Pairs: sync.OnceValue(func() *table { return invert(next.pairs) }),
		Strings: sync.OnceValue(func() *table {
			runs := runsOfTests(tests, origins, earlierRuns)
			next.runs.Store(&runs)
			return invert(runs)
		}),
	}
	parallel.For(int(Strings), func(part int) { next.tables[part]() })
	for t := range tests {
		for _, id := range tests[t].Requirements {
			next.linked[id] = append(next.linked[id], int32(t))
		}
	}
	return next, ctx.Err()
}

// table has the tests of each term of one part, in order. Each test has a length of 1.
type table struct {
	numbers wording.Table[int32]
	// Those of the term with a number start at starts[number].
	postings []posting
	starts   []int
}

// posting is the weight of a term in a test.
type posting struct {
	test   int32
	weight float32
}

func (t *table) of(k key) []posting {
	number, ok := t.numbers.Get(uint64(k))
	if !ok {
		return nil
	}
	return t.postings[t.starts[number]:t.starts[number+1]]
}

// invert turns the terms of each test into the tests of each term.
func invert(rows []row) *table {
	t := &table{starts: []int{0}}
	numbers, counts := t.number(rows)
	rarities := make([]float32, len(counts))
	for number, count := range counts {
		rarities[number] = float32(rarity(count, len(rows)))
		t.starts = append(t.starts, t.starts[number]+count)
	}
	t.postings = make([]posting, len(numbers))
	free := slices.Clone(t.starts)
	for test, r := range rows {
		own := numbers[:len(r.keys)]
		numbers = numbers[len(own):]
		var squares float64
		for i, number := range own {
			weight := float64(r.weight(i) * rarities[number])
			squares += weight * weight
		}
		length := float32(math.Sqrt(squares))
		for i, number := range own {
			t.postings[free[number]] = posting{int32(test), r.weight(i) * rarities[number] / length}
			free[number]++
		}
	}
	return t
}

// number returns the numbers of the terms of one row after another, and how many rows have each.
func (t *table) number(rows []row) (numbers []int32, counts []int) {
	size := 0
	for _, r := range rows {
		size += len(r.keys)
	}
	numbers = make([]int32, 0, size)
	for _, r := range rows {
		for _, k := range r.keys {
			number, ok := t.numbers.Get(uint64(k))
			if !ok {
				number = int32(len(counts))
				t.numbers.Add(uint64(k), number)
				counts = append(counts, 0)
			}
			counts[number]++
			numbers = append(numbers, number)
		}
	}
	return numbers, counts
}

// rarity is the root of the inverse document frequency of a term that some of so many tests have. It is above 0.
func rarity(holders, tests int) float64 {
	return math.Sqrt(math.Log(float64(tests+1) / (float64(holders) + 0.5)))
}
