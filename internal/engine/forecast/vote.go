package forecast

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/support/parallel"
)

// Each change shares a vote among the tests. A part gives each test a share by the square of its likeness, and
// the vote goes by the product of those shares, each to the power of its weight. The vote is larger for a change
// that is more like the suite as a whole, so a long message drowns no other.

// unforeseen is how much of each part goes to all tests alike, for the faults that no words foretell.
const unforeseen = 0.2

// faint is the likeness that a part's best test must have. Below it the words are more likely shared by chance, so more goes to all tests alike.
const faint = 0.03

// doubtful is what is left of the powers, and so of the size, of a change that has one word in common with any test.
const doubtful = 0.75

// lanes is how many tallies the changes are spread over. It is fixed, so that they add up the same on any number of cores.
const lanes = 8

// tally has, for each part, each test's votes by that part and those before it.
type tally [match.Parts][]float64

func newTally(tests int) (t tally) {
	for part := range t {
		t[part] = make([]float64, tests)
	}
	return t
}

// vote returns the values of each part's signal. They are nil for a part that matches nothing.
func (m *moment) vote(ctx context.Context) *tally {
	boxes := make([]box, min(lanes, len(m.queries)))
	powers := m.powers()
	parallel.Workers(len(boxes), func() func(int) {
		v := &voter{matcher: m.index.NewMatcher(m.habits), powers: powers, ballot: newTally(len(m.Tests))}
		return func(lane int) {
			boxes[lane].votes = newTally(len(m.Tests))
			for i := lane; i < len(m.queries) && ctx.Err() == nil; i += lanes {
				v.cast(&m.queries[i], &boxes[lane])
			}
		}
	})
	values := new(tally)
	before := make([]float64, len(m.Tests))
	for part := range match.Parts {
		if !slices.ContainsFunc(boxes, func(b box) bool { return b.spoke[part] }) {
			continue
		}
		votes := make([]float64, len(m.Tests))
		for _, b := range boxes {
			floats.Add(votes, b.votes[part])
		}
		average := mean(votes)
		for t := range votes {
			soFar := math.Log(votes[t] / average)
			votes[t] = (soFar - before[t]) / powers[part]
			before[t] = soFar
		}
		values[part] = m.forAll(votes)
	}
	return values
}

func (m *moment) powers() (powers [match.Parts]float64) {
	for part, name := range partNames {
		powers[part] = m.Weights[name]
	}
	return powers
}

// box has the votes of one lane.
type box struct {
	votes tally
	// spoke is true of each part that has matched anything.
	spoke [match.Parts]bool
}

// voter casts the votes of one change after another.
type voter struct {
	matcher *match.Matcher
	powers  [match.Parts]float64
	// ballot is the vote of the change in hand, before it is given its size.
	ballot tally
}

func (v *voter) cast(q *match.Query, into *box) {
	var size float64
	trust := doubtful + (1-doubtful)*v.matcher.Conviction(q)
	for part := range match.Parts {
		shares := v.ballot[part]
		if part == match.Words {
			clear(shares)
			floats.AddConst(1, shares)
		} else {
			copy(shares, v.ballot[part-1])
		}
		if v.powers[part] == 0 {
			continue
		}
		likeness := v.matcher.Likeness(q, part)
		if likeness != nil {
			into.spoke[part] = true
			power := trust * v.powers[part]
			size += power * favour(shares, likeness, power)
		}
	}
	for part, shares := range v.ballot {
		floats.AddScaled(into.votes[part], size/floats.Sum(shares), shares)
	}
}

// favour multiplies each test's share by what its likeness gives, over that of a test with none. It returns the length of the likenesses.
func favour(shares []float64, likeness []float32, power float64) (length float64) {
	var squares, best float64
	for _, own := range likeness {
		squares += square(own)
		best = max(best, square(own))
	}
	foreseen := (1 - unforeseen) * min(1, best/(faint*faint))
	scale := foreseen / (1 - foreseen) * float64(len(shares)) / squares
	for t, own := range likeness {
		if own > 0 {
			shares[t] *= math.Exp(power * math.Log(1+scale*square(own)))
		}
	}
	return math.Sqrt(squares)
}

func square(x float32) float64 { return float64(x) * float64(x) }
