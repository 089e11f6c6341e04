package grid

import (
	"iter"

	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/support/parallel"
)

// rowBatch is some rows, and the error that came after them, if any.
type rowBatch struct {
	rows []Row
	err  error
}

// ReadAhead calls next on another core, and returns a function that gives the same rows. stop must be called.
func ReadAhead(next func() (Row, error)) (_ func() (Row, error), stop func()) {
	nextBatch, stop := iter.Pull(parallel.Ahead(func(yield func(rowBatch) bool) {
		for {
			batch := readBatch(next)
			if !yield(batch) || batch.err != nil {
				return
			}
		}
	}, 4))
	var batch rowBatch
	take := func() (Row, error) {
		for len(batch.rows) == 0 && batch.err == nil {
			batch, _ = nextBatch() // the last has an error
		}
		if len(batch.rows) == 0 {
			return Row{}, batch.err
		}
		r := batch.rows[0]
		batch.rows = batch.rows[1:]
		return r, nil
	}
	return take, stop
}

func readBatch(next func() (Row, error)) (batch rowBatch) {
	const most = 1 << 20
	for bytes := 0; bytes < most; {
		r, err := next()
		if err != nil {
			batch.err = err
			break
		}
		batch.rows = append(batch.rows, r)
		for _, cell := range r.Cells {
			bytes += limit.ItemBytes + len(cell)
		}
	}
	return batch
}
