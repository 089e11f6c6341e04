package similarity

import (
	"math"
	"slices"

	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

// OfWords returns the space of tests given as tokens, which index words. Tokens
// with no vector are left out. Cosine and Euclidean compare the mean of a test's
// word vectors.
func OfWords(tests [][]uint32, words []plugins.Vector, measure string) *Space {
	m := &mover{words: newDense(words, false), bags: make([]bag, len(tests))}
	means := kernel.NewMatrix(len(tests), m.words.vectors.Dim)
	parallel.For(len(tests), func(i int) {
		b := &m.bags[i]
		for _, w := range slices.Sorted(slices.Values(tests[i])) {
			if len(words[w].Values) == 0 {
				continue
			}
			if len(b.words) == 0 || b.words[len(b.words)-1] != w {
				b.words, b.counts = append(b.words, w), append(b.counts, 0)
			}
			b.counts[len(b.counts)-1]++
			b.total++
		}
		for k, w := range b.words {
			kernel.Axpy(b.counts[k]/float32(b.total), m.words.vectors.Row(int(w)), means.Row(i))
		}
	})
	if measure != settings.WMD {
		vectors := make([]plugins.Vector, len(tests))
		for i := range vectors {
			vectors[i].Values = means.Vector(i)
		}
		return OfTests(vectors, measure)
	}
	m.means = denseOf(means, false)
	if v := len(words); v <= tableLimit {
		m.table = make([]float32, v*v)
		parallel.For(v, func(a int) {
			for b := range a {
				d := m.words.pair(a, b)
				m.table[a*v+b], m.table[b*v+a] = d, d
			}
		})
	}
	space := newSpace(m, len(tests), false)
	space.slow = true
	return space
}

const (
	// MaxMovedWords is the most distinct words of a test under WMD, whose time grows faster than their square.
	MaxMovedWords = 2000
	// tableLimit is the largest vocabulary whose distances are all kept (144 MB).
	tableLimit = 6000
	// slack keeps a lower bound below the distance in spite of rounding.
	slack = 0.999
)

// mover is Word Mover's Distance (Kusner, Sun, Kolkin and Weinberger, 2015).
//
// Three things spare most of the solving, and none changes a result. Words that
// both tests have stay in place, which is optimal because the cost is a metric.
// The distance between the tests' means is a lower bound. So is sending each word
// to its nearest counterpart, whatever room that has.
type mover struct {
	words *dense
	bags  []bag
	means *dense
	table []float32
}

type bag struct {
	words  []uint32 // ascending
	counts []float32
	total  int64
}

func (m *mover) blank(i int) bool { return m.bags[i].total == 0 }
func (m *mover) bytes() int       { return m.words.bytes() + m.means.bytes() + 4*len(m.table) }

func (m *mover) rows(tests []int, out []float32, bounds bool) {
	p := m.probe()
	for r, i := range tests {
		p.from(i)
		for j := range m.bags {
			at := &out[r*len(m.bags)+j]
			if bound := m.meanBound(i, j); bounds && bound > 0 {
				*at = -bound
			} else if !m.blank(i) && !m.blank(j) {
				*at = p.to(j, far)
			}
		}
	}
}

// meanBound allows for the rounding of the means, which follows their length.
func (m *mover) meanBound(i, j int) float32 {
	return slack*m.means.pair(i, j) - 1e-5*float32(math.Sqrt(float64(m.means.squares[i]+m.means.squares[j])))
}

func (m *mover) sketch(sketches []sketch) {
	parallel.For(len(sketches), func(i int) { sketches[i] = minHash(m.bags[i].words, m.bags[i].counts) })
}

func (m *mover) probe() probe { return &moverProbe{mover: m} }

type moverProbe struct {
	*mover
	i              int
	sources, sinks []uint32
	supply, demand []int64
	nearest        []float32
	solver         transport
}

func (p *moverProbe) from(i int) { p.i = i }

func (p *moverProbe) to(j int, limit float32) float32 {
	// One order for each pair, so that rounding cannot tell the two directions apart.
	a, b := &p.bags[min(p.i, j)], &p.bags[max(p.i, j)]
	p.cancel(a, b)
	if len(p.sources) == 0 {
		return 0
	}
	p.fillCosts()
	mass := float64(a.total * b.total)
	if limit != far {
		if bound := float32(slack * p.relaxed() / mass); bound > limit {
			return -bound
		}
	}
	return float32(p.solver.solve(p.supply, p.demand) / mass)
}

func (p *moverProbe) fillCosts() {
	p.solver.costs.resize(len(p.sources), len(p.sinks))
	for s, source := range p.sources {
		row := p.solver.costs.at(s)[:len(p.sinks)]
		if p.table == nil {
			for t, sink := range p.sinks {
				row[t] = p.words.pair(int(source), int(sink))
			}
			continue
		}
		known := p.table[int(source)*p.words.vectors.Rows:]
		for t, sink := range p.sinks {
			row[t] = known[sink]
		}
	}
}

// cancel leaves the mass that must move, in parts of a.total × b.total.
func (p *moverProbe) cancel(a, b *bag) {
	p.sources, p.sinks, p.supply, p.demand = p.sources[:0], p.sinks[:0], p.supply[:0], p.demand[:0]
	for x, y := 0, 0; x < len(a.words) || y < len(b.words); {
		word := uint32(math.MaxUint32)
		if x < len(a.words) {
			word = a.words[x]
		}
		var excess int64
		if y < len(b.words) && b.words[y] <= word {
			word, excess = b.words[y], -int64(b.counts[y])*a.total
			y++
		}
		if x < len(a.words) && a.words[x] == word {
			excess += int64(a.counts[x]) * b.total
			x++
		}
		if excess > 0 {
			p.sources, p.supply = append(p.sources, word), append(p.supply, excess)
		} else if excess < 0 {
			p.sinks, p.demand = append(p.sinks, word), append(p.demand, -excess)
		}
	}
}

// relaxed is the value of a feasible dual solution: each source pays for its
// nearest sink, and each sink for the least that any source would pay on top.
func (p *moverProbe) relaxed() float64 {
	p.nearest = p.nearest[:0]
	for range p.sinks {
		p.nearest = append(p.nearest, far)
	}
	var total float64
	for s, supply := range p.supply {
		row, least := p.solver.costs.at(s)[:len(p.nearest)], far
		for _, c := range row {
			if c < least {
				least = c
			}
		}
		total += float64(supply) * float64(least)
		for t, c := range row {
			if c-least < p.nearest[t] {
				p.nearest[t] = c - least
			}
		}
	}
	for t, demand := range p.demand {
		total += float64(demand) * float64(p.nearest[t])
	}
	return total
}
