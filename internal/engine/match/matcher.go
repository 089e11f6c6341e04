package match

import (
	"cmp"
	"math"
	"slices"
)

// Matcher compares one change after another with every test. It is not safe for concurrent use.
type Matcher struct {
	index  *Index
	habits *Habits

	// words are those of the last change that some test has, weighted so that all its words have a length of 1.
	words []indexedWord
	hits  []Hit
	// places has, for each test, 1 + its place in hits, or 0.
	places []int32
}

type indexedWord struct {
	shown    string
	weight   float32
	postings []posting
}

// Hit is a test that has something in common with a change.
type Hit struct {
	Test int32
	// Likeness is the cosine of their words. A link to one of the test's requirements takes it halfway to 1.
	Likeness float32
	Linked   bool
	// share is how much of the change's weight lies in telling words that the test has.
	share float32
}

// NewMatcher returns a Matcher. habits may be nil.
func (x *Index) NewMatcher(habits *Habits) *Matcher {
	return &Matcher{index: x, habits: habits, places: make([]int32, x.tests)}
}

// Match returns the hits of a change. They are valid until it is called again.
func (m *Matcher) Match(q Query) []Hit {
	for _, hit := range m.hits {
		m.places[hit.Test] = 0
	}
	m.hits = m.hits[:0]
	m.words = m.words[:0]
	if q.part == Message {
		m.weighMessage(q)
	} else {
		m.weighDiff(q)
	}
	for _, w := range m.words {
		var share float32
		if m.isTelling(w) {
			share = w.weight * w.weight
		}
		for _, p := range w.postings {
			hit := m.hit(p.of)
			hit.Likeness += w.weight * p.weight
			hit.share += share
		}
	}
	for _, id := range q.links {
		for _, t := range m.index.linked[id] {
			hit := m.hit(t)
			if !hit.Linked {
				hit.Linked = true
				hit.Likeness = (1 + hit.Likeness) / 2
			}
		}
	}
	return m.hits
}

func (m *Matcher) hit(t int32) *Hit {
	if m.places[t] == 0 {
		m.hits = append(m.hits, Hit{Test: t})
		m.places[t] = int32(len(m.hits))
	}
	return &m.hits[m.places[t]-1]
}

func (m *Matcher) weighMessage(q Query) {
	var squares float64
	for _, w := range q.words {
		var postings []posting
		if number, ok := m.index.numbers[w.stem]; ok {
			postings = m.index.postings[number]
		}
		// A word that no test has still counts towards the length, but as less than the rarest that one has.
		const unknown = 0.5
		rarity := m.index.rarity(len(postings))
		if len(postings) == 0 {
			rarity *= unknown
		}
		weight := w.weight * rarity * m.habits.worth(Message, w.stem)
		squares += weight * weight
		if len(postings) > 0 {
			m.words = append(m.words, indexedWord{w.shown, float32(weight), postings})
		}
	}
	for i := range m.words {
		m.words[i].weight /= float32(math.Sqrt(squares))
	}
}

// weighDiff only counts the words that no test has, since a Mask has made them all the same. The more there are, the less the others weigh.
func (m *Matcher) weighDiff(q Query) {
	if len(q.words) == 0 {
		return
	}
	index := m.index
	if q.part == Strings {
		index = index.runs()
	}
	var squares, known, all float64
	for _, w := range q.words {
		all += float64(w.count)
		number, ok := index.numbers[w.stem]
		if !ok || len(index.postings[number]) == 0 {
			continue
		}
		known += float64(w.count)
		weight := w.weight * index.rarity(len(index.postings[number])) * m.habits.worth(q.part, w.stem)
		squares += weight * weight
		m.words = append(m.words, indexedWord{weight: float32(weight), postings: index.postings[number]})
	}
	for i := range m.words {
		m.words[i].weight *= float32(math.Sqrt(known / all / squares))
	}
}

// isTelling is false of a word that nearly every test has.
func (m *Matcher) isTelling(w indexedWord) bool {
	const few = 5
	return len(w.postings) <= max(few, m.index.tests*4/5)
}

// StrongHits returns those hits of the last change whose tests speak to it, most alike first. They are the
// tests of the requirements that it names, and those that have much of its wording and are not far behind the best.
func (m *Matcher) StrongHits() (speaking []Hit) {
	const (
		alike       = 0.12
		someWording = 0.1
		mostWording = 0.5
		nearBest    = 0.3
	)
	var best float32
	for _, hit := range m.hits {
		if !hit.Linked {
			best = max(best, hit.Likeness)
		}
	}
	for _, hit := range m.hits {
		isAlike := hit.Likeness >= max(alike, nearBest*best) && hit.share >= someWording
		if hit.Linked || isAlike || hit.share >= mostWording {
			speaking = append(speaking, hit)
		}
	}
	slices.SortFunc(speaking, func(a, b Hit) int {
		return cmp.Or(cmp.Compare(b.Likeness, a.Likeness), cmp.Compare(a.Test, b.Test))
	})
	return speaking
}

// Shared returns the few words that do most to make a test like the last change.
func (m *Matcher) Shared(t int32) []string {
	const most = 3
	var shared []indexedWord
	for _, w := range m.words {
		at, ok := slices.BinarySearchFunc(w.postings, t, func(p posting, t int32) int { return cmp.Compare(p.of, t) })
		if ok && m.isTelling(w) {
			w.weight *= w.postings[at].weight
			shared = append(shared, w)
		}
	}
	slices.SortStableFunc(shared, func(a, b indexedWord) int { return cmp.Compare(b.weight, a.weight) })
	words := make([]string, min(most, len(shared)))
	for i := range words {
		words[i] = shared[i].shown
	}
	return words
}
