package minimize

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/contrast"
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
	columns := e.columns()
	var marks []int
	for t, n := range e.Space.Index(ctx, func(int) bool { return true }).NearestOf(root) {
		if n.Test < 0 || contrast.Opposed(&e.traits()[t], &e.traits()[n.Test]) {
			continue
		}
		for _, c := range columns[t] {
			marks = append(marks, make([]int, max(0, int(c)+1-len(marks)))...)
			marks[c] = t + 1
		}
		both := 0
		for _, c := range columns[n.Test] {
			if int(c) < len(marks) && marks[c] == t+1 {
				both++
			}
		}
		if float64(both) >= nearDuplicate*float64(len(columns[t])+len(columns[n.Test])-both) {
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
