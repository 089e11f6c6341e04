package similarity

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/winnow/winnow/internal/engine/wording"
)

// commonFrom is the share of the tests, as 1 in so many, from which a phrase is common.
const commonFrom = 16

// unit is the square of a weight of 1. Sums of whole parts of it are exact in any order.
const unit = 1 << 28

// inverted is the metric of counted phrases that finds exact neighbours, with no matrix.
//
// Common phrases have most of the postings and little of the weight. So a search adds up only the
// rare ones, and bounds what the common ones could add. That rules out all but a few tests, which are then measured.
type inverted struct {
	tests [][]uint32
	// squares has the square of each phrase's weight, in parts of unit, and sums the sum of each test's.
	squares, sums []int64
	// postings has the tests of each rare phrase that several have. Those of phrase p start at starts[p].
	postings []int32
	starts   []int32
	// commonBits has, for one test after another, a bit for each common phrase. The heaviest come first, and commonSquares has their squares.
	commonBits    []uint64
	commonSquares []int64
	// commonSums has the sum of each test's, and lengths the root of the sum of all its squares.
	commonSums []int64
	lengths    []float32
}

func newInverted(counts *wording.Counts) *inverted {
	n := len(counts.Tests)
	x := &inverted{
		tests:      counts.Tests,
		squares:    make([]int64, len(counts.Squares)),
		sums:       make([]int64, n),
		starts:     make([]int32, len(counts.Squares)+1),
		commonSums: make([]int64, n),
		lengths:    make([]float32, n),
	}
	squareOf := make([]int64, n+1)
	for holders := 1; holders <= n; holders++ {
		squareOf[holders] = int64(unit * math.Pow(math.Log1p(float64(n)/float64(holders)), 2))
	}
	var common []uint32
	for phrase := range uint32(len(counts.Squares)) {
		holders := counts.Holders(phrase)
		x.squares[phrase] = squareOf[holders]
		x.starts[phrase+1] = x.starts[phrase]
		switch {
		case holders < 2:
		case holders*commonFrom > n:
			common = append(common, phrase)
		default:
			x.starts[phrase+1] += int32(holders)
		}
	}
	slices.SortFunc(common, func(a, b uint32) int { return cmp.Compare(x.squares[b], x.squares[a]) })
	// places has 1 + the bit of each common phrase.
	places := make([]int32, len(counts.Squares))
	for place, phrase := range common {
		places[phrase] = int32(place + 1)
		x.commonSquares = append(x.commonSquares, x.squares[phrase])
	}
	x.fill(places)
	return x
}

func (x *inverted) fill(places []int32) {
	x.commonBits = make([]uint64, len(x.lengths)*x.words())
	x.postings = make([]int32, x.starts[len(places)])
	next := slices.Clone(x.starts)
	for t, own := range x.tests {
		set := x.bitsOf(int32(t))
		for _, phrase := range own {
			x.sums[t] += x.squares[phrase]
			place := places[phrase] - 1
			if place >= 0 {
				set[place/64] |= 1 << (place % 64)
				x.commonSums[t] += x.commonSquares[place]
			} else if next[phrase] < x.starts[phrase+1] {
				x.postings[next[phrase]] = int32(t)
				next[phrase]++
			}
		}
		x.lengths[t] = float32(math.Sqrt(float64(x.sums[t])))
	}
}

func (x *inverted) blank(i int) bool { return x.sums[i] == 0 }

func (x *inverted) bytes() int { return 12*len(x.squares) + 4*len(x.postings) + 8*len(x.commonBits) }

func (x *inverted) distance(i, j int, dot int64) float32 {
	return float32(max(0, 1-float64(dot)/math.Sqrt(float64(x.sums[i])*float64(x.sums[j]))))
}

func (x *inverted) rows(tests []int, out []float32, _ bool) {
	measureRows(x.probe(), tests, out, len(x.tests))
}

func (x *inverted) probe() probe {
	return &invertedProbe{inverted: x, dots: make([]int64, len(x.tests))}
}

// words is how many of commonBits each test has.
func (x *inverted) words() int { return (len(x.commonSquares) + 63) / 64 }

func (x *inverted) bitsOf(t int32) []uint64 { return x.commonBits[int(t)*x.words():][:x.words()] }

type invertedProbe struct {
	*inverted
	i int32
	// dots has what the rare phrases give of the dot product of test i with each other.
	dots []int64
}

func (p *invertedProbe) from(i int) {
	p.i = int32(i)
	dots := p.dots
	clear(dots)
	for _, phrase := range p.tests[i] {
		square := p.squares[phrase]
		for _, t := range p.postings[p.starts[phrase]:p.starts[phrase+1]] {
			dots[t] += square
		}
	}
}

func (p *invertedProbe) to(j int, _ float32) float32 {
	return p.distance(int(p.i), j, p.dots[j]+p.commonDot(p.i, int32(j), 0))
}

// commonDot is the rest of the dot product of two tests. It gives up once that is sure to be below least.
func (x *inverted) commonDot(i, j int32, least int64) int64 {
	dot := x.commonSums[i]
	theirs := x.bitsOf(j)
	for w, ours := range x.bitsOf(i) {
		for lacking := ours &^ theirs[w]; lacking != 0; lacking &= lacking - 1 {
			dot -= x.commonSquares[w*64+bits.TrailingZeros64(lacking)]
		}
		if dot < least {
			break
		}
	}
	return dot
}
