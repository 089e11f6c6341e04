package history

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// CanName reports whether an approval can be of a request for its release. named is
// the id of the request that it gives, if any. One that gives none is of requests that were logged before it.
func CanName(named string, at ledger.Position, requestID string, request ledger.Position) bool {
	if named != "" {
		return named == requestID
	}
	return ledger.LoggedBefore(request, at)
}

// approval is an approval in a log.
type approval struct {
	*ledger.Header
	// named is the id of the request that it gives, or empty.
	named string
}

// readApprovals returns the approvals of each release, in log order.
func (l *Log) readApprovals(ctx context.Context) (map[string][]approval, error) {
	var seqs []int64
	for i := range l.headers {
		if l.headers[i].Type == schema.ReleaseApproved {
			seqs = append(seqs, l.headers[i].Seq)
		}
	}
	entries, err := l.source.read(ctx, seqs)
	slices.SortStableFunc(entries, func(a, b *ledger.Entry) int { return ledger.Order(a.Position, b.Position) })
	approvals := map[string][]approval{}
	for _, c := range entries {
		data, _ := c.Value.(schema.Approval)
		approvals[c.Entity] = append(approvals[c.Entity], approval{&c.Header, data.Request})
	}
	return approvals, err
}

// approved returns the place among the log's requests of the one that was
// approved last for a release, as seen from a position. It is -1 if none was.
func (l *Log) approved(name string, from ledger.Position) int {
	for _, a := range slices.Backward(l.approvals[name]) {
		if !ledger.LoggedBefore(a.Position, from) {
			continue
		}
		for _, place := range slices.Backward(l.places[name]) {
			r := l.requests[place]
			if ledger.LoggedBefore(r.Position, from) && CanName(a.named, a.Position, r.eventID, r.Position) {
				return place
			}
		}
	}
	return -1
}
