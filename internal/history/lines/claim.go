package lines

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// mostFree bounds the changes that wait for a release. The oldest are given up first.
const mostFree = 10_000

// Claim is a request's share of the recorded changes that name no release. Each list has Seqs, in order.
// The claim of a project's last answer is all that the next needs, so no request reads old changes.
type Claim struct {
	// Own are its changes. Repeated are those that the changes it gave have repeated.
	Own      []int64 `json:",omitempty"`
	Repeated []int64 `json:",omitempty"`
	// Until is how far its release may take changes: as far as its first request saw.
	Until ledger.Mark
	// Taken is how far changes and withdrawals have been dealt with, and Free has the changes before that which no release has.
	Taken ledger.Mark
	Free  []int64 `json:",omitempty"`
	// Since is set in the claims of format 5, which have no lists. Their own are those that Until sees and Since does not.
	Since *ledger.Mark `json:",omitempty"`

	// Left counts the changes that it would have had, but for those that it gave.
	Left int `json:"-"`
}

// Changes returns the recorded changes of a release, as a request with this claim sees them.
func (c *Claim) Changes(ctx context.Context, catalog Catalog, name string, mark ledger.Mark) ([]ledger.Header, error) {
	own, err := c.own(ctx, catalog)
	if err != nil || name == "" {
		return own, err
	}
	named, err := catalog.Recorded(ctx, name, ledger.Mark{})
	return append(own, mark.Seen(named)...), err
}

func (c *Claim) own(ctx context.Context, catalog Catalog) ([]ledger.Header, error) {
	if c.Since == nil {
		return catalog.Headers(ctx, c.Own)
	}
	return between(ctx, catalog, *c.Since, c.Until)
}

// Held returns the changes that no other release can have while the claim stands.
func (c *Claim) Held(ctx context.Context, catalog Catalog) ([]int64, error) {
	own, err := c.own(ctx, catalog)
	return append(ledger.SeqsOf(own), c.Repeated...), err
}

// between returns the changes of no release that one mark sees, and an earlier one does not.
func between(ctx context.Context, catalog Catalog, since, until ledger.Mark) ([]ledger.Header, error) {
	recorded, err := catalog.Recorded(ctx, "", since)
	return slices.DeleteFunc(until.Seen(recorded), func(h ledger.Header) bool { return since.Sees(&h) }), err
}

func (l locator) claim(ctx context.Context, isMain bool) (Claim, error) {
	last, err := l.lastClaim(ctx)
	if err != nil {
		return Claim{}, err
	}
	claim := Claim{Until: l.ask.Mark, Taken: l.ask.Mark}
	if l.previous != nil {
		claim.Until = l.previous.Claim.Until
	}
	if last.Taken.Head > 0 && ledger.StrictlyBefore(l.ask.Mark.Position, last.Taken.Position) {
		claim.Taken = last.Taken
	}
	open, err := l.open(ctx, &last)
	if err != nil {
		return Claim{}, err
	}
	isRepeated, err := l.repeated(ctx, open, isMain)
	for _, h := range open {
		isDue := isMain && claim.Until.Sees(&h)
		switch {
		case isRepeated[h.Seq]:
			claim.Repeated = append(claim.Repeated, h.Seq)
		case isDue && l.ask.Changes == nil:
			claim.Own = append(claim.Own, h.Seq)
		case isDue:
			claim.Left++
			fallthrough
		default:
			claim.Free = append(claim.Free, h.Seq)
		}
	}
	claim.Free = claim.Free[max(0, len(claim.Free)-mostFree):]
	return claim, err
}

// lastClaim returns that of the project's last answer, on whichever line, and withdrawn or not.
func (l locator) lastClaim(ctx context.Context) (Claim, error) {
	latest, err := l.catalog.Before(ctx, math.MaxInt64)
	if err != nil || len(latest) == 0 {
		return Claim{}, err
	}
	place, err := l.catalog.PlaceOf(ctx, latest[0].ID)
	return place.Claim, err
}

// open returns the changes that the request may take, in order: those that were free, those that are new,
// and those that withdrawn releases and its own last request give back.
func (l locator) open(ctx context.Context, last *Claim) ([]ledger.Header, error) {
	undone, err := l.undoneSince(ctx, last.Taken)
	if err != nil {
		return nil, err
	}
	if l.previous != nil {
		undone = append(undone, l.previous.Claim)
	}
	seqs := slices.Clone(last.Free)
	for i := range undone {
		held, err := undone[i].Held(ctx, l.catalog)
		if err != nil {
			return nil, err
		}
		seqs = append(seqs, held...)
	}
	free, err := l.catalog.Headers(ctx, seqs)
	if err != nil {
		return nil, err
	}
	fresh, err := between(ctx, l.catalog, last.Taken, l.ask.Mark)
	open := slices.Concat(free, fresh)
	slices.SortFunc(open, func(a, b ledger.Header) int { return cmp.Compare(a.Seq, b.Seq) })
	return slices.CompactFunc(open, func(a, b ledger.Header) bool { return a.Seq == b.Seq }), err
}

// undoneSince returns the claims that withdrawals have undone since a mark.
func (l locator) undoneSince(ctx context.Context, since ledger.Mark) (claims []Claim, err error) {
	for name, withdrawals := range l.withdrawals {
		dealtWith := slices.IndexFunc(withdrawals, func(w ledger.Header) bool { return !since.Sees(&w) })
		if dealtWith < 0 {
			continue
		}
		before := &Releases{catalog: l.catalog, mark: l.mark, withdrawals: map[string][]ledger.Header{name: withdrawals[:dealtWith]}}
		requests, err := before.Requests(ctx, name)
		if err != nil {
			return nil, err
		}
		if requests = slices.DeleteFunc(requests, func(a Answered) bool { return l.Counts(&a) }); len(requests) == 0 {
			continue
		}
		place, err := l.catalog.PlaceOf(ctx, requests[len(requests)-1].ID)
		if err != nil {
			return nil, err
		}
		claims = append(claims, place.Claim)
	}
	return claims, nil
}

// repeated returns those of some recorded changes that the request gives too, by their id or by their text.
// A hotfix's commit often has the text of one that the main line is still to get, so there an id decides alone.
func (l locator) repeated(ctx context.Context, recorded []ledger.Header, isMain bool) (map[int64]bool, error) {
	isRepeated := map[int64]bool{}
	if len(l.ask.Changes) == 0 {
		return isRepeated, nil
	}
	ids := map[string]bool{}
	texts := map[string]bool{}
	for _, c := range l.ask.Changes {
		ids[c.ID] = true
		if text := strings.TrimSpace(c.Text); text != "" && (isMain || c.ID == "") {
			texts[text] = true
		}
	}
	err := l.catalog.Read(ctx, ledger.SeqsOf(recorded), func(entry *ledger.Entry) {
		c, _ := entry.Value.(suite.ProductChange)
		isRepeated[entry.Seq] = ids[c.ID] || texts[strings.TrimSpace(c.Text)]
	})
	return isRepeated, err
}
