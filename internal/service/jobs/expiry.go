package jobs

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/store"
)

// KeptReleases is how many of the latest releases of a project's main line never expire, since later ones look back on them.
const KeptReleases = history.Window + 10

// expirer is the part of a job that deletes old releases.
type expirer struct{ *job }

// expireReleases deletes the requests that are past their retention, but for those that
// later releases can build on, and those that a kept one has built on.
func (j expirer) expireReleases(ctx context.Context) error {
	if j.ReleaseRetention == 0 {
		return nil
	}
	requests, err := j.Store.Requests(ctx, store.Filter{Project: j.lease.Project})
	if err != nil {
		return err
	}
	byRelease, err := state.Standings(ctx, j.Store, j.lease.Project, requests)
	if err != nil {
		return err
	}
	staying, err := j.foundations(ctx, requests)
	if err != nil {
		return err
	}
	expiry := time.Now().Add(-j.ReleaseRetention).UnixMilli()
	for _, r := range requests {
		if r.Received >= expiry || r.State != store.Answered && r.State != store.Failed {
			staying[state.IDOf(r.Digest)] = true
		}
	}
	addApproved(staying, requests, byRelease)
	kept, err := j.withTheirPast(ctx, staying, requests)
	if err != nil {
		return err
	}
	if err := j.pruneRecorded(ctx, byRelease, requests, kept, expiry); err != nil {
		return err
	}

	var expired [][]byte
	for _, r := range requests {
		if !kept[state.IDOf(r.Digest)] {
			expired = append(expired, r.Digest)
		}
	}
	if len(expired) > 0 {
		j.log.Info("deleting releases that are past their retention", "requests", len(expired))
	}
	return j.lease.DeleteReleases(ctx, expired)
}

// foundations returns the ids of the answers that a later request may need, however old they are: the latest releases,
// the latest of each X.Y, the last answer of all, and those of the releases whose changes a withdrawal has yet to free.
func (j expirer) foundations(ctx context.Context, requests []store.Request) (map[string]bool, error) {
	past := j.project.Past()
	releases, err := lines.At(ctx, past, ledger.End(j.head.Head))
	if err != nil {
		return nil, err
	}
	latest, err := releases.Earlier(ctx, "", &lines.Lineage{}, KeptReleases)
	if err != nil {
		return nil, err
	}
	ofSeries, err := releases.LatestOfEachSeries(ctx)
	if err != nil {
		return nil, err
	}
	ids := suite.Set(latest)
	for _, a := range ofSeries {
		ids[a.ID] = true
	}
	if len(requests) == 0 {
		return ids, nil
	}
	last := slices.MaxFunc(requests, func(a, b store.Request) int { return cmp.Compare(a.Ordinal, b.Ordinal) })
	ids[state.IDOf(last.Digest)] = true
	withdrawals, err := past.Withdrawals(ctx)
	for _, w := range withdrawals {
		for _, r := range requests {
			if r.Name == w.Entity && !ledger.StrictlyBefore(w.Position, last.Position) {
				ids[state.IDOf(r.Digest)] = true
			}
		}
	}
	return ids, err
}

// addApproved adds to some requests the approved and the latest recommendation of each approved release among them.
func addApproved(ids map[string]bool, requests []store.Request, byRelease map[string]*state.Standing) {
	for _, r := range requests {
		if s := byRelease[r.Name]; ids[state.IDOf(r.Digest)] && s.Approved != nil {
			ids[state.IDOf(s.Approved.Digest)] = true
			ids[state.IDOf(s.Latest(state.IsAnswered).Digest)] = true
		}
	}
}

// withTheirPast returns some requests, those that they looked back on, and all that any of these descend from.
func (j expirer) withTheirPast(ctx context.Context, staying map[string]bool, requests []store.Request) (map[string]bool, error) {
	kept := maps.Clone(staying)
	for _, r := range requests {
		if staying[state.IDOf(r.Digest)] {
			c, _ := state.CutOf(&r) // one that cannot be read looked back on nothing
			maps.Copy(kept, suite.Set(c.Lookups().Earlier))
		}
	}
	// A parent was answered before its child, so going back finds every ancestor.
	latestFirst := slices.SortedFunc(slices.Values(requests), func(a, b store.Request) int { return cmp.Compare(b.Ordinal, a.Ordinal) })
	for _, r := range latestFirst {
		if id := state.IDOf(r.Digest); kept[id] && r.Line+r.Chain != "" {
			place, err := j.project.Past().PlaceOf(ctx, id)
			if err != nil {
				return nil, err
			}
			kept[place.Lineage.Parent] = true
		}
	}
	return kept, nil
}

// pruneRecorded drops the old changes of each release of which no request is kept. Those of a withdrawn one are no longer its own.
func (j expirer) pruneRecorded(ctx context.Context, byRelease map[string]*state.Standing, requests []store.Request, kept map[string]bool, expiry int64) error {
	spared := map[string]bool{}
	for _, r := range requests {
		spared[r.Name] = spared[r.Name] || kept[state.IDOf(r.Digest)]
	}
	past := j.project.Past()
	for name, standing := range byRelease {
		last := standing.Latest(state.IsAnswered)
		if spared[name] || last == nil || standing.Withdrawal(last) != nil {
			continue
		}
		place, err := past.PlaceOf(ctx, state.IDOf(last.Digest))
		if err != nil {
			return err
		}
		owned, err := place.Claim.Changes(ctx, past, name, ledger.End(j.head.Head))
		if err != nil {
			return err
		}
		old := slices.DeleteFunc(owned, func(h ledger.Header) bool { return h.Received >= expiry })
		if err := j.lease.PruneRecorded(ctx, append(ledger.SeqsOf(old), place.Claim.Repeated...)); err != nil {
			return err
		}
	}
	return nil
}
