package lines

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Releases are those of a catalog, as one request sees them.
type Releases struct {
	catalog Catalog
	mark    ledger.Mark
	// withdrawals has those of each release, in log order.
	withdrawals map[string][]ledger.Header
}

// At returns the releases that a mark sees.
func At(ctx context.Context, catalog Catalog, mark ledger.Mark) (*Releases, error) {
	r := &Releases{catalog: catalog, mark: mark, withdrawals: map[string][]ledger.Header{}}
	all, err := catalog.Withdrawals(ctx)
	slices.SortStableFunc(all, func(a, b ledger.Header) int { return ledger.Order(a.Position, b.Position) })
	for _, w := range mark.Seen(all) {
		r.withdrawals[w.Entity] = append(r.withdrawals[w.Entity], w)
	}
	return r, err
}

// Counts reports whether a request came before the mark, and has not been withdrawn.
func (r *Releases) Counts(a *Answered) bool {
	undoes := func(w ledger.Header) bool { return ledger.LoggedBefore(a.Position, w.Position) }
	return ledger.LoggedBefore(a.Position, r.mark.Position) && !slices.ContainsFunc(r.withdrawals[a.Name], undoes)
}

func byOrdinal(a, b Answered) int { return cmp.Compare(a.Ordinal, b.Ordinal) }

// Requests returns those for a release that count, in the order in which they were answered.
func (r *Releases) Requests(ctx context.Context, name string) ([]Answered, error) {
	if name == "" {
		return nil, nil
	}
	requests, err := r.catalog.Named(ctx, []string{name})
	slices.SortFunc(requests, byOrdinal)
	return slices.DeleteFunc(requests, func(a Answered) bool { return !r.Counts(&a) }), err
}

// Standing returns the request that stands for each of some releases: the one that was approved last, or else the latest.
// It lacks the releases that have no request that counts.
func (r *Releases) Standing(ctx context.Context, names ...string) (map[string]Answered, error) {
	return r.standingBelow(ctx, names, math.MaxInt64)
}

func (r *Releases) standingBelow(ctx context.Context, names []string, ordinal int64) (map[string]Answered, error) {
	standing := map[string]Answered{}
	requests, err := r.catalog.Named(ctx, names)
	if err != nil || len(requests) == 0 {
		return standing, err
	}
	slices.SortFunc(requests, byOrdinal)
	byName := map[string][]Answered{}
	for _, a := range requests {
		if r.Counts(&a) && a.Ordinal < ordinal {
			byName[a.Name] = append(byName[a.Name], a)
			standing[a.Name] = a
		}
	}
	decisions, err := r.Decisions(ctx, names)
	for _, decision := range decisions {
		approval, isApproval := decision.Value.(schema.Approval)
		for _, a := range byName[decision.Entity] {
			if isApproval && CanName(approval.Request, decision.Position, a.EventID, a.Position) {
				standing[a.Name] = a
			}
		}
	}
	return standing, err
}

// CanName reports whether an approval can be of a request for its release. named is
// the id of the request that it gives, if any. One that gives none is of requests that were logged before it.
func CanName(named string, at ledger.Position, requestID string, request ledger.Position) bool {
	if named != "" {
		return named == requestID
	}
	return ledger.LoggedBefore(request, at)
}

// Decisions returns the approvals, withdrawals and waivers of some releases, in log order.
func (r *Releases) Decisions(ctx context.Context, names []string) ([]*ledger.Entry, error) {
	decisions, err := r.catalog.Decisions(ctx, names)
	slices.SortStableFunc(decisions, func(a, b *ledger.Entry) int { return ledger.Order(a.Position, b.Position) })
	return slices.DeleteFunc(decisions, func(c *ledger.Entry) bool { return !r.mark.Sees(&c.Header) }), err
}

