// Package search chooses which tests to keep. It knows tests and requirements
// only by number, and never sees a fault.
package search

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/winnow/winnow/internal/engine/similarity"
)

// Status is what the rules say of a test.
type Status uint8

// The statuses.
const (
	Free   Status = iota // the search decides
	Pinned               // always kept
	Barred               // never kept
)

// Problem is a suite and its rules. The budget is not part of it, so that work
// done for one budget serves the next. Its fields must not change once it is used.
type Problem struct {
	Space  *similarity.Space `memo:"-"`
	Status []Status
	// Covers lists the requirements of each test; a barred test has none.
	Covers [][]int32
	// Need is how many tests each requirement must keep: at most as many as it has.
	Need []int32
	// Cost is what each test takes of a time budget, above 0. If it is nil, budgets count tests.
	Cost []int64
	// Importance is the logarithm of how much more a test would be missed than its text says. It may be nil.
	Importance []float64
	// Requires lists the tests that each needs before it, with no cycle and none barred. It may be nil.
	Requires [][]int32

	prepared `memo:"-"`
}

// prepared is what follows from a Problem's other fields.
type prepared struct {
	once  sync.Once
	tests [][]int32 // the free tests of each requirement
	free  []int32
	cover []int32
	// lists are the last that the genetic search made.
	lists atomic.Pointer[neighbourLists]
}

func (p *Problem) prepare() {
	p.once.Do(func() {
		p.tests = make([][]int32, len(p.Need))
		for t, status := range p.Status {
			if status == Free {
				p.free = append(p.free, int32(t))
				for _, r := range p.Covers[t] {
					p.tests[r] = append(p.tests[r], int32(t))
				}
			}
		}
		p.cover = p.smallestCover()
	})
}

// With returns a copy of the problem that a function has changed. It must put new slices in the place of those that it changes.
func (p *Problem) With(change func(*Problem)) *Problem {
	changed := &Problem{Space: p.Space, Status: p.Status, Covers: p.Covers, Need: p.Need, Cost: p.Cost, Importance: p.Importance, Requires: p.Requires}
	change(changed)
	return changed
}

// Cover returns the cheapest selection found that has every pinned test and meets every need. It leaves out what those require.
func (p *Problem) Cover() []int32 {
	p.prepare()
	return p.cover
}

// Total is the cost of the given tests.
func (p *Problem) Total(tests []int32) (total int64) {
	for _, t := range tests {
		total += p.cost(t)
	}
	return total
}

func (p *Problem) cost(t int32) int64 {
	if p.Cost == nil {
		return 1
	}
	return p.Cost[t]
}

// backbone is the part of the cover that a selection must start from to be sure
// of ending no dearer. When budgets count tests, those with one requirement can
// stand in for each other, and so are left to the search.
func (p *Problem) backbone() (tests []int32) {
	for _, t := range p.Cover() {
		if p.Cost != nil || len(p.Covers[t]) > 1 {
			tests = append(tests, t)
		}
	}
	return tests
}

// random returns the generator for one use of a seed.
func random(seed int64, use uint64) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(seed), use*0x9E3779B97F4A7C15+1))
}
