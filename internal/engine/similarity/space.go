// Package similarity says how alike two tests are, and which are nearest to one.
//
// Searches reach it through a Space and its Index, which assume no n×n matrix:
// up to ExactLimit tests every pair is considered, and past it only candidates.
package similarity

import (
	"math"
	"sync"
)

// ExactLimit is the largest suite whose neighbours are exact. Its matrix of distances, if it needs one, takes 100 MB.
const ExactLimit = 5000

var far = float32(math.Inf(1))

// metric is one kind of vectors under one measure. Its distance is 1 − cos for
// Cosine, and the distance itself for the others.
type metric interface {
	// blank is true of a test with no vector. Nothing else is asked about such a test.
	blank(i int) bool
	probe() probe
	// rows fills out with the distances from the given tests to every test.
	// With bounds set it may give, negated, a positive lower bound instead.
	rows(tests []int, out []float32, bounds bool)
	bytes() int
}

// sketcher is a metric whose neighbours can come from candidates. All are but inverted.
type sketcher interface{ sketch(nodes []sketch) }

// measureRows is metric.rows, one pair at a time.
func measureRows(p probe, tests []int, out []float32, n int) {
	for r, i := range tests {
		p.from(i)
		for j := range n {
			out[r*n+j] = p.to(j, far)
		}
	}
}

// probe measures from one test to others, with scratch space of its own.
type probe interface {
	from(i int)
	// to returns the distance to j or, negated, a lower bound on it above limit.
	to(j int, limit float32) float32
}

// Space is a suite's tests under one measure. It is safe for concurrent use.
type Space struct {
	metric  metric
	n       int
	angular bool
	sizes   []float32 // nil unless the embedder gave them
	groups  []int32
	exact   bool
	slow    bool // one distance can take long

	matrix func() []uint32 // float32 bits, changed atomically as bounds are refined
	orders func() *orders
	// shortlists are those among all tests.
	shortlists func() []shortlist
}

func newSpace(m metric, n int, angular bool) *Space {
	s := &Space{metric: m, n: n, angular: angular, exact: n <= ExactLimit}
	s.matrix = sync.OnceValue(s.buildMatrix)
	s.orders = sync.OnceValue(s.buildOrders)
	s.shortlists = sync.OnceValue(func() []shortlist { return s.orders().shortlists(s.withText()) })
	return s
}

// Len is the number of tests.
func (s *Space) Len() int { return s.n }

// Blank reports whether test i has no vector. It is like no other test.
func (s *Space) Blank(i int) bool { return s.metric.blank(i) }

// Exact reports whether neighbours are exact.
func (s *Space) Exact() bool { return s.exact }

// Approximate makes neighbours come from candidates whatever the suite's size.
// Call it before the space is used.
func (s *Space) Approximate() { s.exact = false }

// Group says which tests belong together, so that they are among each other's
// candidates. Call it before the space is used.
func (s *Space) Group(groups []int32) { s.groups = groups }

// Bytes estimates the memory that the space holds once it has been searched.
func (s *Space) Bytes() int {
	if _, isInverted := s.metric.(*inverted); s.exact && !isInverted {
		return s.metric.bytes() + 4*s.n*s.n
	}
	return s.metric.bytes() + 200*s.n
}

// Similarity turns a distance into the paper's measure.
func (s *Space) Similarity(distance float32) float64 {
	d := float64(distance)
	switch {
	case distance == far:
		return 0
	case s.angular: // arccos(1 − d), in a form that keeps its digits near 0
		return 1 - 2*math.Asin(math.Sqrt(min(d, 2)/2))/math.Pi
	}
	return 1 / (1 + d)
}

// Sequence returns the numbers from 0 up to n.
func Sequence(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
