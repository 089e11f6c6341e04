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

// timed has two requirements, a test of both, a test of none, and a pin that every release keeps.
func timed() *loads {
	p := &Problem{
		Status: []Status{Free, Free, Free, Free, Free, Pinned},
		Covers: [][]int32{{0}, {0}, {0, 1}, {1}, {}, {0}},
		Need:   []int32{3, 1},
		Cost:   []int64{2, 3, 7, 4, 5, 10},
	}
	return Rotation{Skips: 2, Slack: []int{1, 2, 1, 2, 2, 2}, Standing: []int32{5}}.newLoads(p)
}

func TestTheLoadsOfARotationUnderATimeBudget(t *testing.T) {
	l := timed()
	if !slices.Equal(l.groupOf, []int32{0, 0, 1, 1, 2, 0}) {
		t.Errorf("the groups are %v", l.groupOf)
	}
	// Each release has the pin, and two tests of the first requirement. The rest falls due.
	if want := []int64{0, 10 + 4 + 7, 20 + 8 + 11 + 5}; !slices.Equal(l.total, want) || l.open != 2*2+4 {
		t.Errorf("the loads are %v, want %v; the cover still costs %d", l.total, want, l.open)
	}
	if l.run(2); !slices.Equal(l.total, []int64{0, 10 + 4 + 4, 20 + 8 + 8 + 5}) || l.open != 2 {
		t.Errorf("after a run the loads are %v, and the cover still costs %d", l.total, l.open)
	}
}

func TestWhichLoadsAreAboveTheirCapacity(t *testing.T) {
	for capacity, want := range map[int64]struct{ first, over, lowered int }{20: {1, 2, 2}, 21: {2, 1, 1}, 22: {0, 0, 0}} {
		l := timed()
		lowered, _ := l.relief(2, capacity, 0)
		if first, over := l.firstOver(capacity, 1), l.over(capacity, 1); first != want.first || over != want.over || lowered != want.lowered {
			t.Errorf("at %d the first of %d is %d, and a test lowers %d; want %+v", capacity, over, first, lowered, want)
		}
	}
}

func TestATestRunsEarlyOnlyIfTheCoverStillFits(t *testing.T) {
	const pinAndCover = 10 + 8
	for limit, want := range map[int64]int{pinAndCover + 5: 1, pinAndCover + 4: 0} {
		l := timed()
		if l.runEarly(4, limit); len(l.early) != want {
			t.Errorf("within %d it runs %v early", limit, l.early)
		}
	}
}

func TestALoadIsLoweredNoFurtherThanItsCapacity(t *testing.T) {
	p := grouped(9)
	l := Rotation{Skips: 2, Slack: []int{1, 1, 1, 1, 1, 2, 2, 2, 2}}.newLoads(p)
	if l.relieve(p.all(), 3, 99); !slices.Equal(l.total, []int64{0, 2, 6}) {
		t.Errorf("it runs %v early, which leaves %v", l.early, l.total)
	}
}

func TestALongListOfEarlyTestsShrinksBySixteenths(t *testing.T) {
	for length, want := range map[int]int{1: 0, 15: 14, 160: 149} {
		if got := len(withoutTheLastFew(make([]int32, length))); got != want {
			t.Errorf("of %d it leaves %d, want %d", length, got, want)
		}
	}
}
