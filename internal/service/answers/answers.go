// Package answers makes recommendations from the log: for a project's job, for a preview, for a
// verification and for a replay. It also reads those that are stored.
package answers

import (
	"cmp"
	"context"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Answer is a recommendation or a failure. It is neither while it is awaited.
type Answer struct {
	Recommendation *schema.Recommendation
	Failure        *schema.Failure
	// Waiting says what an awaited release waits for, if that is known.
	Waiting string
	// Suite is what an explained recommendation was made from.
	Suite *suite.Suite
	// Asked is the request of an explained release or preview.
	Asked schema.Release
	// Newer is a later request for the same release, if this answer is approved and that one is not.
	Newer *schema.Request
	// Standing says which answer stands for the release, if this is a recommendation for a release.
	Standing Standing

	// odds come with an explained release, if it has them.
	odds *forecast.Odds
}

// Standing says which of a release's recommendations is the latest, and which was approved last.
type Standing struct {
	Latest   schema.Request
	Approved schema.Request
	// Approval is nil if none was approved.
	Approval *schema.Signature
}

// Ref names an answer: a project's draft if Release is empty, else that to the request whose event
// has the id Request. With no Request it is the release's approved answer, or else its latest.
type Ref struct {
	Project, Release, Request string
	// Good passes over later requests that have no recommendation.
	Good bool
}

// Find returns the request that a Ref names, and how its release stands.
func Find(ctx context.Context, db *store.Store, ref Ref) (*store.Request, *state.Standing, error) {
	standing, err := state.StandingOf(ctx, db, ref.Project, ref.Release)
	if err != nil {
		return nil, nil, err
	}
	found := standing.Find(ref.Request)
	if ref.Good && ref.Request == "" {
		found = cmp.Or(standing.Good(), found)
	}
	if found == nil {
		return nil, nil, failure.Missing(store.ErrNotFound, "release", ref.Release)
	}
	return found, standing, nil
}
