package state

import (
	"context"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Standing says which of one release's requests counts.
type Standing struct {
	requests []store.Request
	// Approved is the request that was approved last, or nil.
	Approved *store.Request
	// signatures has the last approval of each request, and withdrawals what has undone it, by its digest.
	signatures  map[string]*schema.Signature
	withdrawals map[string]*schema.Signature
	// Warnings are of the approval that counts, and of later ones that had no effect.
	Warnings []string
}

func newStanding(requests []store.Request, decisions []*ledger.Entry) *Standing {
	s := &Standing{requests: requests, signatures: map[string]*schema.Signature{}, withdrawals: map[string]*schema.Signature{}}
	slices.SortStableFunc(decisions, func(a, b *ledger.Entry) int { return ledger.Order(a.Position, b.Position) })
	for _, c := range decisions {
		switch decision := c.Value.(type) {
		case schema.Approval:
			s.approve(c, &decision)
		case schema.Withdrawal:
			s.withdraw(c, &decision)
		}
	}
	return s
}

func (s *Standing) approve(c *ledger.Entry, a *schema.Approval) {
	r := s.Latest(func(r *store.Request) bool {
		return IsAnswered(r) && s.Withdrawal(r) == nil && lines.CanName(a.Request, c.Position, r.EventID, r.Position)
	})
	if r == nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("an approval by %s had no effect, since it names no request with a recommendation", a.By))
		return
	}
	s.signatures[string(r.Digest)] = c.Signature(a.By, a.TokenName, a.Note)
	s.Approved = r
	s.Warnings = slices.Clone(c.Ignored)
}

func (s *Standing) withdraw(c *ledger.Entry, w *schema.Withdrawal) {
	for i := range s.requests {
		if r := &s.requests[i]; r.Seq != 0 && s.Withdrawal(r) == nil && ledger.LoggedBefore(r.Position, c.Position) {
			s.withdrawals[string(r.Digest)] = c.Signature(w.By, w.TokenName, w.Note)
		}
	}
	if s.Approved != nil && s.Withdrawal(s.Approved) != nil {
		s.Approved = nil
	}
}

// Withdrawal returns what has undone a request, or nil.
func (s *Standing) Withdrawal(r *store.Request) *schema.Signature {
	return s.withdrawals[string(r.Digest)]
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

// Good returns the request whose recommendation the release is read by, or nil. It stands for the release unless it is withdrawn.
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
	decisions, err := readDecisions(ctx, db, project, []string{release})
	return newStanding(requests, decisions), err
}

// Standings returns the Standing of each release of a project, from all its requests.
func Standings(ctx context.Context, db *store.Store, project string, requests []store.Request) (map[string]*Standing, error) {
	ofProject, err := readDecisions(ctx, db, project, nil)
	decisions := map[string][]*ledger.Entry{}
	for _, c := range ofProject {
		decisions[c.Entity] = append(decisions[c.Entity], c)
	}
	byRelease := map[string][]store.Request{}
	for _, r := range requests {
		byRelease[r.Name] = append(byRelease[r.Name], r)
	}
	all := make(map[string]*Standing, len(byRelease))
	for name, own := range byRelease {
		all[name] = newStanding(own, decisions[name])
	}
	return all, err
}
