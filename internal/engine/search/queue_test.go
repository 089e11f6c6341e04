package search

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAQueueGivesTheLeastKeyThenTieThenTest(t *testing.T) {
	forEachSeed(t, func(t *testing.T, rng *rand.Rand) {
		var q queue
		for _, test := range rng.Perm(1 + rng.IntN(40)) {
			q = append(q, entry{key: float64(rng.IntN(3)), tie: rng.Uint32N(3), test: int32(test)})
		}
		want := slices.SortedFunc(slices.Values(q), func(a, b entry) int {
			return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.tie, b.tie), cmp.Compare(a.test, b.test))
		})
		var got []entry
		for q.init(); len(q) > 0; q.pop() {
			got = append(got, q[0])
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
