package state

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/store"
)

// Releases reads a project's recommendations from the latest back, only as far as it is asked.
type Releases struct {
	db      *store.Store
	project string
	// read has those that the store had, latest first, and added those made since, oldest first.
	read  []store.Request
	added []store.Request
	// below is the ordinal to go on reading from, or 0 once all are read.
	below int64
}

// NewReleases returns Releases that have read nothing yet.
func NewReleases(db *store.Store, project string) *Releases {
	return &Releases{db: db, project: project, below: math.MaxInt64}
}

// Add notes a recommendation that was just stored.
func (e *Releases) Add(r store.Request) {
	if e.below != math.MaxInt64 {
		e.added = append(e.added, r)
	}
}

// Before returns up to n releases that succeeded before a position under other names
// than the given one, latest first, each by the request that stood for it then.
func (e *Releases) Before(ctx context.Context, name string, at ledger.Position, n int) (found []store.Request, err error) {
	approvals, err := readApprovals(ctx, e.db, e.project, "")
	if err != nil {
		return nil, err
	}
	names := map[string]bool{name: true}
	for back := 0; len(found) < n; back++ {
		candidate, ok, err := e.at(ctx, back)
		if err != nil || !ok {
			return found, err
		}
		if names[candidate.Name] || !ledger.LoggedBefore(candidate.Position, at) {
			continue
		}
		names[candidate.Name] = true
		if candidate, err = e.approvedOr(ctx, candidate, approvals[candidate.Name], at); err != nil {
			return nil, err
		}
		found = append(found, candidate)
	}
	return found, nil
}

// approvedOr returns the request of the same release that was approved before a position, or else its latest.
func (e *Releases) approvedOr(ctx context.Context, latest store.Request, approvals []approval, at ledger.Position) (store.Request, error) {
	approvals = slices.DeleteFunc(approvals, func(a approval) bool { return !ledger.LoggedBefore(a.header.Position, at) })
	if len(approvals) == 0 {
		return latest, nil
	}
	requests, err := e.db.Requests(ctx, store.Filter{Project: e.project, Name: latest.Name})
	requests = slices.DeleteFunc(requests, func(r store.Request) bool { return !ledger.LoggedBefore(r.Position, at) })
	return *cmp.Or(newStanding(requests, approvals).Approved, &latest), err
}

// at returns the recommendation that lies some way back from the latest.
func (e *Releases) at(ctx context.Context, back int) (r store.Request, ok bool, err error) {
	const page = 200
	if back < len(e.added) {
		return e.added[len(e.added)-1-back], true, nil
	}
	back -= len(e.added)
	if back == len(e.read) && e.below > 0 {
		more, err := e.db.Recommendations(ctx, e.project, e.below, page)
		if err != nil {
			return r, false, err
		}
		e.below = 0
		for _, recommended := range more {
			e.read = append(e.read, recommended.Request)
			e.below = recommended.Ordinal
		}
	}
	if back == len(e.read) {
		return r, false, nil
	}
	return e.read[back], true, nil
}

// DigestsOf returns the digest of each of some requests.
func DigestsOf(requests []store.Request) [][]byte {
	var digests [][]byte
	for _, r := range requests {
		digests = append(digests, r.Digest)
	}
	return digests
}
