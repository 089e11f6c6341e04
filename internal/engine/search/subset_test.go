package search

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestARandomSelectionKeepsTheRulesAndFillsItsBudget(t *testing.T) {
	forEachSeed(t, func(t *testing.T, rng *rand.Rand) {
		p := randomProblem(rng)
		for limit := p.Total(p.Cover()); limit <= p.Total(allowed(p)); limit++ {
			tests := Random(p, limit, limit, true)
			stillFits := func(test int32) bool { return !slices.Contains(tests, test) && p.Total(tests)+p.cost(test) <= limit }
			if broken := brokenRule(p, tests); broken != "" || p.Total(tests) > limit || slices.ContainsFunc(allowed(p), stillFits) {
				t.Fatalf("within %d it takes %v, for %d: %s", limit, tests, p.Total(tests), broken)
			}
		}
	})
}

func TestTrimmingStopsAtTheBudgetOrAtTheRules(t *testing.T) {
	for limit, want := range map[int64]int64{9: 8, 8: 8, 5: 5, 1: 2} {
		p := grouped(4, 4)
		s := p.pins()
		for _, test := range p.all() {
			s.add(test)
		}
		if s.trim(random(1, 0), limit); s.total != want || !s.covered() {
			t.Errorf("within %d it keeps %v, want %d tests", limit, s.list(), want)
		}
	}
}

func TestARandomCoverThatFitsIsLeftRandom(t *testing.T) {
	p := grouped(10)
	p.Cost = slices.Repeat([]int64{1}, 10)
	p.prepare()
	seen := map[int32]bool{}
	for seed := range int64(20) {
		seen[p.randomCover(random(seed, 0), 1).list()[0]] = true
	}
	if len(seen) < 3 {
		t.Errorf("it only ever takes %v", seen)
	}
}
