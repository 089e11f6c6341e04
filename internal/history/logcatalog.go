package history

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// LogCatalog is the lines.Catalog of a Log, as it was when so many requests had been answered.
type LogCatalog struct {
	log      *Log
	answered int64
}

// Catalog returns that of all the requests so far.
func (l *Log) Catalog() LogCatalog { return LogCatalog{log: l, answered: int64(len(l.requests))} }

// page is how many requests Before and After return at once.
const page = 32

// Before implements lines.Catalog.
func (c LogCatalog) Before(_ context.Context, ordinal int64) (requests []lines.Answered, _ error) {
	for n := min(ordinal-1, c.answered); n > 0 && len(requests) < page; n-- {
		requests = append(requests, c.log.requests[n-1].Answered)
	}
	return requests, nil
}

// After implements lines.Catalog.
func (c LogCatalog) After(_ context.Context, ordinal int64) (requests []lines.Answered, _ error) {
	for n := ordinal + 1; n <= c.answered && len(requests) < page; n++ {
		requests = append(requests, c.log.requests[n-1].Answered)
	}
	return requests, nil
}

// Named implements lines.Catalog.
func (c LogCatalog) Named(_ context.Context, names []string) (requests []lines.Answered, _ error) {
	for name := range suite.Set(names) {
		for _, r := range c.log.named[name] {
			if r.Ordinal <= c.answered {
				requests = append(requests, r.Answered)
			}
		}
	}
	return requests, nil
}

// PlaceOf implements lines.Catalog.
func (c LogCatalog) PlaceOf(_ context.Context, id string) (lines.Place, error) {
	return c.log.find(id).place, nil
}

// Decisions implements lines.Catalog.
func (c LogCatalog) Decisions(_ context.Context, names []string) (decisions []*ledger.Entry, _ error) {
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		decisions = append(decisions, c.log.decisions[name]...)
	}
	return decisions, nil
}

// Withdrawals implements lines.Catalog.
func (c LogCatalog) Withdrawals(context.Context) ([]ledger.Header, error) {
	return slices.Clone(c.log.withdrawals), nil
}

// Recorded implements lines.Catalog.
func (c LogCatalog) Recorded(_ context.Context, release string, since ledger.Mark) (headers []ledger.Header, _ error) {
	recorded := c.log.recorded[release]
	for i := range recorded {
		if !since.Sees(&recorded[i]) {
			headers = append(headers, recorded[i])
		}
	}
	return headers, nil
}

// Headers implements lines.Catalog.
func (c LogCatalog) Headers(_ context.Context, seqs []int64) (headers []ledger.Header, _ error) {
	for _, seq := range seqs {
		if at, found := slices.BinarySearchFunc(c.log.headers, seq, func(h ledger.Header, seq int64) int { return cmp.Compare(h.Seq, seq) }); found {
			headers = append(headers, c.log.headers[at])
		}
	}
	return headers, nil
}

// Read implements lines.Catalog.
func (c LogCatalog) Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	return c.log.source(ctx, seqs, visit)
}

// FirstRequest implements lines.Catalog.
func (c LogCatalog) FirstRequest(context.Context) (*ledger.Header, error) {
	return c.log.firstRequest, nil
}

// ResultsOf implements lines.Catalog.
func (c LogCatalog) ResultsOf(_ context.Context, releases []string) (headers []ledger.Header, _ error) {
	for name := range suite.Set(releases) {
		for _, h := range c.log.results[ledger.Fingerprint(name)] {
			headers = append(headers, *h)
		}
	}
	return headers, nil
}

// ResultsBetween returns the results that were logged after one Seq and before another.
func (c LogCatalog) ResultsBetween(_ context.Context, after, before int64) (headers []ledger.Header, _ error) {
	for _, h := range c.log.headers {
		if h.Type == schema.ResultRecorded && after < h.Seq && h.Seq < before {
			headers = append(headers, h)
		}
	}
	return headers, nil
}
