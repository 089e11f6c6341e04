package lines

import (
	"context"

	"github.com/winnow/winnow/internal/history/ledger"
)

// A release is imported if it was never answered, and has results from before the project's first request.

// Predates reports whether a result is older than a project's first request, which may be nil.
func Predates(result, request *ledger.Header) bool {
	return request == nil || ledger.StrictlyBefore(result.Position, request.Position) || result.Happened() < request.Happened()
}

// firstImported returns the first of some names that is an imported release, or nothing.
func (r *Releases) firstImported(ctx context.Context, names ...string) (string, error) {
	reported, err := r.catalog.ResultsOf(ctx, names)
	if err != nil || len(reported) == 0 {
		return "", err
	}
	first, err := r.catalog.FirstRequest(ctx)
	isImported := map[int64]bool{}
	for _, h := range r.mark.Seen(reported) {
		isImported[h.Release] = isImported[h.Release] || Predates(&h, first)
	}
	for _, name := range names {
		if isImported[ledger.Fingerprint(name)] && len(r.withdrawals[name]) == 0 {
			return name, err
		}
	}
	return "", err
}

// fromImported returns the lineage of a release that builds on an imported one.
func fromImported(line, base string) Lineage {
	return Lineage{From: base, Ancestors: []string{base}, Line: line, Base: Base{First: base, IsImported: true}}
}
