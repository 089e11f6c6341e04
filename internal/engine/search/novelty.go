package search

import (
	"math"
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// Features records which features (words and phrases) each test shares with the
// other tests of its group.
type Features struct {
	group  []int32
	unique []int32    // how many features each test alone has in its group
	shared [][]uint32 // the others, numbered within the group
	widths []int      // how many shared features each group has
	// times is nil, or has how many features each shared one of each group stands for.
	times [][]float32
}

// NewFeatures takes the distinct features of each test, which are small numbers,
// and the group of each test, from 0 up.
func NewFeatures(columns [][]uint32, group []int32) *Features {
	f, members := emptyFeatures(group)
	parallel.Workers(len(members), func() func(int) {
		var marks []uint32
		return func(g int) { marks = f.number(g, members[g], columns, marks) }
	})
	return f
}

// emptyFeatures also returns the tests of each group.
func emptyFeatures(group []int32) (f *Features, members [][]int32) {
	for t, g := range group {
		for int(g) >= len(members) {
			members = append(members, nil)
		}
		members[g] = append(members[g], int32(t))
	}
	return &Features{
		group:  group,
		unique: make([]int32, len(group)),
		shared: make([][]uint32, len(group)),
		widths: make([]int, len(members)),
	}, members
}

// The marks that number gives the features of a group.
const (
	unseen = iota
	seenOnce
	seenAgain
	// firstNumber is the mark of the first shared feature. The others follow it.
	firstNumber
)

// number finds the shared features of one group, and numbers them. marks is scratch space, all unseen between groups.
func (f *Features) number(g int, members []int32, columns [][]uint32, marks []uint32) []uint32 {
	var touched []uint32
	sharings := 0 // how often any test has a shared feature
	for _, t := range members {
		for _, c := range columns[t] {
			if int(c) >= len(marks) {
				marks = append(marks, make([]uint32, int(c)+1-len(marks))...)
			}
			switch marks[c] {
			case unseen:
				touched = append(touched, c)
			case seenOnce:
				sharings += 2 // this test, and the first that had it
			default:
				sharings++
			}
			marks[c] = min(marks[c]+1, seenAgain)
		}
	}
	all := make([]uint32, 0, sharings)
	var width uint32
	for _, t := range members {
		start := len(all)
		for _, c := range columns[t] {
			if marks[c] == seenAgain {
				marks[c] = firstNumber + width
				width++
			}
			if marks[c] >= firstNumber {
				all = append(all, marks[c]-firstNumber)
			}
		}
		f.shared[t] = all[start:]
		f.unique[t] = int32(len(columns[t]) - len(f.shared[t]))
	}
	f.widths[g] = int(width)
	for _, c := range touched {
		marks[c] = unseen
	}
	return marks
}

// novelty counts, within each group, the remaining tests that have each feature.
// It lies flat in memory, since the search mostly waits for that.
type novelty struct {
	tests    []noveltyTest
	features []noveltyFeature // of one group after another
	worth    [32]float32      // of a feature that so many tests have; the last is 0
}

type noveltyTest struct {
	shared []uint32
	unique int32
	// first is where the features of its group start.
	first uint32
}

type noveltyFeature struct {
	count uint32
	times float32
}

func (f *Features) among(tests bitset, decay float64) *novelty {
	firsts := make([]uint32, len(f.widths)+1)
	for g, width := range f.widths {
		firsts[g+1] = firsts[g] + uint32(width)
	}
	n := &novelty{
		tests:    make([]noveltyTest, len(f.group)),
		features: slices.Repeat([]noveltyFeature{{times: 1}}, int(firsts[len(f.widths)])),
	}
	for g, times := range f.times {
		for c, merged := range times {
			n.features[int(firsts[g])+c].times = merged
		}
	}
	for t := range tests.all() {
		own := noveltyTest{shared: f.shared[t], unique: f.unique[t], first: firsts[f.group[t]]}
		n.tests[t] = own
		for _, c := range own.shared {
			n.features[own.first+c].count++
		}
	}
	for count := 1; count < len(n.worth)-1; count++ {
		n.worth[count] = float32(math.Pow(decay, float64(count-1)))
	}
	return n
}

// of sums the worth of t's features.
func (n *novelty) of(t int32) float64 {
	const last = uint32(len(n.worth) - 1)
	own := &n.tests[t]
	features := n.features[own.first:]
	worthOf := func(c uint32) float32 { return features[c].times * n.worth[min(features[c].count, last)] }
	var even, odd float32
	shared := own.shared
	for ; len(shared) >= 2; shared = shared[2:] {
		even += worthOf(shared[0])
		odd += worthOf(shared[1])
	}
	if len(shared) > 0 {
		even += worthOf(shared[0])
	}
	return float64(own.unique) + float64(even+odd)
}

func (n *novelty) remove(t int32) {
	own := &n.tests[t]
	for _, c := range own.shared {
		n.features[own.first+c].count--
	}
}
