package sampling

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/internal/support/parallel"
)

// Threads that write to one vector keep taking it from each other's cache. So each has its own copies
// of the busiest rows, which are merged between rounds. They share the others without locks, as word2vec always has.
const (
	// busyRows is the most rows of a table that each thread has a copy of, and allCopies the most for all threads together.
	busyRows  = 4096
	allCopies = 16 * busyRows
	// A round has up to roundTokens for each thread, and a course at least leastRounds.
	roundTokens = 60_000
	leastRounds = 50
	// fewTokens are not worth several threads.
	fewTokens = 2000
)

func (c *course) trainTogether(ctx context.Context, parts [][]int32) {
	inputUses := make([]float64, c.Input.Rows)
	outputUses := make([]float64, c.Output.Rows)
	for w, word := range c.Output.Names {
		outputUses[w] = float64(c.Vocabulary[word]) * float64(c.keep[w])
		for _, row := range parts[w] {
			inputUses[row] += outputUses[w]
		}
	}
	input := newCopies(&c.Input.Matrix, inputUses, c.threads)
	output := newCopies(&c.Output.Matrix, outputUses, c.threads)

	trainers := make([]*trainer, c.threads)
	for thread := range trainers {
		trainers[thread] = c.newTrainer(thread, &input.all, &output.all, renumbered(parts, input.rowsOf(thread)), output.rowsOf(thread))
	}
	round := min(roundTokens, 1+c.tokens*c.settings.Epochs/c.threads/leastRounds)
	isAtWork := func(t *trainer) bool { return !t.isFinished() }
	for until := round; slices.ContainsFunc(trainers, isAtWork) && ctx.Err() == nil; until += round {
		var threads parallel.Group
		for _, t := range trainers {
			threads.Go(func() { t.advance(ctx, len(trainers), until) })
		}
		threads.Wait()
		input.merge()
		output.merge()
	}
	copy(c.Input.Data, input.all.Data)
	copy(c.Output.Data, output.all.Data)
}

func renumbered(parts [][]int32, rows []int32) [][]int32 {
	own := make([][]int32, len(parts))
	for w := range parts {
		for _, row := range parts[w] {
			own[w] = append(own[w], rows[row])
		}
	}
	return own
}

// copies is a table, followed by each thread's copies of its busy rows.
type copies struct {
	all     kernel.Matrix
	rows    int
	busy    []int32
	threads int
}

func newCopies(table *kernel.Matrix, uses []float64, threads int) *copies {
	busy := ownRows(table.Rows)
	slices.SortStableFunc(busy, func(a, b int32) int { return cmp.Compare(uses[b], uses[a]) })
	c := &copies{rows: table.Rows, busy: busy[:min(len(busy), busyRows, allCopies/threads)], threads: threads}
	c.all = kernel.NewMatrix(table.Rows+threads*len(c.busy), table.Dim)
	copy(c.all.Data, table.Data)
	for i := range c.busy {
		c.handOut(i)
	}
	return c
}

func (c *copies) rowOf(thread, i int) int { return c.rows + thread*len(c.busy) + i }

// rowsOf returns where a thread finds each of the table's rows.
func (c *copies) rowsOf(thread int) []int32 {
	rows := ownRows(c.rows)
	for i, row := range c.busy {
		rows[row] = int32(c.rowOf(thread, i))
	}
	return rows
}

// handOut sets each copy of one busy row to that row.
func (c *copies) handOut(i int) {
	for thread := range c.threads {
		copy(c.all.Row(c.rowOf(thread, i)), c.all.Row(int(c.busy[i])))
	}
}

// merge moves each busy row by what its copies have moved. As in Adasum (Maleki and others, 2021),
// moves that are at right angles add up, and those that go the same way count once.
func (c *copies) merge() {
	parallel.For(len(c.busy), func(i int) {
		row := c.all.Row(int(c.busy[i]))
		total := c.all.Row(c.rowOf(0, i))
		kernel.Axpy(-1, row, total)
		for thread := 1; thread < c.threads; thread++ {
			move := c.all.Row(c.rowOf(thread, i))
			kernel.Axpy(-1, row, move)
			const tiny = 1e-30
			shared := kernel.Dot(total, move) / 2
			kernel.Axpy(-shared/(kernel.Dot(total, total)+tiny), total, total)
			kernel.Axpy(1-shared/(kernel.Dot(move, move)+tiny), move, total)
		}
		kernel.Axpy(1, total, row)
		c.handOut(i)
	})
}
