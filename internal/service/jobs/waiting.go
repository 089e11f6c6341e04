package jobs

import (
	"context"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
)

// waitFor counts the time that has passed, and fails the release if its obstacle has stood still too long.
func (j releaser) waitFor(ctx context.Context, r *release, o state.Obstacle) (waiting bool, err error) {
	now := time.Now().UnixMilli()
	w := &r.cut.Waited
	stalled := j.project.Stall.Obstacle == o && r.Received <= j.project.Stall.At
	switch {
	case stalled:
	case w.For != o.Description || w.Progress != o.Progress:
		*w = state.Waited{For: o.Description, Progress: o.Progress, CountedAt: now}
	case now-w.CountedAt < min(time.Second, j.WaitLimit/4).Milliseconds():
		return true, nil
	default:
		w.Millis += j.countable(ctx, now-w.CountedAt)
		w.CountedAt = now
		stalled = !o.IsPassing && w.Millis >= j.WaitLimit.Milliseconds()
		if stalled {
			j.project.Stall = state.Stall{Obstacle: o, At: now}
		}
	}
	if stalled {
		return false, j.fail(ctx, r, failure.New(schema.CodeTimeout, fmt.Errorf("waited %s for %s", j.WaitLimit, o.Description)))
	}
	return true, j.lease.SaveCut(ctx, event.JSON(r.cut), r.Digest)
}

// countable is how much of the time between two looks counts as waiting. An outage
// does not: a gap longer than a lease was one of the database or of the service.
func (j releaser) countable(ctx context.Context, millis int64) int64 {
	if millis > j.Lease.Milliseconds() {
		return time.Second.Milliseconds()
	}
	if _, outage := j.Progress.Ends(ctx); outage != nil {
		return 0
	}
	return millis
}

// openImports returns the imports that a release must still wait for. One is silent
// only if Kafka holds no more of it, so the partitions must be read to where they
// ended after its silence was over.
func (j releaser) openImports(ctx context.Context, r *release, view *ledger.View, read ingest.Offsets) (state.Obstacle, error) {
	a := state.ArrivingOf(view.Open(), j.ImportSilence)
	if a.Description != "" || a.SilentAt == 0 || j.Progress.Broker == nil {
		return a.Obstacle, nil
	}
	if r.cut.EndsAt < a.SilentAt {
		at := time.Now().UnixMilli()
		ends, err := j.Progress.Ends(ctx)
		if err != nil {
			return state.Obstacle{}, err
		}
		r.cut.Ends = ends
		r.cut.EndsAt = at
	}
	return state.Obstacle{Description: read.Short(r.cut.Ends)}, nil
}
