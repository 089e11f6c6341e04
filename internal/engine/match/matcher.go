package match

import (
	"math"
	"slices"
)

// Matcher compares one change after another with every test. It is not safe for concurrent use.
type Matcher struct {
	index  *Index
	habits *Habits
	// These are scratch space, with an entry for each test.
	likeness []float32
	grounds  []grounds
	// known is what weigh last returned.
	known []knownTerm
}

// NewMatcher returns a Matcher. habits may be nil.
func (x *Index) NewMatcher(habits *Habits) *Matcher {
	return &Matcher{index: x, habits: habits, likeness: make([]float32, x.tests)}
}

// Likeness returns how like a change each test is in one part, or nil if no test has a telling term of it. It is valid until the next call.
//
// It is their cosine, which is lower the more of the change no test has. In Words, a link to one of the test's requirements takes it halfway to 1.
func (m *Matcher) Likeness(q *Query, part Part) []float32 {
	known, _ := m.weigh(q.whole, part)
	var linked []int32
	if part == Words {
		linked = m.linkedTo(q)
	}
	if len(linked) == 0 && !slices.ContainsFunc(known, m.isTelling) {
		return nil
	}
	clear(m.likeness)
	for _, t := range known {
		for _, p := range t.postings {
			m.likeness[p.test] += t.weight * p.weight
		}
	}
	for _, test := range linked {
		m.likeness[test] = (1 + m.likeness[test]) / 2
	}
	return m.likeness
}

// linkedTo returns the tests of the requirements that a change names, each once.
func (m *Matcher) linkedTo(q *Query) (tests []int32) {
	for _, id := range q.links {
		tests = append(tests, m.index.linked[id]...)
	}
	slices.Sort(tests)
	return slices.Compact(tests)
}

// knownTerm is one that some test has.
type knownTerm struct {
	term
	postings []posting
}

// weigh returns the known terms of one part, and the share of the part that they are. Their weights have the root of that for a length.
// Unknown terms are only counted, since a Mask makes them all the same. The list is valid until the next call.
func (m *Matcher) weigh(of *terms, part Part) (known []knownTerm, share float32) {
	if len(of[part]) == 0 {
		return nil, 0
	}
	table := m.index.tables[part]()
	known = m.known[:0]
	var squares, knownAmount, amount float64
	for _, t := range of[part] {
		amount += float64(t.amount)
		postings := table.of(t.key)
		if postings == nil {
			continue
		}
		knownAmount += float64(t.amount)
		t.weight *= float32(rarity(len(postings), m.index.tests) * m.habits.worth(part, t))
		squares += float64(t.weight) * float64(t.weight)
		known = append(known, knownTerm{t, postings})
	}
	for i := range known {
		known[i].weight *= float32(math.Sqrt(knownAmount / amount / squares))
	}
	m.known = known
	return known, float32(knownAmount / amount)
}
