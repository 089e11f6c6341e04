package search

import (
	"math"

	"github.com/winnow/winnow/internal/parallel"
)

// Features records which features (words and phrases) each test shares with the
// other tests of its group.
type Features struct {
	group  []int32
	unique []int32    // how many features each test alone has in its group
	shared [][]uint32 // the others, numbered within the group
	widths []int      // how many shared features each group has
}

// NewFeatures takes the distinct features of each test, which are small numbers,
// and the group of each test, from 0 up.
func NewFeatures(columns [][]uint32, group []int32) *Features {
	var members [][]int32
	for t, g := range group {
		for int(g) >= len(members) {
			members = append(members, nil)
		}
		members[g] = append(members[g], int32(t))
	}
	f := &Features{
		group: group, unique: make([]int32, len(group)),
		shared: make([][]uint32, len(group)), widths: make([]int, len(members)),
	}
	parallel.Workers(len(members), func() func(int) {
		var marks []uint32
		return func(g int) { marks = f.number(g, members[g], columns, marks) }
	})
	return f
}

// number fills in one group. marks is scratch space, all zero between groups:
// 1 is a feature seen once, 2 one seen again, and 3 and up its number plus 3.
func (f *Features) number(g int, members []int32, columns [][]uint32, marks []uint32) []uint32 {
	var touched []uint32
	total := 0
	for _, t := range members {
		for _, c := range columns[t] {
			if int(c) >= len(marks) {
				marks = append(marks, make([]uint32, int(c)+1-len(marks))...)
			}
			if marks[c] == 0 {
				touched = append(touched, c)
			}
			total += [...]int{0, 2, 1}[marks[c]]
			marks[c] = min(marks[c]+1, 2)
		}
	}
	all, width := make([]uint32, 0, total), uint32(0)
	for _, t := range members {
		start := len(all)
		for _, c := range columns[t] {
			if marks[c] == 2 {
				marks[c], width = width+3, width+1
			}
			if marks[c] > 2 {
				all = append(all, marks[c]-3)
			}
		}
		f.shared[t] = all[start:]
		f.unique[t] = int32(len(columns[t]) - len(f.shared[t]))
	}
	f.widths[g] = int(width)
	for _, c := range touched {
		marks[c] = 0
	}
	return marks
}

// novelty counts, within each group, the remaining tests that have each feature.
type novelty struct {
	*Features
	counts [][]uint32
	worth  [32]float32 // of a feature that so many tests have; the last is 0
}

func (f *Features) among(tests bitset, decay float64) *novelty {
	n := &novelty{Features: f, counts: make([][]uint32, len(f.widths))}
	for g, width := range f.widths {
		n.counts[g] = make([]uint32, width)
	}
	for t := range tests.all() {
		counts := n.counts[f.group[t]]
		for _, c := range f.shared[t] {
			counts[c]++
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
	counts, shared := n.counts[n.group[t]], n.shared[t]
	var even, odd float32
	for ; len(shared) >= 2; shared = shared[2:] {
		even += n.worth[min(counts[shared[0]], last)]
		odd += n.worth[min(counts[shared[1]], last)]
	}
	if len(shared) > 0 {
		even += n.worth[min(counts[shared[0]], last)]
	}
	return float64(n.unique[t]) + float64(even+odd)
}

func (n *novelty) remove(t int32) {
	counts := n.counts[n.group[t]]
	for _, c := range n.shared[t] {
		counts[c]--
	}
}
