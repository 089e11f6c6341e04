package grid

import (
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
	batches := make(chan rowBatch, 4)
	stopped := make(chan struct{})
	var reading parallel.Group
	reading.Go(func() {
		defer close(batches)
		for err := error(nil); err == nil; {
			batch := readBatch(next)
			err = batch.err
			select {
			case batches <- batch:
			case <-stopped:
				return
			}
		}
	})
	var batch rowBatch
	take := func() (Row, error) {
		for len(batch.rows) == 0 && batch.err == nil {
			var open bool
			if batch, open = <-batches; !open {
				reading.Wait() // which panics, as next did
			}
		}
		if len(batch.rows) == 0 {
			return Row{}, batch.err
		}
		r := batch.rows[0]
		batch.rows = batch.rows[1:]
		return r, nil
	}
	return take, func() {
		close(stopped)
		reading.Wait()
	}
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
