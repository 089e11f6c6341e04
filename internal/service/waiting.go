package service

import (
	"context"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// obstacle is what a release waits for. The zero obstacle is none.
type obstacle struct {
	description string
	// progress changes whenever the obstacle moves, if its description does not.
	progress int64
	// passing is true if it will go by itself, so that no release need time out on it.
	passing bool
}

// waited is how long a release has waited for an obstacle that stood still.
type waited struct {
	For      string `json:"progress,omitempty"`
	Progress int64  `json:"mark,omitempty"`
	Millis   int64  `json:"waited_ms,omitempty"`
	// CountedAt is when Millis was last brought up to date.
	CountedAt int64 `json:"counted_at,omitempty"`
}

// stall is what a release last timed out on. Those that were queued behind it need not wait for it again.
type stall struct {
	obstacle
	at int64
}

// wait counts the time that has passed, and fails the release if its obstacle has stood still too long.
func (j *job) wait(ctx context.Context, r *release, o obstacle) (waiting bool, err error) {
	now := time.Now().UnixMilli()
	w := &r.cut.waited
	stalled := j.memory.stall.obstacle == o && r.Received <= j.memory.stall.at
	switch {
	case stalled:
	case w.For != o.description || w.Progress != o.progress:
		*w = waited{For: o.description, Progress: o.progress, CountedAt: now}
	case now-w.CountedAt < min(time.Second, j.config.WaitLimit/4).Milliseconds():
		return true, nil
	default:
		w.Millis += j.countable(ctx, now-w.CountedAt)
		w.CountedAt = now
		stalled = !o.passing && w.Millis >= j.config.WaitLimit.Milliseconds()
		if stalled {
			j.memory.stall = stall{o, now}
		}
	}
	if stalled {
		return false, j.fail(ctx, r, &failure{schema.CodeTimeout, fmt.Errorf("waited %s for %s", j.config.WaitLimit, o.description)})
	}
	return true, j.lease.SaveCut(ctx, event.JSON(r.cut), r.Digest)
}

// countable is how much of the time between two looks counts as waiting. An outage
// does not: a gap longer than a lease was one of the database or of the service.
func (j *job) countable(ctx context.Context, millis int64) int64 {
	if millis > j.config.Lease.Milliseconds() {
		return time.Second.Milliseconds()
	}
	if _, outage := j.service.ends(ctx); outage != nil {
		return 0
	}
	return millis
}

// arriving is what the open imports of a view mean for its use.
type arriving struct {
	obstacle
	// silentAt is when the last of those that may give way will have been silent for long enough, or 0.
	silentAt int64
}

func (c *Config) arriving(open []ledger.Import) arriving {
	a := arriving{obstacle: obstacle{passing: true}}
	now := time.Now().UnixMilli()
	var awaited []string
	for _, i := range open {
		silentAt := i.SilentSince + c.ImportSilence.Milliseconds()
		if i.MayGiveWay {
			a.silentAt = max(a.silentAt, silentAt)
		} else {
			a.passing = false
		}
		if !i.MayGiveWay || silentAt > now {
			awaited = append(awaited, i.String())
			a.progress = max(a.progress, i.SilentSince)
		}
	}
	a.description = suite.Join(awaited)
	return a
}

// openImports returns the imports that a release must still wait for. One is silent
// only if Kafka holds no more of it, so the partitions must be read to where they
// ended after its silence was over.
func (j *job) openImports(ctx context.Context, r *release, view *ledger.View, read offsets) (obstacle, error) {
	a := j.config.arriving(view.Open())
	if a.description != "" || a.silentAt == 0 || j.config.Broker == nil {
		return a.obstacle, nil
	}
	if r.cut.EndsAt < a.silentAt {
		at := time.Now().UnixMilli()
		ends, err := j.service.ends(ctx)
		if err != nil {
			return obstacle{}, err
		}
		r.cut.Ends = ends
		r.cut.EndsAt = at
	}
	return obstacle{description: read.short(r.cut.Ends, partition{})}, nil
}
