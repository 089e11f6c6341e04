package similarity

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/winnow/winnow/internal/support/parallel"
)

// Neighbour is a test near another.
type Neighbour struct {
	Test     int32
	Distance float32
}

func compare(a, b Neighbour) int {
	if a.Distance != b.Distance {
		return cmp.Compare(a.Distance, b.Distance)
	}
	return cmp.Compare(a.Test, b.Test)
}

// Index is a set of tests that can shrink, among which Finders look for
// neighbours. Finders may run side by side while nothing is removed.
type Index struct {
	space  *Space
	ctx    context.Context
	member []bool

	// These give candidates. shortlists are of use only until a test is removed.
	links      func() []links
	shortlists []shortlist
}

// Index returns an index of the tests for which in is true, less the blank ones.
// Once ctx ends, its finders give up at once, and what they return is of no use.
func (s *Space) Index(ctx context.Context, in func(i int) bool) *Index {
	x := &Index{space: s, ctx: ctx, member: make([]bool, s.n)}
	for i := range x.member {
		x.member[i] = in(i) && !s.Blank(i)
	}
	if s.exact {
		return x
	}
	x.links = sync.OnceValue(func() []links { return s.orders().link(x.member) })
	if slices.Equal(x.member, s.withText()) {
		x.shortlists = s.shortlists()
	} else {
		x.shortlists = s.orders().shortlists(x.member)
	}
	return x
}

// withText is true of each test that is not blank.
func (s *Space) withText() []bool {
	member := make([]bool, s.n)
	for i := range member {
		member[i] = !s.Blank(i)
	}
	return member
}

// Remove takes test i out of the index.
func (x *Index) Remove(i int32) {
	if x.member[i] && x.links != nil {
		unlink(x.links(), i)
		x.shortlists = nil
	}
	x.member[i] = false
}

// Finder looks for neighbours in an Index. It is not safe for concurrent use.
type Finder struct {
	*Index
	probe      probe
	sizes      []float32
	best, open []Neighbour
	reached    []Neighbour
	k          int
}

// Finder returns a finder of the nearest tests.
func (x *Index) Finder() *Finder { return &Finder{Index: x, probe: x.space.metric.probe()} }

// StandIns returns a finder of the tests that best stand in for a test. Where the
// embedder gives sizes that is not mutual, for a test stands in better for a
// smaller one than for a larger: the cosine from i to j is scaled by j's size
// over the mean of both. Otherwise it is a Finder like any other.
func (x *Index) StandIns() *Finder {
	f := x.Finder()
	f.sizes = x.space.sizes
	return f
}

// Nearest returns up to k members nearest to test i, nearest first, and never i
// itself. A blank test has none. The result is valid until the next call.
func (f *Finder) Nearest(i int32, k int) []Neighbour {
	f.best, f.open, f.k = f.best[:0], f.open[:0], k
	inverted, isInverted := f.probe.(*invertedProbe)
	switch {
	case f.space.Blank(int(i)) || f.ctx.Err() != nil:
	case isInverted:
		f.search(inverted, i)
	case f.space.exact:
		f.scan(i)
	default:
		f.probe.from(int(i))
		for _, c := range f.candidates(i) {
			if f.space.slow && f.ctx.Err() != nil {
				break
			}
			if d := f.probe.to(int(c.Test), f.worst()); d >= 0 {
				f.offer(i, c.Test, d)
			}
		}
	}
	return f.best
}

// scan considers every member. Where the matrix has only a bound, it measures in
// the order of the bounds until none can matter, and notes what it learnt.
func (f *Finder) scan(i int32) {
	n, matrix := f.space.n, f.space.matrix()
	row := matrix[int(i)*n:][:n]
	// Nothing beyond this can matter. With sizes anything can, since they may bring a test nearer.
	reach := far
	for j, in := range f.member[:n] {
		d := math.Float32frombits(atomic.LoadUint32(&row[j]))
		if d > reach || !in || j == int(i) {
			continue
		}
		if d >= 0 {
			f.offer(i, int32(j), d)
		} else if -d <= f.worst() {
			f.open = append(f.open, Neighbour{int32(j), -d})
		}
		if f.sizes == nil {
			reach = f.worst()
		}
	}
	if len(f.open) == 0 {
		return
	}
	f.probe.from(int(i))
	measure := func(j int32) {
		if f.ctx.Err() != nil {
			return
		}
		d := f.probe.to(int(j), f.worst())
		atomic.StoreUint32(&row[j], math.Float32bits(d))
		atomic.StoreUint32(&matrix[int(j)*n+int(i)], math.Float32bits(d))
		if d >= 0 {
			f.offer(i, j, d)
		}
	}
	// The lowest few bounds go first, since they rule most others out before any sorting.
	lowest := make([]Neighbour, 0, f.k)
	for _, c := range f.open {
		lowest = keepLeast(lowest, c, f.k)
	}
	for _, c := range lowest {
		if c.Distance <= f.worst() {
			measure(c.Test)
		}
	}
	f.open = slices.DeleteFunc(f.open, func(c Neighbour) bool { return c.Distance > f.worst() || compare(c, lowest[len(lowest)-1]) <= 0 })
	slices.SortFunc(f.open, compare)
	for _, c := range f.open {
		if c.Distance > f.worst() {
			break
		}
		measure(c.Test)
	}
}

func (f *Finder) worst() float32 {
	if len(f.best) < f.k {
		return far
	}
	return f.best[f.k-1].Distance
}

func (f *Finder) offer(i, j int32, d float32) {
	if f.sizes != nil {
		d = 1 - (1-d)*2*f.sizes[j]/(f.sizes[i]+f.sizes[j])
	}
	if d <= f.worst() {
		f.best = keepLeast(f.best, Neighbour{j, d}, f.k)
	}
}

// keepLeast adds c to a sorted list of at most k, unless the list has it.
func keepLeast(list []Neighbour, c Neighbour, k int) []Neighbour {
	at := len(list)
	for at > 0 && (c.Distance < list[at-1].Distance || c.Distance == list[at-1].Distance && c.Test < list[at-1].Test) {
		at--
	}
	if at == k || at > 0 && list[at-1] == c {
		return list
	}
	if len(list) < k {
		list = append(list, c)
	}
	copy(list[at+1:], list[at:])
	list[at] = c
	return list
}

// NearestOf returns the nearest member for each of tests; one with none gets
// Test -1 at a distance whose similarity is 0.
func (x *Index) NearestOf(tests []int32) []Neighbour {
	nearest := make([]Neighbour, len(tests))
	parallel.Workers(len(tests), func() func(int) {
		f := x.Finder()
		return func(t int) {
			nearest[t] = Neighbour{none, far}
			if found := f.Nearest(tests[t], 1); len(found) > 0 {
				nearest[t] = found[0]
			}
		}
	})
	return nearest
}
