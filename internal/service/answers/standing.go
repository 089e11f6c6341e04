package answers

import (
	"net/url"
	"slices"

	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// withStanding returns a copy of a request's answer that says how it stands.
func withStanding(standing *state.Standing, r *store.Request, a Answer) Answer {
	good := standing.Good()
	if a.Failure != nil && good != nil && standing.Withdrawal(good) == nil {
		address := api.Path(good.Project, "releases", good.Name) + "?request=" + url.QueryEscape(good.EventID)
		a.Failure.LastGood = &schema.Link{Request: *state.RequestOf(good), URL: address}
	}
	if a.Recommendation == nil {
		return a
	}
	rec := *a.Recommendation
	if rec.Asked != nil && !r.Vouched { // an answer of format 5 has whichever name its request gave
		rec.Asked = &schema.Signature{By: rec.Asked.By, Time: rec.Asked.Time}
	}
	rec.Approval = standing.Signature(r)
	rec.Withdrawn = standing.Withdrawal(r)
	rec.Warnings = append(slices.Clip(rec.Warnings), standing.Warnings...)
	if good != r && state.Supersedes(good, r) {
		rec.SupersededBy = state.RequestOf(good)
	} else if good != r {
		rec.ApprovedInstead = state.RequestOf(good)
	}
	latest := standing.Latest(state.IsAnswered)
	if good == r && latest != r {
		a.Newer = state.RequestOf(latest)
	}
	a.Standing.Latest = *state.RequestOf(latest)
	if standing.Approved != nil {
		a.Standing.Approved = *state.RequestOf(standing.Approved)
		a.Standing.Approval = standing.Signature(standing.Approved)
	}
	a.Recommendation = &rec
	return a
}
