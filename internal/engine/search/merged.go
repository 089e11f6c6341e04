package search

import (
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// MergedFeatures is NewFeatures, but takes features that the same tests have for one. Their worth
// is then quicker to add up, and is rounded another way.
//
// earlier is nil, or an earlier result. origins then has the place there of each test that has
// the same features, or -1, and the groups that have not changed are taken from it.
func MergedFeatures(columns [][]uint32, group []int32, earlier *Features, origins []int32) *Features {
	f, members := emptyFeatures(group)
	f.times = make([][]float32, len(members))
	var sizes []int
	if earlier != nil {
		sizes = make([]int, len(earlier.widths))
		for _, g := range earlier.group {
			sizes[g]++
		}
	}
	parallel.Workers(len(members), func() func(int) {
		m := merger{classes: map[uint64]int32{}}
		return func(g int) {
			if earlier == nil || !f.takeOver(g, members[g], earlier, origins, sizes) {
				m.merge(f, g, members[g], columns)
			}
		}
	})
	return f
}

// takeOver fills in a group from an earlier one with the same tests, and reports whether there is one.
func (f *Features) takeOver(g int, members []int32, earlier *Features, origins []int32, sizes []int) bool {
	if len(members) == 0 || origins[members[0]] < 0 {
		return false
	}
	was := earlier.group[origins[members[0]]]
	isStranger := func(t int32) bool { return origins[t] < 0 || earlier.group[origins[t]] != was }
	if sizes[was] != len(members) || slices.ContainsFunc(members, isStranger) {
		return false
	}
	f.widths[g] = earlier.widths[was]
	f.times[g] = earlier.times[was]
	for _, t := range members {
		f.unique[t] = earlier.unique[origins[t]]
		f.shared[t] = earlier.shared[origins[t]]
	}
	return true
}

// merger is one goroutine's scratch space.
type merger struct {
	// places has, for each column, 1 + its place in seen, or 0. All are 0 between groups.
	places  []uint32
	seen    []seenFeature
	classes map[uint64]int32
	shared  []uint32
}

type seenFeature struct {
	// holders is the sum of a hash of each test that has it.
	holders uint64
	column  uint32
	// tests counts those. Once classes are known it is the class of the first feature of each, or else merged or unshared.
	tests int32
}

const (
	merged   = -1
	unshared = -2
)

func (m *merger) merge(f *Features, g int, members []int32, columns [][]uint32) {
	m.seen = m.seen[:0]
	for i, t := range members {
		m.note(columns[t], hashOf(i))
	}
	f.times[g] = m.classify()
	f.widths[g] = len(f.times[g])
	for _, t := range members {
		m.shared = m.shared[:0]
		for _, c := range columns[t] {
			class := m.seen[m.places[c]-1].tests
			if class >= 0 {
				m.shared = append(m.shared, uint32(class))
			} else if class == unshared {
				f.unique[t]++
			}
		}
		f.shared[t] = slices.Clone(m.shared)
	}
	for _, feature := range m.seen {
		m.places[feature.column] = 0
	}
}

// hashOf is the mixer of SplitMix64.
func hashOf(i int) uint64 {
	h := (uint64(i) + 1) * 0x9E3779B97F4A7C15
	h = (h ^ h>>30) * 0xBF58476D1CE4E5B9
	h = (h ^ h>>27) * 0x94D049BB133111EB
	return h ^ h>>31
}

func (m *merger) note(columns []uint32, holder uint64) {
	for _, c := range columns {
		if int(c) >= len(m.places) {
			m.places = append(m.places, make([]uint32, int(c)+1-len(m.places))...)
		}
		if m.places[c] == 0 {
			m.seen = append(m.seen, seenFeature{column: c})
			m.places[c] = uint32(len(m.seen))
		}
		feature := &m.seen[m.places[c]-1]
		feature.holders += holder
		feature.tests++
	}
}

// classify returns how many features each class has.
func (m *merger) classify() (times []float32) {
	const small = 1 << 10
	if len(m.classes) > small { // clearing takes as long as the map was ever large
		m.classes = map[uint64]int32{}
	}
	clear(m.classes)
	var lastHolders uint64
	var class int32
	for i := range m.seen {
		feature := &m.seen[i]
		if feature.tests == 1 {
			feature.tests = unshared
			continue
		}
		known := feature.holders == lastHolders // as the phrases of one step mostly are
		if !known {
			class, known = m.classes[feature.holders]
		}
		feature.tests = merged
		if !known {
			class = int32(len(times))
			times = append(times, 0)
			m.classes[feature.holders] = class
			feature.tests = class
		}
		times[class]++
		lastHolders = feature.holders
	}
	return times
}