// back hands visit the releases that were answered below an ordinal, latest first, for as long as it returns true.
// Each comes by the request that stands for it among those.
func (r *Releases) back(ctx context.Context, below int64, visit func(Answered) bool) error {
	seen := map[string]bool{}
	for next := below; ; {
		page, err := r.catalog.Before(ctx, next)
		if err != nil || len(page) == 0 {
			return err
		}
		next = page[len(page)-1].Ordinal
		var names []string
		for _, a := range page {
			if r.Counts(&a) && !seen[a.Name] {
				seen[a.Name] = true
				names = append(names, a.Name)
			}
		}
		standing, err := r.standingBelow(ctx, names, below)
		if err != nil {
			return err
		}
		for _, name := range names {
			if a, stands := standing[name]; stands && !visit(a) {
				return nil
			}
		}
	}
}

// Latest returns up to n releases of any line, latest first.
func (r *Releases) Latest(ctx context.Context, n int) (found []Answered, err error) {
	err = r.back(ctx, math.MaxInt64, func(a Answered) bool {
		found = append(found, a)
		return len(found) < n
	})
	return found, err
}

// main returns up to n releases of the main line from below an ordinal, latest first. It
// takes the latest candidate of each chain, and leaves out the chain with one first candidate.
func (r *Releases) main(ctx context.Context, below int64, except string, n int) (found []Answered, err error) {
	if n <= 0 {
		return nil, nil
	}
	chains := map[string]bool{except: true}
	err = r.back(ctx, below, func(a Answered) bool {
		if a.Line == "" && !chains[a.First()] {
			chains[a.First()] = true
			found = append(found, a)
		}
		return len(found) < n
	})
	return found, err
}

// Earlier returns the ids of up to n releases that one with a name and a lineage looks back on, latest first.
// A chain is one release, and its own is not among them.
func (r *Releases) Earlier(ctx context.Context, name string, lineage *Lineage, n int) (ids []string, err error) {
	below := int64(math.MaxInt64)
	except := cmp.Or(lineage.Chain(), name)
	if !lineage.IsMain() {
		ids = slices.Clone(lineage.Trail[:min(n, len(lineage.Trail))])
		below = lineage.Base.Ordinal
		except = lineage.Base.First
	}
	earlier, err := r.main(ctx, below, except, n-len(ids))
	for _, a := range earlier {
		ids = append(ids, a.ID)
	}
	return ids, err
}

// Kin says where a release belongs. It is stored as JSON, so its fields must keep their names.
type Kin struct {
	// First is the first candidate of its chain, unless it is that itself.
	First       string `json:"first,omitempty"`
	IsOnSide    bool   `json:"side,omitempty"`
	IsWithdrawn bool   `json:"withdrawn,omitempty"`
}

// Kin returns that of each of some releases. It lacks those that were never answered.
func (r *Releases) Kin(ctx context.Context, names []string) (map[string]Kin, error) {
	standing, err := r.Standing(ctx, names...)
	if err != nil {
		return nil, err
	}
	kin := make(map[string]Kin, len(standing))
	var withdrawn []string
	for _, name := range names {
		if a, stands := standing[name]; stands {
			kin[name] = Kin{First: a.Chain, IsOnSide: a.Line != ""}
		} else if len(r.withdrawals[name]) > 0 {
			withdrawn = append(withdrawn, name)
		}
	}
	requests, err := r.catalog.Named(ctx, withdrawn)
	slices.SortFunc(requests, byOrdinal)
	for _, a := range requests {
		kin[a.Name] = Kin{IsOnSide: a.Line != "", IsWithdrawn: true}
	}
	return kin, err
}

// Successor returns the first request of the main line after an ordinal that is of another chain than one. It is nil if there is none.
func (r *Releases) Successor(ctx context.Context, ordinal int64, chain string) (*Answered, error) {
	for {
		page, err := r.catalog.After(ctx, ordinal)
		if err != nil || len(page) == 0 {
			return nil, err
		}
		for _, a := range page {
			if a.Line != "" || a.First() == chain || !r.Counts(&a) {
				continue
			}
			// An older release that is asked for again, or gets another candidate, does not end this one's time.
			firsts, err := r.Requests(ctx, a.First())
			if err != nil || len(firsts) == 0 || firsts[0].Ordinal == a.Ordinal {
				return &a, err
			}
		}
		ordinal = page[len(page)-1].Ordinal
	}
}
