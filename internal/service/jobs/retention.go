package jobs

import (
	"context"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// KeptReleases is how many of a project's latest releases never expire, since later ones look back on them.
const KeptReleases = history.Window + 10

// pruneBefore is the time before which a project's last pruning is too long ago.
func (r *Runner) pruneBefore() int64 {
	interval := min(24*time.Hour, r.Retention)
	if r.ReleaseRetention > 0 {
		interval = min(interval, r.ReleaseRetention)
	}
	return time.Now().Add(-max(interval, time.Second)).UnixMilli()
}

// pruner is the part of a job that applies retention.
type pruner struct{ *job }

// prune drops old releases, and the data of old changes that nothing needs.
func (j pruner) prune(ctx context.Context) error {
	if j.lease.PrunedAt >= j.pruneBefore() {
		return nil
	}
	defer j.Metrics.Time("prune")()
	if err := j.expireReleases(ctx); err != nil {
		return err
	}
	view := j.project.Ledger.Current()
	keep := append(history.See(view).Inputs, view.Revivable()...)
	pruned, err := j.lease.Prune(ctx, time.Now().Add(-j.Retention).UnixMilli(), keep)
	if err != nil {
		return err
	}
	j.log.Debug("pruned the log", "changes", pruned)
	j.lease.PrunedAt = time.Now().UnixMilli()
	return nil
}

// expireReleases deletes the requests that are past their retention, but for the
// latest releases and those that a kept one looked back on.
func (j pruner) expireReleases(ctx context.Context) error {
	if j.ReleaseRetention == 0 {
		return nil
	}
	requests, err := j.Store.Requests(ctx, store.Filter{Project: j.lease.Project})
	if err != nil {
		return err
	}
	latest, err := j.earlier.Before(ctx, "", history.End(j.head.Head).Position, KeptReleases)
	if err != nil {
		return err
	}
	expiry := time.Now().Add(-j.ReleaseRetention).UnixMilli()
	young := slices.DeleteFunc(slices.Clone(requests), func(r store.Request) bool {
		return r.Received < expiry && (r.State == store.Answered || r.State == store.Failed)
	})
	staying, err := j.withStanding(ctx, slices.Concat(young, latest), requests)
	if err != nil {
		return err
	}
	kept := map[string]bool{}
	for _, r := range staying {
		kept[string(r.Digest)] = true
		c, _ := state.CutOf(&r) // one that cannot be read looked back on nothing
		for _, digest := range c.Earlier {
			kept[string(digest)] = true
		}
	}
	if err := j.pruneRecorded(ctx, requests, kept, expiry); err != nil {
		return err
	}
	expired := slices.DeleteFunc(requests, func(r store.Request) bool { return kept[string(r.Digest)] })
	if len(expired) > 0 {
		j.log.Info("deleting releases that are past their retention", "requests", len(expired))
	}
	return j.lease.DeleteReleases(ctx, state.DigestsOf(expired))
}

// withStanding adds to some requests the approved and the latest recommendation of each approved release among them.
func (j pruner) withStanding(ctx context.Context, some, all []store.Request) ([]store.Request, error) {
	byRelease, err := state.Standings(ctx, j.Store, j.lease.Project, all)
	for _, r := range some {
		if s := byRelease[r.Name]; s != nil && s.Approved != nil {
			some = append(some, *s.Approved, *s.Latest(state.IsAnswered))
			delete(byRelease, r.Name)
		}
	}
	return some, err
}

// pruneRecorded drops the old changes of each release of which no request is kept.
func (j pruner) pruneRecorded(ctx context.Context, requests []store.Request, kept map[string]bool, expiry int64) error {
	spared := map[string]bool{}
	for _, r := range requests {
		spared[r.Name] = spared[r.Name] || kept[string(r.Digest)]
	}
	for _, r := range requests {
		if spared[r.Name] || r.State != store.Answered {
			continue
		}
		spared[r.Name] = true
		record, err := j.project.Record(ctx, r.Digest)
		if err != nil {
			return err
		}
		last := history.Request{Release: schema.Release{Release: r.Name}, Mark: history.End(j.head.Head), Claim: record.Claim}
		owned, err := history.Owned(ctx, j.project.Past(j.earlier), &last)
		if err != nil {
			return err
		}
		var old []int64
		for _, h := range owned {
			if h.Received < expiry {
				old = append(old, h.Seq)
			}
		}
		if err := j.lease.PruneRecorded(ctx, old); err != nil {
			return err
		}
	}
	return nil
}
