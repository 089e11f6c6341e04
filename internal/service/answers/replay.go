package answers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/metrics"
	"github.com/winnow/winnow/internal/service/models"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// ErrCannotReplay is wrapped by Replay's error when trying again is no use.
var ErrCannotReplay = errors.New("the project cannot be replayed")

// Replays goes through projects' pasts, one at a time.
type Replays struct {
	Backlog Backlog
	Models  *models.Keeper
	Log     *slog.Logger
	Metrics *metrics.Metrics
	Timeout time.Duration

	running sync.Mutex
}

// Replay answers a project's kept releases anew, and compares that with their results.
// It takes only the last so many, unless that is 0. It writes nothing.
func (r *Replays) Replay(ctx context.Context, project string, last int) (report *replay.Report, err error) {
	if !r.running.TryLock() {
		return nil, fmt.Errorf("%w: another replay is running", failure.ErrBusy)
	}
	defer r.running.Unlock()
	defer r.Metrics.Time("replay")()
	if err := r.Backlog.Await(ctx, project); err != nil {
		return nil, err
	}
	tooLong := fmt.Errorf("%w within %s (--job-timeout); replay fewer releases, with --last", ErrCannotReplay, r.Timeout)
	ctx, cancel := context.WithTimeoutCause(ctx, r.Timeout, tooLong)
	defer cancel()
	err = failure.Guard(r.Log, func() (err error) {
		report, err = r.run(ctx, project, last)
		return err
	})
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case errors.Is(err, replay.ErrNoReleases) || failure.Of(err) != nil:
		return nil, fmt.Errorf("%w: %w", ErrCannotReplay, err)
	}
	return report, err
}

func (r *Replays) run(ctx context.Context, project string, last int) (*replay.Report, error) {
	p := state.NewProject(r.Backlog.Store, project)
	whole, err := ReadWholeLog(ctx, r.Backlog.Store, p)
	if err != nil {
		return nil, err
	}
	options := replay.Options{Engine: r.Models.Engine, Maintain: r.Models.Maintain, StoredAnswer: whole.StoredAnswer, Last: last}
	options.Engine.Models = r.Models.Afresh(p)
	report, err := replay.Run(ctx, whole.Log, options)
	if err != nil {
		return nil, err
	}
	report.Project = project
	report.Expired = whole.Expired
	return report, nil
}

// WholeLog is a project's log from its start, with the answers that are stored.
type WholeLog struct {
	Log *history.Log
	// StoredAnswer is as in history.WalkOptions.
	StoredAnswer func(ctx context.Context, request int64, explained bool) (*schema.Recommendation, error)
	// Expired counts the requests that retention has deleted.
	Expired int
}

// ReadWholeLog reads every header of a project.
func ReadWholeLog(ctx context.Context, db *store.Store, p *state.Project) (whole WholeLog, err error) {
	head, err := db.Project(ctx, p.Name)
	if err != nil {
		return whole, failure.Missing(err, "project", p.Name)
	}
	headers, err := db.Headers(ctx, p.Name, 0, head.Head)
	if err != nil {
		return whole, err
	}
	requests, err := db.Requests(ctx, store.Filter{Project: p.Name})
	if err != nil {
		return whole, err
	}

	digests := make(map[int64][]byte, len(requests))
	answered := make(map[int64]history.Success, len(requests))
	for _, r := range requests {
		digests[r.Seq] = r.Digest
		if r.State == store.Answered {
			answered[r.Seq] = history.Success{EventID: r.EventID, IsOnMainLine: r.Line == ""}
		}
	}
	for i := range headers {
		if headers[i].Type == schema.ReleaseRequested && digests[headers[i].Seq] == nil {
			whole.Expired++
		}
	}
	whole.StoredAnswer = func(ctx context.Context, request int64, explained bool) (*schema.Recommendation, error) {
		return p.Past().AnswerOf(ctx, state.IDOf(digests[request]), explained)
	}
	whole.Log, err = history.NewLog(ctx, headers, p.Read, answered)
	return whole, err
}
