package history

import (
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Log is a project's whole log, from which any of its releases can be asked anew.
type Log struct {
	headers []ledger.Header
	source  Source
	// requests are those that succeeded, in order. recorded are the changes to the product.
	requests []request
	recorded []ledger.Header
	// places has where the requests for each release are, and approvals has its approvals. Both are in order.
	places    map[string][]int
	approvals map[string][]approval
	// answersNeeded is the most that any request or configuration of the log looks back on.
	answersNeeded int
}

type request struct {
	*ledger.Header
	eventID string
	claim   Claim
}

func (r request) mark(head int64) Mark { return Mark{Position: r.Position, Head: head, Seq: r.Seq} }

// NewLog takes headers in order of Seq. answered has the id of each request's event, by its Seq,
// if that request got a recommendation. One for a project with no tests counts as a failure all the same.
func NewLog(ctx context.Context, headers []ledger.Header, source Source, answered map[int64]string) (_ *Log, err error) {
	l := &Log{headers: headers, source: source, places: map[string][]int{}}
	if l.approvals, err = l.readApprovals(ctx); err != nil {
		return nil, err
	}
	if l.answersNeeded, err = l.mostAnswersNeeded(ctx); err != nil {
		return nil, err
	}
	var asked []*ledger.Header
	for i := range headers {
		h := &headers[i]
		if h.Type == schema.ChangeRecorded {
			l.recorded = append(l.recorded, *h)
		} else if h.Type == schema.ReleaseRequested && answered[h.Seq] != "" {
			asked = append(asked, h)
		}
	}
	if len(asked) == 0 {
		return l, nil
	}
	slices.SortStableFunc(asked, func(a, b *ledger.Header) int { return ledger.Order(a.Position, b.Position) })
	folded := ledger.Fold(headers)
	for _, h := range asked {
		view, err := l.viewAt(folded, h)
		if err != nil {
			return nil, err
		}
		if hasTests(view) {
			r := request{Header: h, eventID: answered[h.Seq]}
			r.claim = l.claim(h.Entity, r.mark(l.head()))
			l.places[h.Entity] = append(l.places[h.Entity], len(l.requests))
			l.requests = append(l.requests, r)
		}
	}
	return l, nil
}

func (l *Log) mostAnswersNeeded(ctx context.Context) (most int, err error) {
	var seqs []int64
	for i := range l.headers {
		if h := &l.headers[i]; h.Type == schema.ReleaseRequested || h.Type == schema.ProjectConfigured {
			seqs = append(seqs, h.Seq)
		}
	}
	err = l.source(ctx, seqs, func(entry *ledger.Entry) {
		switch value := entry.Value.(type) {
		case schema.Release:
			most = max(most, AnswersNeeded(value.Settings))
		case schema.Configuration:
			most = max(most, AnswersNeeded(value.Settings))
		}
	})
	return most, err
}

func (l *Log) head() int64 { return l.headers[len(l.headers)-1].Seq }

func (l *Log) viewAt(folded *ledger.Log, request *ledger.Header) (*ledger.View, error) {
	view, err := folded.At(request.Position)
	if errors.Is(err, ledger.ErrSettled) { // the clocks of partitions disagree
		return ledger.Fold(l.headers).At(request.Position)
	}
	return view, err
}

func hasTests(view *ledger.View) bool {
	for e := range view.Entities() {
		if e.Live && e.Kind == ledger.Test {
			return true
		}
	}
	return false
}

// claim returns the Claim of a request that follows l.requests.
func (l *Log) claim(name string, at Mark) Claim {
	if len(l.requests) == 0 {
		return NewClaim(at, nil, Claim{})
	}
	last := l.requests[len(l.requests)-1].claim
	for _, r := range slices.Backward(l.requests) {
		if r.Entity == name {
			return NewClaim(at, &r.claim, last)
		}
	}
	return NewClaim(at, nil, last)
}

// Upcoming returns the releases that changes were recorded for, and that have not succeeded.
func (l *Log) Upcoming() (names []string) {
	known := map[string]bool{"": true}
	for _, r := range l.requests {
		known[r.Entity] = true
	}
	for _, h := range l.recorded {
		if !known[h.Entity] {
			known[h.Entity] = true
			names = append(names, h.Entity)
		}
	}
	return names
}
