package sampling

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/winnow/winnow/internal/kernel"
)

// The constants of the original word2vec tool, which gensim shares.
const (
	firstRate, lastRate = 0.025, 0.0001
	// Words above this share of all tokens are skipped at random, the commoner the more.
	subsample = 1e-3
	// Noise words are drawn by their count to this power.
	noisePower = 0.75
	// Past this the sigmoid is flat, and a pair teaches nothing.
	saturation = 6
)

var sigmoid = func() (table [1024]float32) {
	for i := range table {
		table[i] = float32(1 / (1 + math.Exp(saturation-(float64(i)+0.5)*2*saturation/float64(len(table)))))
	}
	return table
}()

func (m *model) train(ctx context.Context, parts, tests [][]int32) {
	total, tokens := 0, 0
	for _, n := range m.Vocabulary {
		total += n
	}
	for _, test := range tests {
		tokens += len(test)
	}
	keep, weights := make([]uint64, len(parts)), make([]float64, len(parts))
	for w, word := range m.Output.Names {
		count := float64(m.Vocabulary[word])
		ratio := subsample * float64(total) / count
		keep[w], weights[w] = uint64(min(1, math.Sqrt(ratio)+ratio)*(1<<32)), math.Pow(count, noisePower)
	}
	noise := newAlias(weights)

	// Threads share the vectors without locks, as in every word2vec since the first.
	var wg sync.WaitGroup
	for thread := range m.threads {
		wg.Go(func() {
			scratch := kernel.NewMatrix(2, m.settings.Dim)
			t := &trainer{model: m, parts: parts, keep: keep, noise: noise, hidden: scratch.Row(0), grad: scratch.Row(1)}
			t.rng.Seed(uint64(m.settings.Seed), m.Lessons<<16+uint64(thread))
			done := 0
			for range m.settings.Epochs {
				for i := thread; i < len(tests) && ctx.Err() == nil; i += m.threads {
					progress := float32(done*m.threads) / float32(max(1, tokens*m.settings.Epochs))
					t.rate = max(lastRate, firstRate-(firstRate-lastRate)*progress)
					t.learn(tests[i])
					done += len(tests[i])
				}
			}
		})
	}
	wg.Wait()
}

type trainer struct {
	*model
	parts        [][]int32 // the input rows of each word
	keep         []uint64  // the chance that a word is not skipped, out of 2^32
	noise        alias
	rng          rand.PCG
	rate         float32
	hidden, grad []float32
	kept, rows   []int32
	starts       []int32 // of each kept word in rows
	context      []int32
}

// learn makes one pass over a test. Windows never leave it.
func (t *trainer) learn(test []int32) {
	t.kept, t.rows, t.starts = t.kept[:0], t.rows[:0], append(t.starts[:0], 0)
	for _, w := range test {
		if t.keep[w] == 1<<32 || t.rng.Uint64()>>32 < t.keep[w] {
			t.kept, t.rows = append(t.kept, w), append(t.rows, t.parts[w]...)
			t.starts = append(t.starts, int32(len(t.rows)))
		}
	}
	for at, word := range t.kept {
		// A random reach weighs near words more than far ones.
		reach := 1 + int(t.rng.Uint64()>>32*uint64(t.settings.Window)>>32)
		from, to := max(0, at-reach), min(len(t.kept), at+reach+1)
		if !t.skipGram {
			t.context = append(append(t.context[:0], t.rows[t.starts[from]:t.starts[at]]...), t.rows[t.starts[at+1]:t.starts[to]]...)
			t.predict(t.context, word)
			continue
		}
		for other := from; other < to; other++ {
			if other != at {
				t.predict(t.parts[word], t.kept[other])
			}
		}
	}
}

// predict takes one step towards telling target from noise, given the mean of the input rows.
func (t *trainer) predict(rows []int32, target int32) {
	if len(rows) == 0 {
		return
	}
	t.Input.Gather(t.hidden, rows, 1/float32(len(rows)))
	clear(t.grad)
	// All the products come before any update, so that their loads overlap.
	var words [64]int32
	var scores [64]float32
	n := 0
	for word, draws := target, 0; draws <= t.negative; word, draws = t.noise.draw(t.rng.Uint64()), draws+1 {
		if draws == 0 || word != target {
			words[n], scores[n] = word, kernel.Dot(t.hidden, t.Output.Row(int(word)))
			n++
		}
	}
	label := float32(1)
	for i, score := range scores[:n] {
		if score > -saturation && score < saturation {
			slot := min(len(sigmoid)-1, int((score+saturation)*(float32(len(sigmoid))/(2*saturation))))
			kernel.Exchange((label-sigmoid[slot])*t.rate, t.hidden, t.Output.Row(int(words[i])), t.grad)
		}
		label = 0
	}
	t.Input.Scatter(t.grad, rows)
}

// alias draws from a fixed distribution in constant time (Vose, 1991).
type alias []struct {
	own   uint32 // the chance of the slot's own word, out of 2^32
	other int32
}

func newAlias(weights []float64) alias {
	var sum float64
	for _, w := range weights {
		sum += w
	}
	table := make(alias, len(weights))
	var small, large []int32
	for i := range weights {
		table[i].other = int32(i)
		if weights[i] *= float64(len(weights)) / sum; weights[i] < 1 {
			small = append(small, int32(i))
		} else {
			large = append(large, int32(i))
		}
	}
	for len(small) > 0 && len(large) > 0 {
		s, l := small[len(small)-1], large[len(large)-1]
		table[s].own, table[s].other, small = uint32(max(0, weights[s])*math.MaxUint32), l, small[:len(small)-1]
		if weights[l] -= 1 - weights[s]; weights[l] < 1 {
			small, large = append(small, l), large[:len(large)-1]
		}
	}
	return table
}

func (a alias) draw(random uint64) int32 {
	slot := int32(random >> 32 * uint64(len(a)) >> 32)
	if uint32(random) < a[slot].own {
		return slot
	}
	return a[slot].other
}
