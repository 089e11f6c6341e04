package state

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

type approval struct {
	schema.Approval
	header  ledger.Header
	ignored []string
}

// signature has the time of the log, and only a token's name that the service has set, since the sender of an event can give any.
func signature(h *ledger.Header, by, tokenName string) *schema.Signature {
	signed := &schema.Signature{By: by, Time: time.UnixMilli(h.Logged).UTC().Format(time.RFC3339)}
	if h.Vouched {
		signed.TokenName = tokenName
	}
	return signed
}

// readApprovals returns the approvals of one release, or of all if name is empty. Each release's are in log order.
func readApprovals(ctx context.Context, db *store.Store, project, name string) (map[string][]approval, error) {
	byRelease := map[string][]approval{}
	err := db.Approvals(ctx, project, name, func(h ledger.Header, data []byte) {
		a := approval{header: h, ignored: event.Ignored(h.Type, data)}
		_ = json.Unmarshal(data, &a.Approval) // it was checked, and is never pruned
		byRelease[h.Entity] = append(byRelease[h.Entity], a)
	})
	for _, approvals := range byRelease {
		slices.SortStableFunc(approvals, func(a, b approval) int { return ledger.Order(a.header.Position, b.header.Position) })
	}
	return byRelease, err
}

// Standing says which of one release's requests counts.
type Standing struct {
	requests []store.Request
	// Approved is the request that was approved last, or nil.
	Approved *store.Request
	// signatures has the last approval of each request, by its digest.
	signatures map[string]*schema.Signature
	// Warnings are of the approval that counts, and of later ones that had no effect.
	Warnings []string
}

func newStanding(requests []store.Request, approvals []approval) *Standing {
	s := &Standing{requests: requests, signatures: map[string]*schema.Signature{}}
	for _, a := range approvals {
		r := s.Latest(func(r *store.Request) bool {
			return IsAnswered(r) && history.CanName(a.Request, a.header.Position, r.EventID, r.Position)
		})
		if r == nil {
			s.Warnings = append(s.Warnings, fmt.Sprintf("an approval by %s had no effect, since it names no request with a recommendation", a.By))
			continue
		}
		signed := signature(&a.header, a.By, a.TokenName)
		signed.Note = a.Note
		s.signatures[string(r.Digest)] = signed
		s.Approved = r
		s.Warnings = slices.Clone(a.ignored)
	}
	return s
}

// IsAnswered reports whether a request got a recommendation.
func IsAnswered(r *store.Request) bool { return r.State == store.Answered }

// Latest returns the latest request of a kind, or nil.
func (s *Standing) Latest(is func(*store.Request) bool) (last *store.Request) {
	for i := range s.requests {
		if r := &s.requests[i]; is(r) && (last == nil || Supersedes(r, last)) {
			last = r
		}
	}
	return last
}

// Supersedes reports whether a request is later than another. It goes by the log, or by when they were accepted if one has not come back from Kafka.
func Supersedes(r, other *store.Request) bool {
	if r.Seq == 0 || other.Seq == 0 {
		return r.Received > other.Received
	}
	return ledger.LoggedBefore(other.Position, r.Position)
}

// Good returns the request whose recommendation stands for the release, or nil.
func (s *Standing) Good() *store.Request {
	if s.Approved != nil {
		return s.Approved
	}
	return s.Latest(IsAnswered)
}

// RequestOf returns what names a request to users.
func RequestOf(r *store.Request) *schema.Request {
	return &schema.Request{Source: r.Source, ID: r.EventID}
}

// Signature returns the last approval of a request, or nil.
func (s *Standing) Signature(r *store.Request) *schema.Signature {
	return s.signatures[string(r.Digest)]
}

// Find returns the request with an event's id. With no id it is the approved request, or else the latest. It may be nil.
func (s *Standing) Find(eventID string) *store.Request {
	if eventID == "" && s.Approved != nil {
		return s.Approved
	}
	return s.Latest(func(r *store.Request) bool { return eventID == "" || r.EventID == eventID })
}

// StandingOf returns the Standing of one release.
func StandingOf(ctx context.Context, db *store.Store, project, release string) (*Standing, error) {
	requests, err := db.Requests(ctx, store.Filter{Project: project, Name: release})
	if err != nil {
		return nil, err
	}
	approvals, err := readApprovals(ctx, db, project, release)
	return newStanding(requests, approvals[release]), err
}

// Standings returns the Standing of each release of a project, from all its requests.
func Standings(ctx context.Context, db *store.Store, project string, requests []store.Request) (map[string]*Standing, error) {
	approvals, err := readApprovals(ctx, db, project, "")
	byRelease := map[string][]store.Request{}
	for _, r := range requests {
		byRelease[r.Name] = append(byRelease[r.Name], r)
	}
	all := make(map[string]*Standing, len(byRelease))
	for name, own := range byRelease {
		all[name] = newStanding(own, approvals[name])
	}
	return all, err
}
