package history

import (
	"cmp"
	"context"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// walkedPast is the Past of a Log, as far as a walk has come.
type walkedPast struct {
	LogCatalog
	storedAnswer func(ctx context.Context, request int64, explained bool) (*schema.Recommendation, error)
	// passed has the requests that later ones still need, by their ids.
	passed map[string]*passed
	// held has the data of the last project's inputs, most of which the next one will need.
	held map[int64]*ledger.Entry
}

// passed is a request that a walk has passed. It has as much as later ones need.
type passed struct {
	Record
	inputs []int64
	// answer is nil if it is not known.
	answer *schema.Recommendation
}

// Read implements Past.
func (w *walkedPast) Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	var missing []int64
	for _, seq := range seqs {
		if entry := w.held[seq]; entry != nil {
			visit(entry)
		} else {
			missing = append(missing, seq)
		}
	}
	return w.log.source(ctx, missing, visit)
}

// Project implements Past.
func (w *walkedPast) Project(ctx context.Context, inputs []int64) (*ledger.Project, error) {
	entries, err := Source(w.Read).read(ctx, inputs)
	if err != nil {
		return nil, err
	}
	w.held = make(map[int64]*ledger.Entry, len(entries))
	for _, entry := range entries {
		w.held[entry.Seq] = entry
	}
	if len(entries) < len(inputs) {
		return nil, ErrPruned
	}
	return ledger.Assemble(entries), nil
}

// Records implements Past.
func (w *walkedPast) Records(_ context.Context, ids []string) (records []Record, _ error) {
	for _, id := range ids {
		records = append(records, w.passed[id].Record)
	}
	return records, nil
}

// InputsOf implements Past.
func (w *walkedPast) InputsOf(_ context.Context, id string) ([]int64, error) {
	return w.passed[id].inputs, nil
}

// AnswerOf implements Past. An answer that is not known has selected and skipped nothing.
func (w *walkedPast) AnswerOf(ctx context.Context, id string, explained bool) (*schema.Recommendation, error) {
	if explained && w.storedAnswer != nil {
		return w.storedAnswer(ctx, w.log.find(id).Seq, true)
	}
	return cmp.Or(w.passed[id].answer, &schema.Recommendation{}), nil
}
