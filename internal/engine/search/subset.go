package search

import (
	"iter"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// bitset marks tests.
type bitset []uint64

func (b bitset) has(t int32) bool { return b[t>>6]>>(t&63)&1 != 0 }
func (b bitset) flip(t int32)     { b[t>>6] ^= 1 << (t & 63) }

func (b bitset) all() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for w, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(w<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// appendDifference adds the tests that only one of two sets has to a list.
func (b bitset) appendDifference(tests []int32, other bitset) []int32 {
	for w := range b {
		for word := b[w] ^ other[w]; word != 0; word &= word - 1 {
			tests = append(tests, int32(w<<6+bits.TrailingZeros64(word)))
		}
	}
	return tests
}

// subset is a selection being built, with its cost and coverage kept current.
type subset struct {
	*Problem
	in    bitset
	have  []int32 // for each requirement
	total int64
}

// pins returns the subset of the pinned tests.
func (p *Problem) pins() *subset {
	s := &subset{Problem: p, in: make(bitset, (len(p.Status)+63)/64), have: make([]int32, len(p.Need))}
	for t, status := range p.Status {
		if status == Pinned {
			s.add(int32(t))
		}
	}
	return s
}

// cloneInto returns a copy in the memory of spare, which may be nil.
func (s *subset) cloneInto(spare *subset) *subset {
	if spare == nil {
		spare = &subset{}
	}
	*spare = subset{Problem: s.Problem, in: append(spare.in[:0], s.in...), have: append(spare.have[:0], s.have...), total: s.total}
	return spare
}

func (s *subset) add(t int32) {
	if !s.in.has(t) {
		s.toggle(t, 1)
	}
}

func (s *subset) remove(t int32) { s.toggle(t, -1) }

func (s *subset) toggle(t, sign int32) {
	s.in.flip(t)
	s.total += int64(sign) * s.cost(t)
	for _, r := range s.Covers[t] {
		s.have[r] += sign
	}
}

func (s *subset) lacks(r int32) bool { return s.have[r] < s.Need[r] }

func (s *subset) covered() bool {
	for r := range s.have {
		if s.lacks(int32(r)) {
			return false
		}
	}
	return true
}

// spare reports whether t can go without breaking a rule.
func (s *subset) spare(t int32) bool {
	for _, r := range s.Covers[t] {
		if s.have[r] <= s.Need[r] {
			return false
		}
	}
	return s.Status[t] == Free
}

func (s *subset) list() []int32 { return slices.Collect(s.in.all()) }

// shuffled yields tests in random order, shuffling them in place as it goes.
func shuffled(rng *rand.Rand, tests []int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i := range tests {
			j := i + rng.IntN(len(tests)-i)
			tests[i], tests[j] = tests[j], tests[i]
			if !yield(tests[i]) {
				return
			}
		}
	}
}

// fill adds each of tests that still fits within limit.
func (s *subset) fill(tests iter.Seq[int32], limit int64) {
	for t := range tests {
		if s.total >= limit {
			return
		}
		if s.total+s.cost(t) <= limit {
			s.add(t)
		}
	}
}

// meetNeeds adds random tests for each requirement that lacks some.
func (s *subset) meetNeeds(rng *rand.Rand) {
	for r, tests := range s.tests {
		for s.lacks(int32(r)) {
			s.add(tests[rng.IntN(len(tests))])
		}
	}
}

// trim removes spare tests at random until the subset fits within limit, or has none.
func (s *subset) trim(rng *rand.Rand, limit int64) {
	if s.total <= limit {
		return
	}
	for t := range shuffled(rng, s.list()) {
		if s.total > limit && s.spare(t) {
			s.remove(t)
		}
	}
}

// randomCover returns a random selection that meets every need within limit,
// which is at least the cost of Cover.
func (p *Problem) randomCover(rng *rand.Rand, limit int64) *subset {
	s := p.pins()
	s.meetNeeds(rng)
	if s.trim(rng, limit); s.total > limit {
		s = p.pins()
		for _, t := range p.backbone() {
			s.add(t)
		}
		s.meetNeeds(rng)
	}
	return s
}

// Random returns a random selection within limit that has the pinned tests and,
// if covering, meets every need.
func Random(p *Problem, limit, seed int64, covering bool) []int32 {
	p.prepare()
	rng, s := random(seed, 0), p.pins()
	if covering {
		s = p.randomCover(rng, limit)
	}
	s.fill(shuffled(rng, slices.Clone(p.free)), limit)
	return s.list()
}
