package service

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/web/api"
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

// readApprovals returns those of one release, or of all if name is empty. Each release's are in log order.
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

// standing says which of one release's requests counts.
type standing struct {
	requests []store.Request
	// approved is the request that was approved last, or nil.
	approved *store.Request
	// signatures has the last approval of each request, by its digest.
	signatures map[string]*schema.Signature
	// warnings are of the approval that counts, and of later ones that had no effect.
	warnings []string
}

func newStanding(requests []store.Request, approvals []approval) *standing {
	s := &standing{requests: requests, signatures: map[string]*schema.Signature{}}
	for _, a := range approvals {
		r := s.last(func(r *store.Request) bool {
			return isAnswered(r) && history.CanName(a.Request, a.header.Position, r.EventID, r.Position)
		})
		if r == nil {
			s.warnings = append(s.warnings, fmt.Sprintf("an approval by %s had no effect, since it names no request with a recommendation", a.By))
			continue
		}
		signed := signature(&a.header, a.By, a.TokenName)
		signed.Note = a.Note
		s.signatures[string(r.Digest)] = signed
		s.approved = r
		s.warnings = slices.Clone(a.ignored)
	}
	return s
}

// standings returns that of each release that some requests are for.
func standings(requests []store.Request, approvals map[string][]approval) map[string]*standing {
	byRelease := map[string][]store.Request{}
	for _, r := range requests {
		byRelease[r.Name] = append(byRelease[r.Name], r)
	}
	all := make(map[string]*standing, len(byRelease))
	for name, own := range byRelease {
		all[name] = newStanding(own, approvals[name])
	}
	return all
}

func (s *Service) standing(ctx context.Context, project, release string) (*standing, error) {
	requests, err := s.store.Requests(ctx, store.Filter{Project: project, Name: release})
	if err != nil {
		return nil, err
	}
	approvals, err := readApprovals(ctx, s.store, project, release)
	return newStanding(requests, approvals[release]), err
}

func isAnswered(r *store.Request) bool { return r.State == store.Answered }

// last returns the latest request of a kind, or nil.
func (s *standing) last(is func(*store.Request) bool) (last *store.Request) {
	for i := range s.requests {
		if r := &s.requests[i]; is(r) && (last == nil || supersedes(r, last)) {
			last = r
		}
	}
	return last
}

// supersedes goes by the log, or by when they were accepted if one has not come back from Kafka.
func supersedes(r, other *store.Request) bool {
	if r.Seq == 0 || other.Seq == 0 {
		return r.Received > other.Received
	}
	return ledger.LoggedBefore(other.Position, r.Position)
}

// good returns the request whose recommendation stands for the release, or nil.
func (s *standing) good() *store.Request {
	if s.approved != nil {
		return s.approved
	}
	return s.last(isAnswered)
}

// find returns the request that a Ref names.
func (s *standing) find(ref Ref) (*store.Request, error) {
	found := s.last(func(r *store.Request) bool { return ref.Request == "" || r.EventID == ref.Request })
	if good := s.good(); ref.Request == "" && good != nil && (ref.Good || s.approved != nil) {
		found = good
	}
	if found == nil {
		return nil, missing(ErrNotFound, "release", ref.Release)
	}
	return found, nil
}

func requestOf(r *store.Request) *schema.Request {
	return &schema.Request{Source: r.Source, ID: r.EventID}
}

// mark returns a copy of a request's answer that says how it stands.
func (s *standing) mark(r *store.Request, a Answer) Answer {
	good := s.good()
	if a.Failure != nil && good != nil {
		address := api.Path(good.Project, "releases", good.Name) + "?request=" + url.QueryEscape(good.EventID)
		a.Failure.LastGood = &schema.Link{Request: *requestOf(good), URL: address}
	}
	if a.Recommendation == nil {
		return a
	}
	rec := *a.Recommendation
	if rec.Asked != nil && !r.Vouched { // an answer of format 5 has whichever name its request gave
		rec.Asked = &schema.Signature{By: rec.Asked.By, Time: rec.Asked.Time}
	}
	rec.Approval = s.signatures[string(r.Digest)]
	rec.Warnings = append(slices.Clip(rec.Warnings), s.warnings...)
	if good != r && supersedes(good, r) {
		rec.SupersededBy = requestOf(good)
	} else if good != r {
		rec.ApprovedInstead = requestOf(good)
	}
	latest := s.last(isAnswered)
	if good == r && latest != r {
		a.Newer = requestOf(latest)
	}
	a.Standing.Latest = *requestOf(latest)
	if s.approved != nil {
		a.Standing.Approved = *requestOf(s.approved)
		a.Standing.Approval = s.signatures[string(s.approved.Digest)]
	}
	a.Recommendation = &rec
	return a
}
