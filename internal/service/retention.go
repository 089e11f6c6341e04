package service

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/store"
)

// keptReleases is how many of a project's latest releases never expire, since later ones look back on them.
const keptReleases = history.Window + 10

// pruneBefore is the time before which a project's last pruning is too long ago.
func (s *Service) pruneBefore() int64 {
	interval := min(24*time.Hour, s.config.Retention)
	if s.config.ReleaseRetention > 0 {
		interval = min(interval, s.config.ReleaseRetention)
	}
	return time.Now().Add(-max(interval, time.Second)).UnixMilli()
}

// prune drops old releases, and the data of old changes that nothing needs.
func (j *job) prune(ctx context.Context) error {
	if j.lease.PrunedAt >= j.service.pruneBefore() {
		return nil
	}
	defer j.service.metrics.time("prune")()
	if err := j.expireReleases(ctx); err != nil {
		return err
	}
	view := j.memory.ledger.Current()
	keep := append(basisOf(view).inputs, view.Revivable()...)
	pruned, err := j.lease.Prune(ctx, time.Now().Add(-j.config.Retention).UnixMilli(), keep)
	if err != nil {
		return err
	}
	j.log.Debug("pruned the log", "changes", pruned)
	j.lease.PrunedAt = time.Now().UnixMilli()
	return nil
}

// expireReleases deletes the requests that are past their retention, but for the
// latest releases and those that a kept one looked back on.
func (j *job) expireReleases(ctx context.Context) error {
	if j.config.ReleaseRetention == 0 {
		return nil
	}
	requests, err := j.store.Requests(ctx, store.Filter{Project: j.lease.Project})
	if err != nil {
		return err
	}
	latest, err := j.earlier.before(ctx, "", history.End(j.head.Head).Position, keptReleases)
	if err != nil {
		return err
	}
	expiry := time.Now().Add(-j.config.ReleaseRetention).UnixMilli()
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
		var c cut
		_ = json.Unmarshal(r.Cut, &c) // a request that was withdrawn may have none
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
	return j.lease.DeleteReleases(ctx, digestsOf(expired))
}

// withStanding adds to some requests the approved and the latest recommendation of each approved release among them.
func (j *job) withStanding(ctx context.Context, some, all []store.Request) ([]store.Request, error) {
	approvals, err := readApprovals(ctx, j.store, j.lease.Project, "")
	byRelease := standings(all, approvals)
	for _, r := range some {
		if s := byRelease[r.Name]; s != nil && s.approved != nil {
			some = append(some, *s.approved, *s.last(isAnswered))
			delete(byRelease, r.Name)
		}
	}
	return some, err
}

// pruneRecorded drops the old changes of each release of which no request is kept.
func (j *job) pruneRecorded(ctx context.Context, requests []store.Request, kept map[string]bool, expiry int64) error {
	spared := map[string]bool{}
	for _, r := range requests {
		spared[r.Name] = spared[r.Name] || kept[string(r.Digest)]
	}
	for _, r := range requests {
		if spared[r.Name] || r.State != store.Answered {
			continue
		}
		spared[r.Name] = true
		record, err := j.memory.record(ctx, r.Digest)
		if err != nil {
			return err
		}
		owned, err := j.memory.owned(ctx, r.Name, record.Claim, history.End(j.head.Head))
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
