package answers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// MaxAttempts stops an answer or a draft that kills its instance from doing so for ever.
const MaxAttempts = 20

// Limits bound the memory and the time of the work on one answer or model.
type Limits struct {
	// ProjectBytes is the most data that one answer may be made from, and JobTimeout the longest that it may take.
	ProjectBytes int
	JobTimeout   time.Duration

	log *slog.Logger
	// computing shares ProjectBytes among the answers that are being computed.
	computing *semaphore.Weighted
}

// NewLimits returns Limits that no work is using yet.
func NewLimits(projectBytes int, jobTimeout time.Duration, log *slog.Logger) *Limits {
	return &Limits{ProjectBytes: projectBytes, JobTimeout: jobTimeout, log: log, computing: semaphore.NewWeighted(int64(projectBytes))}
}

// LargeBytes is the size from which a project's memory is worth managing.
func (l *Limits) LargeBytes() int { return l.ProjectBytes / 16 }

// Within does work on a project of so many bytes. With a lease, it counts the attempt.
func (l *Limits) Within(ctx context.Context, p *state.Project, lease *store.Lease, bytes int, work func(context.Context) error) error {
	defer p.Trim()
	if err := state.CheckSize(bytes, l.ProjectBytes); err != nil {
		p.DropSuite()
		return err
	}
	leave, err := l.admit(ctx, bytes)
	if err != nil {
		return err
	}
	defer leave()
	if err := countAttempt(ctx, lease); err != nil {
		return err
	}

	tooLong := failure.New(schema.CodeTimeout, fmt.Errorf("the work was not done within %s (--job-timeout)", l.JobTimeout))
	ctx, cancel := context.WithTimeoutCause(ctx, l.JobTimeout, tooLong)
	defer cancel()
	err = failure.Guard(l.log.With("project", p.Name), func() error { return work(ctx) })
	if errors.Is(err, failure.ErrPanic) {
		p.DropSuite()
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// admit waits until there is memory to compute an answer from so many bytes. A small project never waits.
func (l *Limits) admit(ctx context.Context, bytes int) (leave func(), err error) {
	if bytes < l.LargeBytes() {
		return func() {}, nil
	}
	return func() { l.computing.Release(int64(bytes)) }, l.computing.Acquire(ctx, int64(bytes))
}

func countAttempt(ctx context.Context, lease *store.Lease) error {
	if lease == nil {
		return nil
	}
	attempts, err := lease.Attempt(ctx)
	if err == nil && attempts > MaxAttempts {
		return failure.New(schema.CodeInternal, fmt.Errorf("%d attempts were cut short; does the instance run out of memory?", MaxAttempts))
	}
	return err
}
