// Package wait has the ways in which loops sleep, wake and watch. Each ends with its context.
package wait

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

// For returns when d has passed or ctx has ended, and reports whether ctx is still alive.
func For(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

const (
	// Poll is how often the service looks for work that other instances have left.
	Poll = 100 * time.Millisecond
	// Pause is the wait after a failure that may pass.
	Pause = time.Second
	// lastWrite is how long a write may still take once the service is told to stop.
	lastWrite = 3 * time.Second
)

// Signal wakes a loop that would otherwise poll.
type Signal chan struct{}

// NewSignal returns a Signal that is not raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise wakes the loop now, or when it next waits.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Wait returns when s is raised, d has passed or ctx has ended.
func (s Signal) Wait(ctx context.Context, d time.Duration) {
	select {
	case <-s:
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// AfterFailure logs a failure that will be tried again, and waits before that.
func AfterFailure(ctx context.Context, log *slog.Logger, doing string, err error) {
	if ctx.Err() == nil {
		log.Warn(doing+" failed, and will be tried again", "error", err)
		For(ctx, Pause)
	}
}

// Watch calls check at an interval, in a goroutine, until it returns an error or
// stop is called. The context that it returns ends then, with that error as its cause.
func Watch(parent context.Context, interval time.Duration, check func(context.Context) error) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	var checking sync.WaitGroup
	checking.Go(func() {
		for For(ctx, interval) {
			if err := check(ctx); err != nil {
				cancel(err)
			}
		}
	})
	return ctx, func() {
		cancel(nil)
		checking.Wait()
	}
}

// WhileStopping returns a context for a write that should happen even if ctx has ended.
func WhileStopping(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), lastWrite)
}
