package search

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestMergedFeaturesAreWorthAsMuch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 20).Draw(t, "tests")
		columns := rapid.SliceOfN(rapid.SliceOfNDistinct(rapid.Uint32Range(0, 30), 0, 20, rapid.ID), n, n).Draw(t, "columns")
		groups := rapid.SliceOfN(rapid.Int32Range(0, 2), n, n).Draw(t, "groups")
		all := make(bitset, 1)
		for test := range int32(n) {
			all.flip(test)
		}
		plain := NewFeatures(columns, groups).among(all, 0.3)
		merged := MergedFeatures(columns, groups, nil, nil).among(all, 0.3)
		for gone := range int32(n) {
			for test := gone; int(test) < n; test++ {
				if math.Abs(merged.of(test)-plain.of(test)) > 1e-4 {
					t.Fatalf("with %d gone, test %d is worth %v, want %v", gone, test, merged.of(test), plain.of(test))
				}
			}
			plain.remove(gone)
			merged.remove(gone)
		}
	})
}

func TestWhatAFeatureIsWorthAmongTheTestsThatRemain(t *testing.T) {
	columns := [][]uint32{{1, 2, 3}, {2, 3}, {3}, {1, 2, 3}}
	n := NewFeatures(columns, []int32{0, 0, 0, 1}).among(grouped(4).setOf([]int32{0, 1, 2, 3}), 0.5)
	if got := n.of(0); got != 1+0.5+0.25 {
		t.Errorf("among three it is worth %v", got)
	}
	if n.remove(1); n.of(0) != 1+1+0.5 {
		t.Errorf("among two it is worth %v", n.of(0))
	}
}

func TestMergedFeaturesFollowEdits(t *testing.T) {
	before := [][]uint32{{1, 2}, {1, 2, 3}, {4, 5}, {4}, {6, 7}, {6}, {6, 7}}
	groups := []int32{0, 0, 1, 1, 2, 2, 2}
	for name, c := range map[string]struct {
		columns [][]uint32
		groups  []int32
		origins []int32
		// reused has the tests whose group is as it was.
		reused []int32
	}{
		"nothing has changed":     {before, groups, []int32{0, 1, 2, 3, 4, 5, 6}, []int32{0, 1, 2, 3, 4, 5, 6}},
		"a first test is edited":  {slices.Concat([][]uint32{{3}}, before[1:]), groups, []int32{-1, 1, 2, 3, 4, 5, 6}, []int32{2, 3, 4, 5, 6}},
		"a later test is edited":  {slices.Concat(before[:6], [][]uint32{{9}}), groups, []int32{0, 1, 2, 3, 4, 5, -1}, []int32{0, 1, 2, 3}},
		"a test is deleted":       {before[:6], groups[:6], []int32{0, 1, 2, 3, 4, 5}, []int32{0, 1, 2, 3}},
		"two tests change groups": {before, []int32{0, 1, 0, 1, 2, 2, 2}, []int32{0, 1, 2, 3, 4, 5, 6}, []int32{4, 5, 6}},
	} {
		t.Run(name, func(t *testing.T) {
			all := grouped(len(c.groups))
			fresh := MergedFeatures(c.columns, c.groups, nil, nil).among(all.setOf(all.all()), 0.5)
			unread := slices.Clone(c.columns)
			for _, test := range c.reused {
				unread[test] = nil
			}
			followed := MergedFeatures(unread, c.groups, MergedFeatures(before, groups, nil, nil), c.origins).among(all.setOf(all.all()), 0.5)
			for _, test := range all.all() {
				if followed.of(test) != fresh.of(test) {
					t.Errorf("test %d is worth %v, want %v", test, followed.of(test), fresh.of(test))
				}
			}
		})
	}
}
