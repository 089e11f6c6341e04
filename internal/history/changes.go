package history

import (
	"context"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// TooManyChangesError is the error for a release past Builder.MostChangeBytes.
type TooManyChangesError struct{ Bytes, Limit int }

func (e *TooManyChangesError) Error() string {
	return fmt.Sprintf("the release has %d MiB of recorded changes, and the limit is %d MiB (--max-project-mib): "+
		"give its changes in the request", e.Bytes>>20, e.Limit>>20)
}

// ChangesOf returns the changes that a request gives in place of the recorded ones.
func ChangesOf(request *schema.Release) (changes []suite.ProductChange) {
	for _, c := range request.Changes {
		changes = append(changes, suite.ProductChange(c))
	}
	return changes
}

// addChanges gives a question the changes of its request, or else the recorded ones that belong to it.
func (b Builder) addChanges(ctx context.Context, q *Question) error {
	r := &q.Request
	owned, err := r.Place.Claim.Changes(ctx, b.Past, r.Release.Release, r.Mark)
	if err != nil {
		return err
	}
	if r.Changes == nil {
		q.changes, err = b.readChanges(ctx, owned)
		return err
	}
	q.changes = suite.Identified(ChangesOf(&r.Release))
	isGiven := map[string]bool{}
	for _, c := range q.changes {
		isGiven[c.ID] = true
	}
	return b.Past.Read(ctx, ledger.SeqsOf(owned), func(entry *ledger.Entry) {
		if recorded, _ := entry.Value.(suite.ProductChange); !isGiven[recorded.ID] {
			q.unusedChanges++
		}
	})
}

func (b Builder) readChanges(ctx context.Context, recorded []ledger.Header) ([]suite.ProductChange, error) {
	bytes := 0
	for _, h := range recorded {
		bytes += h.Size
	}
	if b.MostChangeBytes > 0 && bytes > b.MostChangeBytes {
		return nil, &TooManyChangesError{Bytes: bytes, Limit: b.MostChangeBytes}
	}
	return b.source().changes(ctx, ledger.SeqsOf(recorded))
}

// setRelease says what is new in the release. A change that an earlier candidate had is not.
func (q *Question) setRelease(edits suite.Release) {
	known := q.knownChanges()
	isKnown := func(c suite.ProductChange) bool { return known[fingerprint(&c)] }
	q.Facts.Release = With(edits, slices.DeleteFunc(slices.Clone(q.changes), isKnown))
	q.Facts.Release.Name = q.Request.Release.Release
}

// knownChanges returns the fingerprints of the changes of the earlier candidates.
func (q *Question) knownChanges() map[int64]bool {
	known := map[int64]bool{}
	if q.Request.Place.Lineage.Continues() == "" {
		return known
	}
	for _, digest := range q.parent.Fingerprints {
		known[digest] = true
	}
	for i := range q.parent.Changes { // a record of format 5 has only these
		known[fingerprint(&q.parent.Changes[i])] = true
	}
	return known
}

func fingerprint(c *suite.ProductChange) int64 { return ledger.Fingerprint(c.ID + "\n" + c.Text) }
