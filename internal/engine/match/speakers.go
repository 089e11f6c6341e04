package match

import (
	"cmp"
	"math"
	"slices"
)

// Hit is a test that speaks to a change.
type Hit struct {
	Test int32
	// Likeness is that of their telling words and pairs together, and 1 more for a link to one of the test's requirements.
	Likeness float32
	Linked   bool
}

const (
	// convincing is the evidence that few changes of an unrelated product reach. docs/evaluation.md has the figures.
	convincing = 0.1
	// mostWording is the share of a change's telling words from which a test speaks to it, however few they are.
	mostWording = 0.6
	// nearBest is the share of the best test's likeness that any other must have.
	nearBest = 0.4
)

// grounds are what one test has in common with a change.
type grounds struct {
	words, pairs float32
	// strongest is the most that one word adds to words, and amount is how much of the change all those are.
	strongest, amount float32
}

// Speakers returns the tests that speak to a change, in their order. Those are the tests of the requirements that
// it names, and those whose words leave little doubt.
func (m *Matcher) Speakers(q *Query) (hits []Hit) {
	likeness, _ := m.judgeAll(q)
	least := nearBest * slices.Max(likeness)
	linked := m.linkedTo(q)
	for test, own := range likeness {
		switch {
		case len(linked) > 0 && int(linked[0]) == test:
			hits = append(hits, Hit{Test: linked[0], Likeness: 1 + own, Linked: true})
			linked = linked[1:]
		case own > 0 && own >= least:
			hits = append(hits, Hit{Test: int32(test), Likeness: own})
		}
	}
	return hits
}

// Conviction is 1 for a change that any test speaks to, and else how near its evidence comes to that, from 0.
func (m *Matcher) Conviction(q *Query) float64 {
	likeness, evidence := m.judgeAll(q)
	if len(m.linkedTo(q)) > 0 || slices.Max(likeness) > 0 {
		return 1
	}
	return float64(evidence / convincing)
}

// judgeAll judges the text alone too, so that no diff can drown it. The likeness is 0 for a test with too little evidence.
func (m *Matcher) judgeAll(q *Query) (likeness []float32, mostEvidence float32) {
	clear(m.likeness)
	mostEvidence = m.judge(q.whole, m.likeness)
	if q.told != nil {
		mostEvidence = max(mostEvidence, m.judge(q.told, m.likeness))
	}
	return m.likeness, mostEvidence
}

// judge raises the likeness of each test that some terms give enough evidence of.
//
// Any one word may be shared by chance, so the strongest is no evidence. The other words count by how much of the change the suite has words for.
func (m *Matcher) judge(of *terms, likeness []float32) (mostEvidence float32) {
	if m.grounds == nil {
		m.grounds = make([]grounds, len(likeness))
	}
	clear(m.grounds)
	words, knownShare := m.weigh(of, Words)
	enough := mostWording * m.tellingAmount(of[Words])
	for _, t := range m.telling(words) {
		for _, p := range t.postings {
			g := &m.grounds[p.test]
			g.words += t.weight * p.weight
			g.strongest = max(g.strongest, t.weight*p.weight)
			g.amount += t.amount
		}
	}
	pairs, _ := m.weigh(of, Pairs)
	for _, t := range m.telling(pairs) {
		for _, p := range t.postings {
			m.grounds[p.test].pairs += t.weight * p.weight
		}
	}
	trust := float32(math.Sqrt(float64(knownShare)))
	for test, g := range m.grounds {
		evidence := trust*(g.words-g.strongest) + g.pairs
		if evidence >= convincing || g.amount >= enough {
			likeness[test] = max(likeness[test], g.words+g.pairs)
		}
		if evidence > mostEvidence {
			mostEvidence = evidence
		}
	}
	return mostEvidence
}

// tellingAmount counts the words that no test has too.
func (m *Matcher) tellingAmount(words []term) (amount float32) {
	table := m.index.tables[Words]()
	for _, w := range words {
		if m.isTelling(knownTerm{w, table.of(w.key)}) {
			amount += w.amount
		}
	}
	return amount
}

// isTelling is false of a term that any change may have, and of one that nearly every test has.
func (m *Matcher) isTelling(t knownTerm) bool {
	const few = 5
	return !t.isEveryday && len(t.postings) <= max(few, m.index.tests*4/5)
}

func (m *Matcher) telling(known []knownTerm) []knownTerm {
	return slices.DeleteFunc(known, func(t knownTerm) bool { return !m.isTelling(t) })
}

// Shared returns a function that gives the few words of a change's text and paths that do most to make a test like it.
func (m *Matcher) Shared(q *Query) func(test int32) []string {
	const most = 3
	words, _ := m.weigh(q.whole, Words)
	words = slices.DeleteFunc(slices.Clone(m.telling(words)), func(w knownTerm) bool { return w.shown == "" })
	return func(test int32) (shown []string) {
		var shared []term
		for _, w := range words {
			at, ok := slices.BinarySearchFunc(w.postings, test, func(p posting, t int32) int { return cmp.Compare(p.test, t) })
			if ok {
				w.weight *= w.postings[at].weight
				shared = append(shared, w.term)
			}
		}
		slices.SortStableFunc(shared, func(a, b term) int { return cmp.Compare(b.weight, a.weight) })
		for _, w := range shared[:min(most, len(shared))] {
			shown = append(shown, w.shown)
		}
		return shown
	}
}
