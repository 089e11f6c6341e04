package jobs

import (
	"context"
	"time"

	"github.com/winnow/winnow/internal/history"
)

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
	if err := expirer(j).expireReleases(ctx); err != nil {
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
