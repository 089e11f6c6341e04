package history

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// File is a file of events. Values has the data of each header by its Seq, and IDs the id of its event.
type File struct {
	Headers []ledger.Header
	Values  map[int64]any
	IDs     map[int64]string
}

// FromFile returns the log of a file of events.
func FromFile(ctx context.Context, file File) (*Log, error) {
	return NewLog(ctx, file.Headers, file.Source(), file.answered())
}

// Source returns the reader of the file's data.
func (f File) Source() Source {
	places := make(map[int64]int, len(f.Headers))
	for i, h := range f.Headers {
		places[h.Seq] = i
	}
	return func(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
		for _, seq := range seqs {
			visit(&ledger.Entry{Header: f.Headers[places[seq]], Value: f.Values[seq]})
		}
		return ctx.Err()
	}
}

// answered returns the requests that got a recommendation, as far as a file tells: all
// but those that a cancellation reached before a decision showed that they had their answers.
func (f File) answered() map[int64]Success {
	answered := map[int64]Success{}
	waiting := map[string][]int64{}
	for _, h := range f.Headers {
		switch data := f.Values[h.Seq].(type) {
		case schema.Release:
			answered[h.Seq] = Success{EventID: f.IDs[h.Seq]}
			waiting[h.Entity] = append(waiting[h.Entity], h.Seq)
		case schema.Withdrawal, schema.Waiver:
			delete(waiting, h.Entity)
		case schema.Approval:
			// Requests are answered in order, so those before the approved one have their answers too.
			for i, seq := range slices.Backward(waiting[h.Entity]) {
				if data.Request == "" || data.Request == f.IDs[seq] {
					waiting[h.Entity] = waiting[h.Entity][i+1:]
					break
				}
			}
		case schema.Cancellation:
			waiting[h.Entity] = slices.DeleteFunc(waiting[h.Entity], func(seq int64) bool {
				isReached := data.Request == "" || data.Request == f.IDs[seq]
				if isReached {
					delete(answered, seq)
				}
				return isReached
			})
		}
	}
	return answered
}
