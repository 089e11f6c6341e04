package match

import "math"

// Habits count how many of a project's changes have each word in each part. A word that most have, such as "fix" or "src", says little.
type Habits struct {
	changes [partCount]int
	counts  [partCount]map[string]int
	// earlier may be nil.
	earlier *Habits
}

// With returns the habits of some more changes, and leaves h as it is. h may be nil.
func (h *Habits) With(queries []Query) *Habits {
	more := &Habits{earlier: h}
	for part := range partCount {
		more.counts[part] = map[string]int{}
	}
	for i := range queries {
		q := &queries[i]
		more.count(Message, q.words)
		if q.HasDiff() {
			for part := Lines; part < partCount; part++ {
				more.count(part, q.parts[part])
			}
		}
	}
	return more
}

func (h *Habits) count(part Part, words []weightedWord) {
	h.changes[part]++
	for _, w := range words {
		h.counts[part][w.stem]++
	}
}

// worth is 1 for a word that no change has, and falls towards 0 for one that all have.
func (h *Habits) worth(part Part, stem string) float64 {
	// So many unseen changes are assumed, since a few that share a word make no habit.
	const unseen = 20
	changes := unseen
	count := 0
	if part == Message && everyProjectsHabit[stem] {
		count = unseen / 2
	}
	for ; h != nil; h = h.earlier {
		changes += h.changes[part]
		count += h.counts[part][stem]
	}
	return math.Log(float64(changes)/(float64(count)+0.5)) / math.Log(float64(changes)/0.5)
}
