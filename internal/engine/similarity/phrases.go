package similarity

import (
	"math"
	"sync/atomic"

	"github.com/winnow/winnow/internal/engine/wording"
	"github.com/winnow/winnow/internal/support/parallel"
)

// OfPhrases returns the space of counted phrases, under Cosine. It is valid until they are counted anew.
//
// An exact space takes nothing over. For another, earlier may be nil. Otherwise origins has the place there of each test whose vector is
// the same, or -1. The new space takes over their sketches, and the distances between them that were measured.
func OfPhrases(counts *wording.Counts, exact bool, earlier *Space, origins []int32) *Space {
	n := len(counts.Tests)
	if exact {
		x := newInverted(counts)
		s := newSpace(x, n, true)
		s.sizes = x.lengths
		return s
	}
	m := &phrases{counts: counts, records: make([]*record, n), briefs: make([]brief, n)}
	var fresh []int32
	before := earlier.phrases()
	for t := range int32(n) {
		if before == nil || origins[t] < 0 {
			fresh = append(fresh, t)
			continue
		}
		m.records[t] = before.records[origins[t]]
		m.briefs[t] = before.briefs[origins[t]]
	}
	if before != nil {
		m.stamps = before.stamps
	}
	m.describe(fresh)

	s := newSpace(m, n, true)
	s.exact = false
	s.sizes = make([]float32, n)
	for t, b := range m.briefs {
		s.sizes[t] = float32(math.Sqrt(float64(b.squares) / wording.Unit))
	}
	return s
}

// phrases returns the metric of a space that OfPhrases made, if that has stamps to spare. s may be nil.
func (s *Space) phrases() *phrases {
	if s == nil {
		return nil
	}
	m, ok := s.metric.(*phrases)
	if !ok || m.stamps > math.MaxInt32 {
		return nil
	}
	return m
}

// phrases is the metric of tests that have or lack each feature.
type phrases struct {
	counts  *wording.Counts
	records []*record
	briefs  []brief
	// stamps is the last that was given out.
	stamps uint32
}

// brief is what is asked of a test when it is measured from another.
type brief struct {
	// stamp is one that no other vector had.
	stamp   uint32
	squares float32
}

// record is what is kept of one vector.
type record struct {
	sketch sketch
	// measured has the stamps of other vectors in its upper halves, and the distances to those in the lower.
	measured [16]atomic.Uint64
}

// describe fills in the records and briefs of some tests.
func (m *phrases) describe(tests []int32) {
	records := make([]record, len(tests))
	hashes := m.counts.Hashes()
	squares := m.counts.Squares
	parallel.For(len(tests), func(i int) {
		t := tests[i]
		bins := emptyBins
		var total uint64
		for _, c := range m.counts.Tests[t] {
			bins.add(hashes[c], float32(squares[c]))
			total += uint64(squares[c])
		}
		records[i].sketch = bins.sketch()
		m.records[t] = &records[i]
		m.briefs[t] = brief{stamp: m.stamps + 1 + uint32(i), squares: float32(total)}
	})
	m.stamps += uint32(len(tests))
}

func (m *phrases) blank(i int) bool { return m.briefs[i].squares == 0 }

func (m *phrases) bytes() int {
	const perRecord = 280
	return perRecord * len(m.records)
}

func (m *phrases) sketch(sketches []sketch) {
	for t, r := range m.records {
		sketches[t] = r.sketch
	}
}

func (m *phrases) rows(tests []int, out []float32, _ bool) {
	measureRows(m.probe(), tests, out, len(m.records))
}

func (m *phrases) probe() probe { return &phraseProbe{phrases: m} }

type phraseProbe struct {
	*phrases
	i int
	// spread has the square of each of some phrases, and zeros. They are those of test i only once a distance was not known.
	spread   []uint16
	isSpread bool
	spreadOf []uint32
}

func (p *phraseProbe) from(i int) {
	p.i = i
	p.isSpread = false
}

func (p *phraseProbe) to(j int, _ float32) float32 {
	stamp := uint64(p.briefs[j].stamp)
	measured := &p.records[p.i].measured
	slot := stamp % uint64(len(measured))
	for k := range measured {
		entry := measured[k].Load()
		if entry>>32 == stamp {
			return math.Float32frombits(uint32(entry))
		}
		if entry == 0 {
			slot = uint64(k)
			break
		}
	}
	distance := p.measure(j)
	measured[slot].Store(stamp<<32 | uint64(math.Float32bits(distance)))
	return distance
}

func (p *phraseProbe) measure(j int) float32 {
	if !p.isSpread {
		p.spreadOut()
	}
	spread := p.spread
	var dot int64
	for _, c := range p.counts.Tests[j] {
		dot += int64(spread[c])
	}
	return float32(max(0, 1-float64(float32(dot))/math.Sqrt(float64(p.briefs[p.i].squares)*float64(p.briefs[j].squares))))
}

func (p *phraseProbe) spreadOut() {
	squares := p.counts.Squares
	if p.spread == nil {
		p.spread = make([]uint16, len(squares))
	}
	spread := p.spread
	for _, c := range p.spreadOf {
		spread[c] = 0
	}
	p.spreadOf = p.counts.Tests[p.i]
	for _, c := range p.spreadOf {
		spread[c] = squares[c]
	}
	p.isSpread = true
}
