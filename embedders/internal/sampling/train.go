package sampling

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/winnow/winnow/internal/support/kernel"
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

// course is what all trainers of one call to Learn share.
type course struct {
	*model
	tests  [][]int32
	tokens int
	keep   []uint64 // the chance that a word is not skipped, out of 2^32
	noise  alias
}

func (m *model) train(ctx context.Context, parts, tests [][]int32) {
	c := &course{model: m, tests: tests, keep: make([]uint64, len(parts))}
	for _, test := range tests {
		c.tokens += len(test)
	}
	total := 0
	for _, n := range m.Vocabulary {
		total += n
	}
	weights := make([]float64, len(parts))
	for w, word := range m.Output.Names {
		count := float64(m.Vocabulary[word])
		ratio := subsample * float64(total) / count
		c.keep[w] = uint64(min(1, math.Sqrt(ratio)+ratio) * (1 << 32))
		weights[w] = math.Pow(count, noisePower)
	}
	c.noise = newAlias(weights)
	if m.threads > 1 && c.tokens > fewTokens {
		c.trainTogether(ctx, parts)
		return
	}
	t := c.newTrainer(0, &m.Input.Matrix, &m.Output.Matrix, parts, ownRows(len(parts)))
	t.advance(ctx, 1, math.MaxInt)
}

func ownRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

type trainer struct {
	*course
	input, output *kernel.Matrix
	// parts has the input rows of each word, and outputs its output row.
	parts   [][]int32
	outputs []int32

	// next is its next test, counted on through the epochs, and done the tokens that it has had.
	next, done int
	rng        rand.PCG
	rate       float32

	hidden, grad []float32
	kept, rows   []int32
	starts       []int32 // of each kept word in rows
	contexts     []int32
	plan         []prediction
	targets      []int32
	steps        []float32
}

func (c *course) newTrainer(thread int, input, output *kernel.Matrix, parts [][]int32, outputs []int32) *trainer {
	scratch := kernel.NewMatrix(2, c.settings.Dim)
	// Each is so large that no two trainers write to one cache line.
	const room = 256
	t := &trainer{
		course:   c,
		input:    input,
		output:   output,
		parts:    parts,
		outputs:  outputs,
		next:     thread,
		hidden:   scratch.Row(0),
		grad:     scratch.Row(1),
		contexts: make([]int32, 0, room),
		targets:  make([]int32, 0, room),
		steps:    make([]float32, room),
	}
	t.rng.Seed(uint64(c.settings.Seed), c.Lessons<<16+uint64(thread))
	return t
}

func (t *trainer) isFinished() bool { return t.next >= len(t.tests)*t.settings.Epochs }

// advance learns from its share of the tests, as one of so many trainers, until it has had some number of tokens in all.
func (t *trainer) advance(ctx context.Context, trainers, until int) {
	for ; !t.isFinished() && t.done < until && ctx.Err() == nil; t.next += trainers {
		test := t.tests[t.next%len(t.tests)]
		progress := float32(t.done*trainers) / float32(max(1, t.tokens*t.settings.Epochs))
		t.rate = max(lastRate, firstRate-(firstRate-lastRate)*progress)
		t.learn(test)
		t.done += len(test)
	}
}

// prediction is one step of learning: a word is to be told from noise, given the mean of some input rows.
// It has where its stretches of the trainer's contexts and targets start.
type prediction struct{ context, targets int }

// learn makes one pass over a test. Windows never leave it.
func (t *trainer) learn(test []int32) {
	const planned = 256
	t.sample(test)
	for at := range t.kept {
		t.planAround(at)
		if len(t.plan) >= planned || at == len(t.kept)-1 {
			t.followPlan()
		}
	}
}

// planAround adds the predictions of one kept word.
func (t *trainer) planAround(at int) {
	// A random reach weighs near words more than far ones.
	reach := 1 + int(t.rng.Uint64()>>32*uint64(t.settings.Window)>>32)
	from := max(0, at-reach)
	to := min(len(t.kept), at+reach+1)
	if !t.skipGram && to-from > 1 {
		t.add(t.kept[at], t.rows[t.starts[from]:t.starts[at]], t.rows[t.starts[at+1]:t.starts[to]])
	}
	for other := from; t.skipGram && other < to; other++ {
		if other != at {
			t.add(t.kept[other], t.parts[t.kept[at]], nil)
		}
	}
}

// add plans the prediction of a word from the rows before it and after it.
func (t *trainer) add(target int32, before, after []int32) {
	t.plan = append(t.plan, prediction{len(t.contexts), len(t.targets)})
	t.contexts = append(append(t.contexts, before...), after...)
	rng := t.rng
	targets := append(t.targets, t.outputs[target])
	for range t.negative {
		word := t.noise.draw(rng.Uint64())
		if word != target {
			targets = append(targets, t.outputs[word])
		}
	}
	rng.Uint64() // so that a seed gives the vectors that this version of the embedder has always given
	t.rng = rng
	t.targets = targets
}

// followPlan makes the planned predictions. Each leaves in hidden the mean of the next one's context.
func (t *trainer) followPlan() {
	end := prediction{len(t.contexts), len(t.targets)}
	plan := append(t.plan, end, end)
	t.targets = append(t.targets, make([]int32, t.negative+1)...) // for the last to look ahead to
	context := t.contexts[:plan[1].context]
	t.input.Gather(t.hidden, context, 1/float32(len(context)))
	for i := range t.plan {
		t.predict(t.targets[plan[i].targets:plan[i+1].targets], t.targets[plan[i+1].targets:])
		next := t.contexts[plan[i+1].context:plan[i+2].context]
		t.input.Shift(t.grad, context, t.hidden, next, 1/float32(len(next)))
		context = next
	}
	t.plan = plan[:0]
	t.contexts = t.contexts[:0]
	t.targets = t.targets[:0]
}

// sample sets kept, rows and starts.
func (t *trainer) sample(test []int32) {
	kept := slices.Grow(t.kept[:0], len(test))[:len(test)]
	n := 0
	for _, w := range test {
		kept[n] = w
		chance := t.keep[w]
		var drawn uint64
		if chance < 1<<32 {
			drawn = t.rng.Uint64() >> 32
		}
		n += int((drawn - chance) >> 63) // 1 if it is less; a branch would often be guessed wrong
	}
	t.kept = kept[:n]
	t.rows = t.rows[:0]
	t.starts = append(t.starts[:0], 0)
	for _, w := range t.kept {
		for _, row := range t.parts[w] { //nolint:staticcheck // most words have one part, for which a call to copy is slower
			t.rows = append(t.rows, row)
		}
		t.starts = append(t.starts, int32(len(t.rows)))
	}
}

// predict moves the output rows of a word and of noise, and leaves in grad how the context should move.
func (t *trainer) predict(targets, soon []int32) {
	t.output.Dots(t.steps, t.hidden, targets)

	label := float32(1)
	n := 0
	for i, score := range t.steps[:len(targets)] {
		if score > -saturation && score < saturation {
			slot := min(len(sigmoid)-1, int((score+saturation)*(float32(len(sigmoid))/(2*saturation))))
			t.steps[n] = (label - sigmoid[slot]) * t.rate
			targets[n] = targets[i]
			n++
		}
		label = 0
	}
	t.output.Exchange(t.steps, t.hidden, t.grad, targets[:n], soon)
}
