package evaluate

import (
	"math"
)

// signedRank is the two-sided p of Wilcoxon's signed-rank test on pairs. It is
// exact, ties included: it counts the ways that the signs could have fallen.
func signedRank(a, b []float64) float64 {
	const tie = 1e-9
	var differences []float64
	for i := range a {
		if d := a[i] - b[i]; math.Abs(d) > tie {
			differences = append(differences, d)
		}
	}
	chances, observed := []float64{1}, 0 // by twice the sum of the positive ranks
	for _, d := range differences {
		rank := 1
		for _, other := range differences {
			if gap := math.Abs(d) - math.Abs(other); gap > tie {
				rank += 2
			} else if gap >= -tie {
				rank++
			}
		}
		if d > 0 {
			observed += rank
		}
		next := make([]float64, len(chances)+rank)
		for sum, chance := range chances {
			next[sum] += chance / 2
			next[sum+rank] += chance / 2
		}
		chances = next
	}
	var tail float64
	for _, chance := range chances[:1+min(observed, len(chances)-1-observed)] {
		tail += chance
	}
	return min(1, 2*tail)
}

// a12 is Vargha and Delaney's effect size: the chance that a run of a beats a run of b, with ties as halves.
func a12(a, b []float64) float64 {
	var wins float64
	for _, x := range a {
		for _, y := range b {
			if x > y {
				wins++
			} else if x == y {
				wins += 0.5
			}
		}
	}
	return wins / float64(len(a)*len(b))
}
