package history

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// walkedPast is the Past of a Log, as far as a walk has come.
type walkedPast struct {
	log          *Log
	storedAnswer func(ctx context.Context, request int64, explained bool) (*schema.Recommendation, error)
	// latest has the latest request of each of the last releases, latest first, up to reach.
	latest []*passed
	reach  int
	// approvable has every request so far of the releases that have approvals, by its Seq.
	approvable map[int64]*passed
	// held has the data of the last project's inputs, most of which the next one will need.
	held map[int64]*ledger.Entry
}

// passed is a request that a walk has passed.
type passed struct {
	Record
	seq    int64
	inputs []int64
	// answer is nil if it is not known.
	answer *schema.Recommendation
}

func (p *passed) id() string { return strconv.FormatInt(p.seq, 10) }

func (w *walkedPast) add(own *passed) {
	others := slices.DeleteFunc(w.latest, func(p *passed) bool { return p.Name == own.Name })
	w.latest = slices.Insert(others[:min(len(others), w.reach-1)], 0, own)
	if len(w.log.approvals[own.Name]) > 0 {
		w.approvable[own.seq] = own
	}
}

// find returns the request that Earlier has given an id.
func (w *walkedPast) find(id string) *passed {
	for _, p := range w.latest {
		if p.id() == id {
			return p
		}
	}
	seq, _ := strconv.ParseInt(id, 10, 64) // id wrote it
	return w.approvable[seq]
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

// Recorded implements Past.
func (w *walkedPast) Recorded(context.Context, *Request) ([]ledger.Header, error) {
	return w.log.recorded, nil
}

// Earlier implements Past.
func (w *walkedPast) Earlier(_ context.Context, r *Request, n int) (earlier []EarlierRelease, _ error) {
	for _, p := range w.latest {
		if p.Name == r.Release.Release || len(earlier) == n {
			continue
		}
		if place := w.log.approved(p.Name, r.Mark.Position); place >= 0 {
			p = cmp.Or(w.approvable[w.log.requests[place].Seq], p)
		}
		earlier = append(earlier, EarlierRelease{ID: p.id(), Record: p.Record})
	}
	return earlier, nil
}

// InputsOf implements Past.
func (w *walkedPast) InputsOf(_ context.Context, id string) ([]int64, error) {
	return w.find(id).inputs, nil
}

// AnswerOf implements Past. An answer that is not known has selected and skipped nothing.
func (w *walkedPast) AnswerOf(ctx context.Context, id string, explained bool) (*schema.Recommendation, error) {
	p := w.find(id)
	if explained && w.storedAnswer != nil {
		return w.storedAnswer(ctx, p.seq, true)
	}
	return cmp.Or(p.answer, &schema.Recommendation{}), nil
}
