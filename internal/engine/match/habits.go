package match

import "math"

// Habits count how many of a project's changes have each term. One that most have, such as "fix" or "src", says little.
type Habits struct {
	// changes counts those that have any term of each part.
	changes [Parts]int
	counts  [Parts]map[key]int
	// earlier may be nil.
	earlier *Habits
}

// With returns the habits of some more changes, and leaves h as it is. h may be nil.
func (h *Habits) With(queries []Query) *Habits {
	more := &Habits{earlier: h}
	for part := range Parts {
		more.counts[part] = map[key]int{}
		for _, q := range queries {
			more.changes[part] += min(1, len(q.whole[part]))
			for _, t := range q.whole[part] {
				more.counts[part][t.key]++
			}
		}
	}
	return more
}

// worth is 1 for a term that no change has, and falls towards 0 for one that all have.
func (h *Habits) worth(part Part, t term) float64 {
	// So many unseen changes are assumed, since a few that share a word make no habit.
	const unseen = 20
	changes := unseen
	count := 0
	if t.isEveryday {
		count = unseen / 2
	}
	for ; h != nil; h = h.earlier {
		changes += h.changes[part]
		count += h.counts[part][t.key]
	}
	return math.Log(float64(changes)/(float64(count)+0.5)) / math.Log(float64(changes)/0.5)
}
