package bert

import (
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/internal/support/parallel"
)

// batchTokens is how many tokens go through the layers together: enough to pay for reading the weights, and few enough for the cache.
const batchTokens = 256

// Encode returns the mean of the outputs of each text's tokens. No text's depends on the others.
// A text must have at least one token, and no more than the model has positions.
func (m *Model) Encode(ctx context.Context, texts [][]int32) ([][]float32, error) {
	var starts []int
	tokens := math.MaxInt32
	longest := batchTokens
	for i, text := range texts {
		if tokens > batchTokens-len(text) {
			starts = append(starts, i)
			tokens = 0
		}
		tokens += len(text)
		longest = max(longest, len(text))
	}
	starts = append(starts, len(texts))

	means := make([][]float32, len(texts))
	parallel.Workers(len(starts)-1, func() func(int) {
		e := m.newEncoder(longest)
		return func(batch int) {
			if ctx.Err() == nil {
				copy(means[starts[batch]:], e.encode(texts[starts[batch]:starts[batch+1]]))
			}
		}
	})
	return means, ctx.Err()
}

// encoder is one goroutine's scratch space. Its blocks have a row for each token, and spare ones for the last strip.
type encoder struct {
	*Model
	hidden                kernel.Block
	queries, keys, values kernel.Block
	mixed, wide           kernel.Block

	// These are for one head and one text.
	turnedKeys, scores, head kernel.Block
	totals                   []float32

	zeros, ones []float32
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

func newBlock(rows, columns int) kernel.Block {
	// A cache line more keeps the rows of a strip out of each other's sets of the cache.
	m := kernel.NewMatrix(rows, columns+kernel.Lanes)
	return kernel.Block{Data: m.Data, Stride: m.Stride}
}

func (m *Model) newEncoder(tokens int) *encoder {
	rows := tokens + kernel.StripRows
	columns := roundUp(tokens, kernel.WidestPanel)
	return &encoder{
		Model:      m,
		hidden:     newBlock(rows, m.width),
		queries:    newBlock(rows, m.width),
		keys:       newBlock(rows, m.width),
		values:     newBlock(rows, m.width),
		mixed:      newBlock(rows, m.width),
		wide:       newBlock(rows, m.inner),
		turnedKeys: newBlock(m.width/m.heads, columns),
		scores:     newBlock(rows, columns),
		head:       newBlock(rows, m.width/m.heads),
		totals:     make([]float32, rows),
		zeros:      make([]float32, max(columns, m.width)),
		ones:       slices.Repeat([]float32{1}, max(columns, m.width)),
	}
}

func rowOf(b kernel.Block, row, length int) []float32 { return b.From(row, 0).Data[:length] }

func (e *encoder) encode(texts [][]int32) [][]float32 {
	tokens := e.lookUp(texts)
	for i := range e.layers {
		e.apply(&e.layers[i], texts, tokens)
	}
	means := make([][]float32, len(texts))
	row := 0
	for i, text := range texts {
		means[i] = make([]float32, e.width)
		for range text {
			kernel.Axpy(1/float32(len(text)), rowOf(e.hidden, row, e.width), means[i])
			row++
		}
	}
	return means
}

// lookUp fills in the input of the first layer, and returns the number of tokens.
func (e *encoder) lookUp(texts [][]int32) (tokens int) {
	for _, text := range texts {
		for position, word := range text {
			row := rowOf(e.hidden, tokens, e.width)
			for k := range row {
				row[k] = e.words.at(int(word), k) + e.positions.at(position, k) + e.segment[k]
			}
			e.normalize(row, e.norm)
			tokens++
		}
	}
	return tokens
}

func (e *encoder) apply(l *layer, texts [][]int32, tokens int) {
	rows := roundUp(tokens, kernel.StripRows)
	for spare := tokens; spare < rows; spare++ {
		clear(rowOf(e.hidden, spare, e.width)) // else they would grow without bound
	}
	l.query.apply(e.queries, e.hidden, rows)
	l.key.apply(e.keys, e.hidden, rows)
	l.value.apply(e.values, e.hidden, rows)
	first := 0
	for _, text := range texts {
		for head := range e.heads {
			e.attend(first, len(text), head)
		}
		first += len(text)
	}
	e.addAndNormalize(e.mixed, l.attended, l.attendedNorm, tokens)

	l.widen.apply(e.wide, e.hidden, rows)
	for row := range tokens {
		kernel.GELU(rowOf(e.wide, row, e.inner))
	}
	e.addAndNormalize(e.wide, l.narrow, l.narrowNorm, tokens)
}

func (d dense) apply(out, in kernel.Block, rows int) {
	kernel.Multiply(out, kernel.Block{Data: d.bias}, in, d.weights, rows)
}

// addAndNormalize adds what a dense layer makes of its input to the hidden state.
func (e *encoder) addAndNormalize(in kernel.Block, d dense, n norm, tokens int) {
	kernel.Multiply(e.hidden, e.hidden, in, d.weights, roundUp(tokens, kernel.StripRows))
	for token := range tokens {
		row := rowOf(e.hidden, token, e.width)
		kernel.Axpy(1, d.bias, row)
		e.normalize(row, n)
	}
}

func (e *encoder) normalize(row []float32, n norm) {
	const epsilon = 1e-12
	ones := e.ones[:len(row)]
	length := float32(len(row))
	kernel.Axpy(-kernel.Dot(row, ones)/length, ones, row)
	factor := float32(1 / math.Sqrt(float64(kernel.Dot(row, row)/length)+epsilon))
	scale := n.scale[:len(row)]
	shift := n.shift[:len(row)]
	for k, v := range row {
		row[k] = v*factor*scale[k] + shift[k]
	}
}

// attend fills in one head's part of mixed, for the text whose tokens start at a row.
func (e *encoder) attend(first, tokens, head int) {
	width := e.width / e.heads
	left := head * width
	rows := roundUp(tokens, kernel.StripRows)
	zeros := kernel.Block{Data: e.zeros}

	turned := e.turnedKeys
	for token := range tokens {
		for k, v := range e.keys.From(first+token, left).Data[:width] {
			turned.Data[k*turned.Stride+token] = v
		}
	}
	kernel.Multiply(e.scores, zeros, e.queries.From(first, left), turned.Factor(width, roundUp(tokens, kernel.WidestPanel)), rows)
	for token := range tokens {
		e.totals[token] = e.exponentiate(rowOf(e.scores, token, roundUp(tokens, kernel.Lanes)), tokens)
	}
	kernel.Multiply(e.head, zeros, e.scores, e.values.From(first, left).Factor(tokens, width), rows)
	for token := range tokens {
		out := e.mixed.From(first+token, left).Data[:width]
		clear(out)
		kernel.Axpy(1/e.totals[token], rowOf(e.head, token, width), out)
	}
}

// exponentiate is the softmax of the first n of a row, but for the division by their total, which it returns.
func (e *encoder) exponentiate(row []float32, n int) float32 {
	most := row[0]
	for _, score := range row[:n] {
		if score > most {
			most = score
		}
	}
	kernel.Exp(row, -most)
	clear(row[n:])
	return kernel.Dot(row, e.ones[:len(row)])
}
