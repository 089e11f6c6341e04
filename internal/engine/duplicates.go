package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/engine/similarity"
)

// nearDuplicate is the share of their features that two tests must have in common.
const nearDuplicate = 0.9

// duplicates remembers what findDuplicates found, unless that was cut short.
func (e *Embedded) duplicates(ctx context.Context) [][]string {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.duplicateGroups == nil {
		groups := e.findDuplicates(ctx)
		if ctx.Err() != nil {
			return nil
		}
		e.duplicateGroups = append([][]string{}, groups...)
	}
	return e.duplicateGroups
}

// findDuplicates joins each test to its nearest, if they are near-duplicates and not opposites.
func (e *Embedded) findDuplicates(ctx context.Context) (groups [][]string) {
	root := make([]int32, len(e.Tests))
	for t := range root {
		root[t] = int32(t)
	}
	find := func(t int32) int32 {
		for ; root[t] != t; t = root[t] {
			root[t] = root[root[t]]
		}
		return t
	}
	traits := e.traits.get()
	nearest := e.Space.Index(ctx, func(int) bool { return true }).NearestOf(root)
	e.comparisons = inherited[[]comparison]{e.compareAll(nearest), ownPlaces(len(e.Tests))}
	for t, n := range nearest {
		if e.comparisons.value[t].isNear && !contrast.Opposed(&traits[t], &traits[n.Test]) {
			root[find(int32(t))] = find(n.Test)
		}
	}
	members := make([][]string, len(root))
	for t := range root {
		r := find(int32(t))
		members[r] = append(members[r], e.Tests[t].ID)
	}
	groups = slices.DeleteFunc(members, func(ids []string) bool { return len(ids) < 2 })
	slices.SortFunc(groups, func(a, b []string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a[0], b[0])) })
	return groups
}

// comparison is of a test with another, which the start of its digest names.
type comparison struct {
	other  [8]byte
	isNear bool
}

// compareAll says of each test whether it is a near-duplicate of its neighbour. It repeats no comparison that it has.
func (e *Embedded) compareAll(nearest []similarity.Neighbour) []comparison {
	columns := e.columns()
	sums := e.sums.get()
	earlier := e.comparisons
	comparisons := make([]comparison, len(nearest))
	var overlap overlap
	for t, n := range nearest {
		if n.Test < 0 {
			continue
		}
		other := [8]byte(sums[n.Test][:])
		if earlier.value != nil && earlier.origins[t] >= 0 && earlier.value[earlier.origins[t]].other == other {
			comparisons[t] = earlier.value[earlier.origins[t]]
		} else {
			comparisons[t] = comparison{other, overlap.reaches(nearDuplicate, columns[t], columns[n.Test])}
		}
	}
	return comparisons
}

// overlap compares sets of small numbers. The zero overlap is ready for use.
type overlap struct{ marks []uint8 }

// reaches reports whether what two sets have in common is at least a share of all that they have.
func (o *overlap) reaches(share float64, a, b []uint32) bool {
	if float64(min(len(a), len(b))) < share*float64(max(len(a), len(b))) {
		return false
	}
	for _, c := range a {
		if int(c) >= len(o.marks) {
			o.marks = append(o.marks, make([]uint8, int(c)+1-len(o.marks))...)
		}
		o.marks[c] = 1
	}
	marks := o.marks
	both := 0
	for _, c := range b {
		if int(c) < len(marks) {
			both += int(marks[c])
		}
	}
	for _, c := range a {
		marks[c] = 0
	}
	return float64(both) >= share*float64(len(a)+len(b)-both)
}
