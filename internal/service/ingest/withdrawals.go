package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/metrics"
	"github.com/winnow/winnow/internal/service/outbox"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Withdrawals fails the requests that need no answer from their project's job: those that were cancelled, and those that Kafka lost.
type Withdrawals struct {
	Store    *store.Store
	Progress Progress
	Outbox   *outbox.Outbox
	Log      *slog.Logger
	Metrics  *metrics.Metrics
}

// withdraw fails a request at once, whatever its project's job is doing.
func (w *Withdrawals) withdraw(ctx context.Context, r *store.Request, f *failure.Failure) error {
	answer, messages := w.Outbox.Failure(&r.Release, f, r.Quiet)
	stored, err := w.Store.Withdraw(ctx, r.Release, answer, messages)
	if err != nil || !stored {
		return err
	}
	w.Log.Warn("release failed", "project", r.Project, "release", r.Name, "code", f.Code, "error", f.Cause)
	w.Metrics.Answers.WithLabelValues(store.Failed).Inc()
	w.Outbox.Wake.Raise()
	return nil
}

type cancellation struct {
	at      ledger.Position
	request string
}

func (c cancellation) reaches(r *store.Request) bool {
	return ledger.LoggedBefore(r.Position, c.at) && (c.request == "" || c.request == r.EventID)
}

// ApplyCancellations fails the pending requests that were cancelled.
func (w *Withdrawals) ApplyCancellations(ctx context.Context, project string) error {
	byRelease := map[string][]cancellation{}
	err := w.Store.Cancellations(ctx, project, func(h ledger.Header, data []byte) {
		var c schema.Cancellation
		if json.Unmarshal(data, &c) == nil { // else it was pruned, long after it had its effect
			byRelease[h.Entity] = append(byRelease[h.Entity], cancellation{h.Position, c.Request})
		}
	})
	if err != nil || len(byRelease) == 0 {
		return err
	}
	pending, err := w.Store.Requests(ctx, store.Filter{Project: project, State: store.Pending})
	if err != nil {
		return err
	}
	for i := range pending {
		r := &pending[i]
		if !slices.ContainsFunc(byRelease[r.Name], func(c cancellation) bool { return c.reaches(r) }) {
			continue
		}
		if err := w.withdraw(ctx, r, failure.New(schema.CodeCancelled, errors.New("the request was cancelled"))); err != nil {
			return err
		}
	}
	return nil
}

// ErrWithdrawn is the cause with which the context of WhilePending ends.
var ErrWithdrawn = errors.New("the request no longer needs an answer")

// WhilePending returns a context that ends, with the cause ErrWithdrawn, once a request is cancelled.
func (w *Withdrawals) WhilePending(ctx context.Context, r *store.Request) (_ context.Context, stop func()) {
	filter := store.Filter{Project: r.Project, EventID: r.EventID, State: store.Pending}
	return wait.Watch(ctx, 5*wait.Poll, func(ctx context.Context) error {
		if w.ApplyCancellations(ctx, r.Project) != nil {
			return nil // an outage is no reason to stop
		}
		pending, err := w.Store.Requests(ctx, filter)
		if err == nil && !slices.ContainsFunc(pending, func(p store.Request) bool { return p.Seq == r.Seq }) {
			return ErrWithdrawn
		}
		return nil
	})
}

// FailLostRequests fails the requests that Kafka took and never gave back, as when
// --accept-gap skipped them. Such a request is still not there once the partitions
// have been read to where they ended after it was taken.
func (w *Withdrawals) FailLostRequests(ctx context.Context) {
	var sent []store.Request
	var ends []state.End
	for wait.For(ctx, 2*time.Second) {
		var err error
		if sent, ends, err = w.sweep(ctx, sent, ends); err != nil && ctx.Err() == nil {
			w.Log.Debug("looking for lost requests failed", "error", err)
		}
	}
}

// sweep takes the requests that were on their way at some moment, and where the
// partitions ended after it. It returns the same for the next sweep.
func (w *Withdrawals) sweep(ctx context.Context, sent []store.Request, ends []state.End) ([]store.Request, []state.End, error) {
	if len(sent) > 0 {
		read, err := w.Progress.Read(ctx)
		if err != nil || read.Short(ends) != "" {
			return sent, ends, err
		}
	}
	lost := failure.New(schema.CodeLost, errors.New("the request was no longer in Kafka when its turn came to be read: request the release again"))
	for i := range sent {
		if err := w.withdraw(ctx, &sent[i], lost); err != nil {
			return nil, nil, err
		}
	}
	sent, err := w.Store.Requests(ctx, store.Filter{State: store.Accepted})
	if err != nil || len(sent) == 0 {
		return nil, nil, err
	}
	if ends, err = w.Progress.Ends(ctx); err != nil {
		return nil, nil, err
	}
	return sent, ends, nil
}
