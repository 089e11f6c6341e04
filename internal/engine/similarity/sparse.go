package similarity

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
)

// OfTests returns the space of test-level vectors under Cosine or Euclidean. It
// keeps sparse vectors, and may renumber their columns.
func OfTests(vectors []plugins.Vector, measure string) *Space {
	var m metric
	if slices.ContainsFunc(vectors, func(v plugins.Vector) bool { return len(v.Columns) > 0 }) {
		m = newSparse(vectors, measure == settings.Cosine)
	} else {
		m = newDense(vectors, measure == settings.Cosine)
	}
	s := newSpace(m, len(vectors), measure == settings.Cosine)
	for i, v := range vectors {
		if !s.angular || v.Size == 0 && !m.blank(i) {
			return s
		}
	}
	for _, v := range vectors {
		s.sizes = append(s.sizes, v.Size)
	}
	return s
}

// sparse sums in float64, since arccos magnifies errors between near-duplicates.
type sparse struct {
	vectors  []plugins.Vector
	squares  []float64
	columns  int
	angular  bool
	postings func() [][]posting // for each column
}

type posting struct {
	test  int32
	value float32
}

func newSparse(vectors []plugins.Vector, angular bool) *sparse {
	m := &sparse{vectors: vectors, squares: make([]float64, len(vectors)), angular: angular}
	widest := make([]uint32, len(vectors))
	parallel.For(len(vectors), func(i int) {
		var sum float64
		var last uint32
		for k, v := range vectors[i].Values {
			sum, last = sum+float64(v)*float64(v), max(last, vectors[i].Columns[k])
		}
		m.squares[i], widest[i] = sum, last
	})
	if m.columns = int(slices.Max(widest)) + 1; m.columns > m.bytes()/8+1<<16 {
		m.renumber()
	}
	m.postings = sync.OnceValue(func() [][]posting {
		postings := make([][]posting, m.columns)
		for i, v := range vectors {
			for k, c := range v.Columns {
				postings[c] = append(postings[c], posting{int32(i), v.Values[k]})
			}
		}
		return postings
	})
	return m
}

// renumber packs columns that are spread widely, as hashed ones are.
func (m *sparse) renumber() {
	numbers := map[uint32]uint32{}
	for i, v := range m.vectors {
		packed := make([]uint32, len(v.Columns))
		for k, c := range v.Columns {
			if _, ok := numbers[c]; !ok {
				numbers[c] = uint32(len(numbers))
			}
			packed[k] = numbers[c]
		}
		m.vectors[i].Columns = packed
	}
	m.columns = len(numbers)
}

func (m *sparse) blank(i int) bool { return m.squares[i] == 0 }

func (m *sparse) bytes() (n int) {
	for _, v := range m.vectors {
		n += 8 * len(v.Values)
	}
	return n
}

func (m *sparse) distance(i, j int, dot float64) float32 {
	const noise = 1e-14 // what rounding leaves between equal vectors
	both := m.squares[i] + m.squares[j]
	switch {
	case both-2*dot <= noise*both:
		return 0
	case m.angular:
		return float32(max(0, 1-dot/math.Sqrt(m.squares[i]*m.squares[j])))
	}
	return float32(math.Sqrt(both - 2*dot))
}

func (m *sparse) rows(tests []int, out []float32, _ bool) { m.rowsFrom(0, tests, out) }

func (m *sparse) rowsFrom(first int, tests []int, out []float32) {
	postings, dots := m.postings(), make([]float64, len(m.vectors))
	for r, i := range tests {
		clear(dots[first:])
		for k, c := range m.vectors[i].Columns {
			value := float64(m.vectors[i].Values[k])
			all := postings[c]
			skipped := sort.Search(len(all), func(at int) bool { return int(all[at].test) >= first })
			for _, p := range all[skipped:] {
				dots[p.test] += value * float64(p.value)
			}
		}
		for j := first; j < len(dots); j++ {
			out[r*len(dots)+j] = m.distance(i, j, dots[j])
		}
	}
}

func (m *sparse) sketch(sketches []sketch) {
	parallel.For(len(sketches), func(i int) { sketches[i] = minHash(m.vectors[i].Columns, m.vectors[i].Values) })
}

func (m *sparse) probe() probe { return &sparseProbe{sparse: m} }

type sparseProbe struct {
	*sparse
	i      int
	spread []float32 // vector i, with its zeros
}

func (p *sparseProbe) from(i int) {
	if p.spread == nil {
		p.spread = make([]float32, p.columns)
	}
	spread, v := p.spread, p.vectors[i]
	for _, c := range p.vectors[p.i].Columns {
		spread[c] = 0
	}
	p.i = i
	for k, c := range v.Columns {
		spread[c] = v.Values[k]
	}
}

func (p *sparseProbe) to(j int, _ float32) float32 {
	spread, columns, values := p.spread, p.vectors[j].Columns, p.vectors[j].Values
	var even, odd float64
	for ; len(columns) >= 2 && len(values) >= 2; columns, values = columns[2:], values[2:] {
		even += float64(spread[columns[0]]) * float64(values[0])
		odd += float64(spread[columns[1]]) * float64(values[1])
	}
	if len(columns) > 0 {
		even += float64(spread[columns[0]]) * float64(values[0])
	}
	return p.distance(p.i, j, even+odd)
}
