package evaluate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// The paper makes this many sub-suites for each level, and keeps the most diverse few.
const (
	candidateSuites = 100
	maxLevels       = 15
)

// redundancy is the detections of some tests over the number of faults.
func (c *Corpus) redundancy(tests []int32) float64 {
	return float64(c.detections(tests)) / float64(c.faults)
}

// core returns a random set of tests that has every requirement and fault, and few detections.
func (c *Corpus) core(rng *rand.Rand) []int32 {
	// Tests go, the most detecting first, for as long as nothing is lost.
	hits, have, key := make([]int, c.faults), make([]int, len(c.needs)), make([]float64, len(c.Tests))
	count := func(t int32, sign int) {
		for _, f := range c.detects[t] {
			hits[f] += sign
		}
		for _, r := range c.covers[t] {
			have[r] += sign
		}
	}
	tests := c.all()
	for _, t := range tests {
		count(t, 1)
		key[t] = (float64(len(c.detects[t])) + 0.1) * (0.5 + rng.Float64())
	}
	slices.SortFunc(tests, func(a, b int32) int { return cmp.Compare(key[b], key[a]) })
	return slices.DeleteFunc(tests, func(t int32) bool {
		spare := !slices.ContainsFunc(c.detects[t], func(f int32) bool { return hits[f] == 1 }) &&
			!slices.ContainsFunc(c.covers[t], func(r int32) bool { return have[r] == 1 })
		if spare {
			count(t, -1)
		}
		return spare
	})
}

// levels returns up to most redundancy levels, in steps of a half or a multiple, within what the corpus allows.
func (c *Corpus) levels(most int) (levels []float64) {
	rng, lowest, highest := rand.New(rand.NewPCG(1, 1)), 0.0, c.redundancy(c.all())
	for range 10 {
		lowest = max(lowest, c.redundancy(c.core(rng)))
	}
	step := 0.5 * math.Max(1, math.Ceil((highest-lowest)/0.5/float64(most)))
	for level := math.Ceil(lowest/0.5) * 0.5; level < highest && len(levels) < most; level += step {
		levels = append(levels, level)
	}
	if levels == nil {
		return []float64{highest}
	}
	return levels
}

// subSuites returns n sub-suites of differing sizes at a level of redundancy. Each
// keeps every requirement and fault. They are the candidates with the least summed
// Jaccard similarity, found by dropping the one most like the rest.
func (c *Corpus) subSuites(level float64, n int) []*Corpus {
	rng, target := rand.New(rand.NewPCG(2, math.Float64bits(level))), int(math.Round(level*float64(c.faults)))
	candidates := make([][]int32, max(candidateSuites, n))
	for i := range candidates {
		tests, silent := c.core(rng), rng.Float64() // the share to keep of the tests that detect nothing
		in, detections := make([]bool, len(c.Tests)), c.detections(tests)
		for _, t := range tests {
			in[t] = true
		}
		for _, t := range rng.Perm(len(c.Tests)) {
			if more := len(c.detects[t]); !in[t] && (more > 0 && detections+more <= target || more == 0 && rng.Float64() < silent) {
				tests, detections = append(tests, int32(t)), detections+more
			}
		}
		slices.Sort(tests)
		candidates[i] = tests
	}
	alike := make([]float64, len(candidates))
	for i, a := range candidates {
		for _, b := range candidates {
			alike[i] += jaccard(a, b)
		}
	}
	for len(candidates) > n {
		worst := slices.Index(alike, slices.Max(alike))
		for i, a := range candidates {
			alike[i] -= jaccard(a, candidates[worst])
		}
		candidates, alike = slices.Delete(candidates, worst, worst+1), slices.Delete(alike, worst, worst+1)
	}
	suites := make([]*Corpus, n)
	for i, tests := range candidates {
		suites[i] = c.subset(tests)
	}
	return suites
}

// jaccard takes two ascending lists.
func jaccard(a, b []int32) float64 {
	both, j := 0, 0
	for _, t := range a {
		for j < len(b) && b[j] < t {
			j++
		}
		if j < len(b) && b[j] == t {
			both++
		}
	}
	return float64(both) / float64(len(a)+len(b)-both)
}
