package history

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// Source hands visit those of the given entries of a log that still have their data, in any order.
type Source func(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error

// read returns the entries in order of Seq.
func (source Source) read(ctx context.Context, seqs []int64) ([]*ledger.Entry, error) {
	entries := make([]*ledger.Entry, 0, len(seqs))
	err := source(ctx, seqs, func(c *ledger.Entry) { entries = append(entries, c) })
	slices.SortFunc(entries, func(a, b *ledger.Entry) int { return cmp.Compare(a.Seq, b.Seq) })
	return entries, err
}

// Mark is how far a request sees. The zero Mark sees nothing.
type Mark struct {
	ledger.Position
	// Head is the last entry that had been stored when it was answered. Another partition may bring an earlier one after that.
	Head int64
	// Seq is the request's own entry.
	Seq int64
}

// End returns the mark of a request that would come after every entry up to head.
func End(head int64) Mark {
	return Mark{Position: ledger.Position{Partition: -1, Logged: math.MaxInt64}, Head: head, Seq: head}
}

func (m Mark) sees(h *ledger.Header) bool {
	return h.Seq <= m.Head && ledger.LoggedBefore(h.Position, m.Position)
}

// Claim is a release's share of the changes that name no release: those that its
// first success saw, and that of the new name before it did not.
type Claim struct {
	Since Mark
	Until Mark
	// Taken is the Until of the last new name, as of this request.
	Taken Mark
}

// NewClaim returns the claim of a request. same is that of an earlier success of
// its name, or nil, and last that of the project's last success.
func NewClaim(request Mark, same *Claim, last Claim) Claim {
	switch {
	case same != nil:
		return Claim{Since: same.Since, Until: same.Until, Taken: last.Taken}
	case last.Taken.Head > 0 && ledger.StrictlyBefore(request.Position, last.Taken.Position):
		return Claim{Since: last.Taken, Until: request, Taken: last.Taken}
	}
	return Claim{Since: last.Taken, Until: request, Taken: request}
}

// Owns reports whether a recorded change, whose Entity is its release, belongs to a request.
func (c Claim) Owns(h *ledger.Header, name string, request Mark) bool {
	if h.Entity == "" {
		return c.Until.sees(h) && !c.Since.sees(h)
	}
	return h.Entity == name && request.sees(h)
}

// changes reads recorded changes. Of those with one id, the latest stands.
func (source Source) changes(ctx context.Context, seqs []int64) ([]suite.ProductChange, error) {
	entries, err := source.read(ctx, seqs)
	slices.SortFunc(entries, func(a, b *ledger.Entry) int { return ledger.Compare(&a.Header, &b.Header) })
	changes := make([]suite.ProductChange, len(entries))
	for i, entry := range entries {
		changes[i], _ = entry.Value.(suite.ProductChange)
	}
	return suite.Identified(changes), err
}
