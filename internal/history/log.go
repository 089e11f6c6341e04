package history

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/schema"
)

// Log is a project's whole log, from which any of its releases can be asked anew.
type Log struct {
	headers []ledger.Header
	source  Source
	// requests are those that succeeded, in order. Each has its place here, from 1, for its Ordinal.
	requests []*request
	// named has the requests for each release, and decisions has what was decided on it.
	named     map[string][]*request
	decisions map[string][]*ledger.Entry
	// recorded has the changes to the product by the release that they name, and results has those by its fingerprint.
	recorded    map[string][]ledger.Header
	results     map[int64][]*ledger.Header
	withdrawals []ledger.Header
	// firstRequest is nil if there is none.
	firstRequest *ledger.Header
	// answersNeeded is the most that any request or configuration of the log looks back on.
	answersNeeded int
}

// request is one that succeeded.
type request struct {
	lines.Answered
	place lines.Place
}

// Success says of a request that it got a recommendation.
type Success struct {
	EventID string
	// IsOnMainLine is as in lines.Ask.
	IsOnMainLine bool
}

// NewLog takes headers in order of Seq, and the requests among them that succeeded, by their Seq.
// One that lacks its tests, or that builds on a release that it cannot build on, counts as a failure all the same.
func NewLog(ctx context.Context, headers []ledger.Header, source Source, succeeded map[int64]Success) (*Log, error) {
	l := &Log{
		headers:   headers,
		source:    source,
		named:     map[string][]*request{},
		decisions: map[string][]*ledger.Entry{},
		recorded:  map[string][]ledger.Header{},
		results:   map[int64][]*ledger.Header{},
	}
	asked, err := l.index(ctx)
	if err != nil || len(asked) == 0 {
		return l, err
	}
	slices.SortStableFunc(asked, func(a, b *ledger.Entry) int { return ledger.Order(a.Position, b.Position) })
	folded := ledger.Fold(headers)
	for _, entry := range asked {
		success, hasSucceeded := succeeded[entry.Seq]
		if !hasSucceeded {
			continue
		}
		view, err := l.viewAt(folded, entry.Position)
		if err != nil {
			return nil, err
		}
		if err := l.add(ctx, entry, success, view); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// index sorts the entries that bear on releases by their kind, and returns the requests.
func (l *Log) index(ctx context.Context) (requests []*ledger.Entry, err error) {
	var wanted []int64
	for i := range l.headers {
		switch h := &l.headers[i]; h.Type {
		case schema.ChangeRecorded:
			l.recorded[h.Entity] = append(l.recorded[h.Entity], *h)
		case schema.ResultRecorded:
			l.results[h.Release] = append(l.results[h.Release], h)
		case schema.ReleaseRequested:
			l.firstRequest = cmp.Or(l.firstRequest, h)
			wanted = append(wanted, h.Seq)
		case schema.ReleaseWithdrawn:
			l.withdrawals = append(l.withdrawals, *h)
			wanted = append(wanted, h.Seq)
		case schema.ProjectConfigured, schema.ReleaseApproved, schema.TestWaived:
			wanted = append(wanted, h.Seq)
		}
	}
	entries, err := l.source.read(ctx, wanted)
	for _, entry := range entries {
		switch value := entry.Value.(type) {
		case schema.Release:
			l.answersNeeded = max(l.answersNeeded, AnswersNeeded(value.Settings))
			requests = append(requests, entry)
		case schema.Configuration:
			l.answersNeeded = max(l.answersNeeded, AnswersNeeded(value.Settings))
		default:
			l.decisions[entry.Entity] = append(l.decisions[entry.Entity], entry)
		}
	}
	return requests, err
}

// add places a request after those so far, unless it must have failed.
func (l *Log) add(ctx context.Context, entry *ledger.Entry, success Success, view *ledger.View) error {
	data, _ := entry.Value.(schema.Release)
	r := &request{Answered: lines.Answered{Name: entry.Entity, EventID: success.EventID, Position: entry.Position, Seq: entry.Seq}}
	place, err := lines.Locate(ctx, l.Catalog(), lines.Ask{Release: &data, Mark: l.markOf(r), IsOnMainLine: success.IsOnMainLine})
	if engine.IsRequestError(err) {
		return nil
	} else if err != nil {
		return err
	}
	if len(data.Tests)+len(place.Lineage.Layers) == 0 && lacksTests(view, &data, &place.Lineage) {
		return nil
	}
	r.place = place
	r.Ordinal = int64(len(l.requests) + 1)
	r.ID = strconv.FormatInt(r.Ordinal, 10)
	r.Line = place.Lineage.Line
	r.Chain = place.Lineage.Chain()
	l.requests = append(l.requests, r)
	l.named[r.Name] = append(l.named[r.Name], r)
	return nil
}

// find returns the request that has been given an id.
func (l *Log) find(id string) *request {
	ordinal, _ := strconv.Atoi(id) // add wrote it
	return l.requests[ordinal-1]
}

func (l *Log) markOf(r *request) ledger.Mark {
	return ledger.Mark{Position: r.Position, Head: l.End().Head, Seq: r.Seq}
}

// End returns the mark that sees the whole log.
func (l *Log) End() ledger.Mark {
	if len(l.headers) == 0 {
		return ledger.End(0)
	}
	return ledger.End(l.headers[len(l.headers)-1].Seq)
}

func (l *Log) viewAt(folded *ledger.Log, request ledger.Position) (*ledger.View, error) {
	view, err := folded.At(request)
	if errors.Is(err, ledger.ErrSettled) { // the clocks of partitions disagree
		return ledger.Fold(l.headers).At(request)
	}
	return view, err
}

// lacksTests reports whether a request with no layers must fail: for a pin of a test that never was, or for having no suite.
func lacksTests(view *ledger.View, r *schema.Release, lineage *lines.Lineage) bool {
	neverWas := func(id string) bool { return !view.HasHad(id) }
	return slices.ContainsFunc(r.Pin, neverWas) || lineage.IsMain() && !hasTests(view)
}

func hasTests(view *ledger.View) bool {
	for e := range view.Entities() {
		if e.Live && e.Kind == ledger.Test {
			return true
		}
	}
	return false
}

// Upcoming returns the releases that changes were recorded for, and that have neither succeeded nor any results.
func (l *Log) Upcoming() (names []string) {
	for name := range l.recorded {
		if name != "" && len(l.named[name]) == 0 && len(l.results[ledger.Fingerprint(name)]) == 0 {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
