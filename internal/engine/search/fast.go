package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/parallel"
)

// The settings of the authors' experiments.
const (
	projected = 10   // dimensions
	sparsity  = 1024 // one entry of the projection in this many is not zero: the root of 2^20 hashed terms
	shingle   = 5    // bytes
	hashes    = 10   // in a signature, each a band of its own
)

// Fast returns tests in the order that a FAST-R method picks them: count of them,
// which may miss requirements. With count 0 it is the adequate form, which picks
// only tests that add coverage, until all is covered.
func Fast(ctx context.Context, method string, p *Problem, texts []string, count int, seed int64) ([]int32, error) {
	p.prepare()
	f := &fast{subset: p.pins(), rng: random(seed, 0), count: count}
	f.rest = slices.Collect(shuffled(f.rng, slices.Clone(p.free)))
	switch salt := f.rng.Uint64(); method {
	case settings.FastPlusPlus:
		f.plusPlus(ctx, project(texts, salt))
	case settings.FastCS:
		f.coreset(project(texts, salt))
	default:
		f.hashed(ctx, sign(texts, salt), method == settings.FastAll)
	}
	return f.picked, ctx.Err()
}

type fast struct {
	*subset
	rng          *rand.Rand
	count        int
	rest, picked []int32 // rest is in random order
}

func (f *fast) wanted(t int32) bool {
	if f.count == 0 {
		return !f.in.has(t) && slices.ContainsFunc(f.Covers[t], f.lacks)
	}
	return !f.in.has(t) && len(f.picked) < f.count
}

func (f *fast) pick(t int32) {
	if f.wanted(t) {
		f.add(t)
		f.picked = append(f.picked, t)
	}
}

// more drops from rest the tests that can no longer be picked.
func (f *fast) more(ctx context.Context) bool {
	f.rest = slices.DeleteFunc(f.rest, func(t int32) bool { return !f.wanted(t) })
	return len(f.rest) > 0 && ctx.Err() == nil
}

type point [projected]float64

func (a *point) squaredDistance(b *point) (sum float64) {
	for k := range a {
		sum += (a[k] - b[k]) * (a[k] - b[k])
	}
	return sum
}

func mix(h uint64) uint64 {
	h = (h ^ h>>31) * 0x9E3779B97F4A7C15
	h = (h ^ h>>29) * 0xD6E8FEB86659FD93
	return h ^ h>>32
}

// project applies a very sparse random projection to unit-length counts of the
// lower-cased terms of two or more characters.
func project(texts []string, salt uint64) []point {
	points := make([]point, len(texts))
	parallel.For(len(texts), func(i int) {
		counts, squares := map[string]int{}, 0
		for term := range text.All(strings.ToLower(texts[i])) {
			if utf8.RuneCountInString(term) < 2 {
				continue
			}
			squares += 2*counts[term] + 1
			counts[term]++
			h := xxhash.Sum64String(term) ^ salt
			for k := range points[i] {
				if h = mix(h + 1); h%sparsity == 0 {
					points[i][k] += float64(h>>63)*2 - 1
				}
			}
		}
		for k := range points[i] {
			points[i][k] /= math.Sqrt(float64(max(squares, 1)))
		}
	})
	return points
}

func (f *fast) plusPlus(ctx context.Context, points []point) {
	distance := slices.Repeat([]float64{math.Inf(1)}, len(points))
	for f.more(ctx) {
		next := f.rest[0] // at the start, and once every point left lies on a picked one
		if len(f.picked) > 0 {
			last, sum := &points[f.picked[len(f.picked)-1]], 0.0
			for _, t := range f.rest {
				distance[t] = min(distance[t], points[t].squaredDistance(last))
				sum += distance[t]
			}
			draw := f.rng.Float64() * sum
			for _, t := range f.rest {
				if draw -= distance[t]; draw < 0 {
					next = t
					break
				}
			}
		}
		f.pick(next)
	}
}

func (f *fast) coreset(points []point) {
	n := float64(len(f.rest))
	var mean point
	for _, t := range f.rest {
		for k, v := range points[t] {
			mean[k] += v / n
		}
	}
	sum := math.SmallestNonzeroFloat64
	for _, t := range f.rest {
		sum += points[t].squaredDistance(&mean)
	}
	// Sorting by these keys samples without replacement.
	keys := make([]float64, len(points))
	for _, t := range f.rest {
		keys[t] = f.rng.ExpFloat64() / (1/n + points[t].squaredDistance(&mean)/sum)
	}
	slices.SortStableFunc(f.rest, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
	for _, t := range f.rest {
		f.pick(t)
	}
}

type signature [hashes]uint64

var emptySignature = signature(slices.Repeat([]uint64{math.MaxUint64}, hashes))

func sign(texts []string, salt uint64) []signature {
	signatures := make([]signature, len(texts))
	parallel.For(len(texts), func(i int) {
		s := emptySignature
		for at := 0; at+shingle <= len(texts[i]); at++ {
			h := xxhash.Sum64String(texts[i][at:at+shingle]) ^ salt
			for k := range s {
				s[k] = min(s[k], mix(h+uint64(k)))
			}
		}
		signatures[i] = s
	})
	return signatures
}

// hashed keeps one signature of all that was picked. Candidates are the tests
// that share no band with it; when there are none it is emptied. With bands of
// one row every candidate is estimated to be equally far, so FAST-pw's farthest
// is a random one.
func (f *fast) hashed(ctx context.Context, signatures []signature, all bool) {
	picked := emptySignature
	for f.more(ctx) {
		var candidates []int32
		for _, t := range f.rest {
			shares := false
			for k, h := range signatures[t] {
				shares = shares || h == picked[k]
			}
			if !shares {
				candidates = append(candidates, t)
			}
		}
		if len(candidates) == 0 {
			picked, candidates = emptySignature, f.rest
		}
		if !all || len(f.picked) == 0 {
			candidates = candidates[:1]
		}
		for _, t := range candidates {
			f.pick(t)
			for k, h := range signatures[t] {
				picked[k] = min(picked[k], h)
			}
		}
	}
}
