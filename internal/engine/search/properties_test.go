package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomProblem has up to 12 tests, so that its least cover can be found by trying every subset.
func randomProblem(rng *rand.Rand) *Problem {
	tests := 4 + rng.IntN(9)
	p := &Problem{Status: make([]Status, tests), Covers: make([][]int32, tests), Need: make([]int32, 5)}
	has := make([]int32, len(p.Need))
	for t := range tests {
		p.Status[t] = []Status{Free, Free, Free, Free, Free, Free, Pinned, Barred}[rng.IntN(8)]
		for r := range p.Need {
			if p.Status[t] != Barred && rng.IntN(3) == 0 {
				p.Covers[t] = append(p.Covers[t], int32(r))
				has[r]++
			}
		}
	}
	for r := range p.Need {
		p.Need[r] = min(has[r], 1+rng.Int32N(2))
	}
	if rng.IntN(2) == 0 {
		for range tests {
			p.Cost = append(p.Cost, 1+rng.Int64N(9))
		}
	}
	return p
}

// withRequires makes some tests require an earlier one.
func withRequires(rng *rand.Rand, p *Problem) *Problem {
	p.Requires = make([][]int32, len(p.Status))
	for t := 1; t < len(p.Status); t++ {
		if other := rng.IntN(t); rng.IntN(3) == 0 && p.Status[other] != Barred {
			p.Requires[t] = []int32{int32(other)}
		}
	}
	return p
}

// allowed returns the tests that are not barred.
func allowed(p *Problem) []int32 {
	return slices.DeleteFunc(p.all(), func(t int32) bool { return p.Status[t] == Barred })
}

// brokenRule returns the first that a selection breaks, or "".
func brokenRule(p *Problem, tests []int32) string {
	have := make([]int32, len(p.Need))
	for place, t := range tests {
		if p.Status[t] == Barred || slices.Contains(tests[:place], t) {
			return fmt.Sprint("test ", t, " is barred or repeated")
		}
		if p.Requires != nil && len(p.Requires[t]) > 0 && !slices.Contains(tests[:place], p.Requires[t][0]) {
			return fmt.Sprint("test ", t, " comes without what it requires")
		}
		for _, r := range p.Covers[t] {
			have[r]++
		}
	}
	for t, status := range p.Status {
		if status == Pinned && !slices.Contains(tests, int32(t)) {
			return fmt.Sprint("the pin ", t, " is missing")
		}
	}
	for r, need := range p.Need {
		if have[r] < need {
			return fmt.Sprint("requirement ", r, " lacks tests")
		}
	}
	return ""
}

func forEachSeed(t *testing.T, check func(t *testing.T, rng *rand.Rand)) {
	for seed := range uint64(100) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { check(t, rand.New(rand.NewPCG(seed, 1))) })
	}
}

func TestTheCoverOfASmallProblemIsTheLeast(t *testing.T) {
	forEachSeed(t, func(t *testing.T, rng *rand.Rand) {
		p := randomProblem(rng)
		least := int64(math.MaxInt64)
		for subset := range 1 << len(p.Status) {
			tests := slices.DeleteFunc(p.all(), func(t int32) bool { return subset>>t&1 == 0 })
			if p.Total(tests) < least && brokenRule(p, tests) == "" {
				least = p.Total(tests)
			}
		}
		if broken := brokenRule(p, p.Cover()); broken != "" || p.Total(p.Cover()) != least {
			t.Errorf("the cover %v costs %d, and the least is %d; %s", p.Cover(), p.Total(p.Cover()), least, broken)
		}
	})
}

func TestEveryBudgetOfARankingKeepsTheRules(t *testing.T) {
	forEachSeed(t, func(t *testing.T, rng *rand.Rand) {
		p := withRequires(rng, randomProblem(rng))
		order := slices.Collect(shuffled(rng, allowed(p)))
		for _, ranking := range []*Ranking{Ranked(p, order, false), Ranked(p, order, true).Closed(), Cheapest(p, order)} {
			if !ranking.Fits(ranking.Least()) || ranking.Fits(ranking.Least()-1) {
				t.Errorf("the floor costs %d, and that is not the least that fits", ranking.Least())
			}
			for limit := ranking.Least(); limit <= p.Total(order); limit++ {
				tests := ranking.Take(limit)
				if broken := brokenRule(p, tests); broken != "" || p.Total(tests) > limit {
					t.Fatalf("%v costs %d of %d; %s", tests, p.Total(tests), limit, broken)
				}
				for _, left := range order {
					if !slices.Contains(tests, left) && p.Total(p.Closed(append(slices.Clone(tests), left))) <= limit {
						t.Fatalf("%v leaves out %d, which fits in %d", tests, left, limit)
					}
				}
			}
		}
	})
}

func TestACoverAvoidsATestThatBringsDearOnesWithIt(t *testing.T) {
	p := &Problem{
		Status:   make([]Status, 3),
		Covers:   [][]int32{{}, {0}, {0}},
		Need:     []int32{1},
		Cost:     []int64{10, 1, 3},
		Requires: [][]int32{{}, {0}, {}},
	}
	if got := p.ClosedCover(); !slices.Equal(got, []int32{2}) {
		t.Errorf("got %v", got)
	}
}

func TestPromotedTestsMoveOnlyForward(t *testing.T) {
	p := &Problem{Status: make([]Status, 5), Covers: make([][]int32, 5)}
	if got := Ranked(p, p.all(), false).Promoted([]int32{4, 0, 3}, 2).Order; !slices.Equal(got, []int32{0, 1, 4, 3, 2}) {
		t.Errorf("got %v", got)
	}
}
