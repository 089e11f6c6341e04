package search

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// rotate plays some releases with one order of worth, and returns what each cost. Each pins the tests that are due.
func rotate(t *testing.T, base *Problem, skips int, limit int64) (costs []int64) {
	slack := slices.Repeat([]int{skips}, len(base.Status))
	for range 4 * (skips + 1) {
		p := base.With(func(p *Problem) {
			p.Status = make([]Status, len(slack))
			for test := range slack {
				if slack[test] == 0 {
					p.Status[test] = Pinned
				}
			}
		})
		tests := Rotation{Skips: skips, Slack: slack}.Ahead(Ranked(p, p.all(), false), limit).Take(limit)
		if broken := brokenRule(p, tests); broken != "" {
			t.Fatal(broken)
		}
		costs = append(costs, p.Total(tests))
		for test := range slack {
			slack[test]--
		}
		for _, test := range tests {
			slack[test] = skips
		}
	}
	return costs
}

// grouped has a requirement for each size, with so many tests.
func grouped(sizes ...int) *Problem {
	p := &Problem{Need: slices.Repeat([]int32{1}, len(sizes))}
	for r, size := range sizes {
		p.Covers = append(p.Covers, slices.Repeat([][]int32{{int32(r)}}, size)...)
	}
	p.Status = make([]Status, len(p.Covers))
	return p
}

// With no look ahead, all the tests that the first releases skip would fall due at once.
func TestARotationThatCanFitTheBudgetDoes(t *testing.T) {
	forEachSeed(t, func(t *testing.T, rng *rand.Rand) {
		skips := 1 + rng.IntN(4)
		var sizes []int
		var least int64
		for range 1 + rng.IntN(4) {
			size := 1 + rng.IntN(15)
			sizes = append(sizes, size)
			least += int64((size + skips) / (skips + 1))
		}
		if costs := rotate(t, grouped(sizes...), skips, least); slices.Max(costs) > least {
			t.Errorf("groups of %v with %d skips cost %v, against a budget of %d", sizes, skips, costs, least)
		}
	})
}

func TestARotationLeavesARankingThatIsAheadAlready(t *testing.T) {
	p := grouped(6)
	ranking := Ranked(p, p.all(), false)
	if (Rotation{Skips: 2, Slack: []int{1, 1, 2, 2, 2, 2}}).Ahead(ranking, 4) != ranking {
		t.Error("it was changed")
	}
}

func TestTheEvenShareOfARotation(t *testing.T) {
	for name, c := range map[string]struct {
		problem  *Problem
		standing []int32
		want     int64
	}{
		"is a part of the suite":                {grouped(9), nil, 3},
		"is rounded up":                         {grouped(10), nil, 4},
		"has a test of each requirement":        {grouped(9, 1, 1), nil, 5},
		"has the tests that always run besides": {grouped(10, 1), []int32{0, 10}, 5},
	} {
		r := Rotation{Skips: 2, Slack: slices.Repeat([]int{2}, len(c.problem.Status)), Standing: c.standing}
		if got := r.newLoads(c.problem).evenShare(); got != c.want {
			t.Errorf("%s: got %d; want %d", name, got, c.want)
		}
	}
}
