package history

import (
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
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

// claim is that of a request that follows l.requests.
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

// owned returns the recorded changes that belong to a request.
func (l *Log) owned(name string, claim Claim, at Mark) (seqs []int64) {
	for i := range l.recorded {
		if claim.Owns(&l.recorded[i], name, at) {
			seqs = append(seqs, l.recorded[i].Seq)
		}
	}
	return seqs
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

// Step is a request, and all that was known to it.
type Step struct {
	Project *ledger.Project
	// Settings are the request's, over the project's.
	Settings schema.Settings
	// Changes are those that were given or recorded. Those of Facts have the edits to requirements too.
	Changes []suite.ProductChange
	// Facts lack only Skipped, which depends on what was selected.
	Facts engine.Facts
}

// ErrPruned says that the log no longer has a suite as it was.
var ErrPruned = errors.New("changes that it needs were pruned from the log (--retention)")

// Next returns what a request at the end of the log would know. name may be empty.
func (l *Log) Next(ctx context.Context, name string) (Step, error) {
	w := l.newWalk()
	for _, r := range l.requests[l.lookBack(len(l.requests)):] {
		if _, err := w.pass(ctx, r); err != nil {
			return Step{}, err
		}
	}
	end := End(l.head())
	next, err := w.ask(ctx, w.folded.Current(), &schema.Release{Release: name}, end, l.claim(name, end))
	if err != nil {
		return Step{}, err
	}
	return w.step(ctx, next)
}

// Walk hands visit each of some requests, by their Seq, in the order of the log. It leaves out one whose suite was pruned.
func (l *Log) Walk(ctx context.Context, wanted map[int64]bool, visit func(Step) error) error {
	first := slices.IndexFunc(l.requests, func(r request) bool { return wanted[r.Seq] })
	if first < 0 {
		return nil
	}
	w := l.newWalk()
	for _, r := range l.requests[l.lookBack(first):] {
		asked, err := w.pass(ctx, r)
		if err != nil {
			return err
		}
		if !wanted[r.Seq] {
			continue
		}
		step, err := w.step(ctx, asked)
		if err == nil {
			err = visit(step)
		}
		if err != nil && !errors.Is(err, ErrPruned) {
			return err
		}
	}
	return nil
}

// lookBack returns the first request that one at the given place depends on.
func (l *Log) lookBack(place int) int {
	const ownName = 1
	window := l.back(place, Window+ownName)
	return l.back(window, 1+ownName) // the oldest in the window was compared with the release before it
}

// back returns the first request that can stand for one of the last so many releases before a place.
func (l *Log) back(place, names int) int {
	seen := map[string]bool{}
	first := place
	for place > 0 && len(seen) < names {
		place--
		name := l.requests[place].Entity
		seen[name] = true
		first = min(first, place)
		if len(l.approvals[name]) > 0 {
			first = min(first, l.places[name][0])
		}
	}
	return first
}
