// Package jobs does what follows from a project's events. One leased job for each project applies its edits, answers its
// releases, recomputes its draft, keeps its models current and prunes its log, so any number of instances can share a database.
package jobs

import (
	"context"
	"log/slog"
	"time"

	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/metrics"
	"github.com/winnow/winnow/internal/service/outbox"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/store"
)

// Runner claims the projects that have work, and runs their jobs.
type Runner struct {
	Store       *store.Store
	Cache       *state.Cache
	Progress    ingest.Progress
	Withdrawals *ingest.Withdrawals
	Answerer    *answers.Answerer
	Outbox      *outbox.Outbox
	Log         *slog.Logger
	Metrics     *metrics.Metrics
	// Work is raised when there may be a job to claim.
	Work wait.Signal
	Pace
}

// Pace says how much a Runner does at once, how long it waits, and how long it keeps things.
type Pace struct {
	// Workers is how many projects are worked on at once, beside one whose work is quick.
	Workers int
	// Quiet is how long edits must pause before the draft is recomputed.
	Quiet time.Duration
	// Overdue is how long constant edits can put that off.
	Overdue time.Duration
	// WaitLimit is how long a release waits for an import or a partition that makes no progress.
	WaitLimit time.Duration
	// ImportSilence is how long an import that a newer one followed must be silent before it gives way.
	ImportSilence time.Duration
	// Lease is how long a job stays with an instance that has stopped renewing it.
	Lease time.Duration
	// Retention is how long superseded events keep their data.
	Retention time.Duration
	// ReleaseRetention is how long releases are kept. 0 is for ever.
	ReleaseRetention time.Duration
	// Grace is how long a draft or the upkeep of a model may hold up a release.
	Grace time.Duration
	// UpkeepTurn is how long a slow model works before it lets the project's other work go on.
	UpkeepTurn time.Duration
	// SpareTurn is the longest that a job may keep the spare worker.
	SpareTurn time.Duration
	// CacheBytes bounds the suites and vectors that are kept in memory between jobs.
	CacheBytes int
}

// Run does the projects' jobs until ctx ends. It waits out any outage, and hands its leases back before it returns.
func (r *Runner) Run(ctx context.Context) {
	r.wakeForUpkeep(ctx)
	newScheduler(r).run(ctx)
}

// wakeForUpkeep has each project look at its models, since this instance may have other defaults and options than the last.
func (r *Runner) wakeForUpkeep(ctx context.Context) {
	for ctx.Err() == nil {
		err := r.Store.WakeForUpkeep(ctx, len(r.Answerer.Models.Maintain) > 0)
		if err == nil {
			return
		}
		wait.AfterFailure(ctx, r.Log, "waking the projects' models", err)
	}
}
