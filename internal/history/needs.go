package history

import (
	"context"
	"slices"

	"github.com/winnow/winnow/schema"
)

// depth is how much of a request a walk works out. Each has those before it.
type depth int

const (
	passBy depth = iota
	itsInputs
	itsRecord
	itsQuestion
	itsAnswer
)

// need is what later requests want of one. until is the ordinal of the last of them.
type need struct {
	depth depth
	until int64
}

// needs says what a walk must work out of each request, by its id, so that it does no more than the wanted ones take.
type needs map[string]need

func (n needs) add(ids []string, d depth, by int64) {
	for _, id := range ids {
		n[id] = need{depth: max(n[id].depth, d), until: max(n[id].until, by)}
	}
}

// spread adds all that the requests which are needed so far need in turn.
func (w *walk) spread(ctx context.Context) error {
	for _, r := range slices.Backward(w.log.requests) {
		asked := Request{Release: schema.Release{Release: r.Name}, Mark: w.log.markOf(r), Place: r.place}
		if err := w.noteNeeds(ctx, &asked, r.Ordinal, w.needs[r.ID].depth); err != nil {
			return err
		}
	}
	return nil
}

// noteNeeds adds what it takes to work a request out to some depth.
func (w *walk) noteNeeds(ctx context.Context, r *Request, ordinal int64, d depth) error {
	if d == passBy {
		return nil
	}
	var parent []string
	if id := r.Place.Lineage.Parent; id != "" {
		parent = []string{id}
	}
	w.needs.add(parent, min(d, itsRecord), ordinal)
	if d == itsInputs {
		return nil
	}
	earlier, err := earlierOf(ctx, LogCatalog{log: w.log, answered: ordinal - 1}, r, max(Window, w.answersNeeded))
	w.needs.add(earlier[:min(1, len(earlier))], itsInputs, ordinal)
	if d == itsRecord {
		return err
	}
	w.needs.add(earlier, itsRecord, ordinal)
	if !w.recomputes() {
		return err
	}
	if w.answersNeeded > 0 { // their records then say how many tests they really had
		w.needs.add(earlier, itsAnswer, ordinal)
	}
	if r.Place.Lineage.Continues() != "" {
		w.needs.add(parent, itsAnswer, ordinal)
	}
	return err
}
