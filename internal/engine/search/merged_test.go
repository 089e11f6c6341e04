package search

import (
	"math"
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
