package service

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// refuse returns a request's answer when that is a failure, and the messages that publish it.
func (s *Service) refuse(r *store.Release, f *failure, quiet bool) (answer []byte, messages []store.Message) {
	failed := f.answer(r.Project)
	failed.Release = r.Name
	failed.Request = &schema.Request{Source: r.Source, ID: r.EventID}
	if s.config.Broker != nil && !quiet {
		messages = append(messages, message(r.Project, hex.EncodeToString(r.Digest), schema.SuiteFailed, failed))
	}
	return event.JSON(failed), messages
}

// withdraw fails a request at once, whatever its project's job is doing.
func (s *Service) withdraw(ctx context.Context, r *store.Request, f *failure) error {
	answer, messages := s.refuse(&r.Release, f, r.Quiet)
	stored, err := s.store.Withdraw(ctx, r.Release, answer, messages)
	if err != nil || !stored {
		return err
	}
	s.log.Warn("release failed", "project", r.Project, "release", r.Name, "code", f.code, "error", f.cause)
	s.metrics.answers.WithLabelValues(store.Failed).Inc()
	s.publish.raise()
	return nil
}

type cancellation struct {
	at      ledger.Position
	request string
}

func (c cancellation) reaches(r *store.Request) bool {
	return ledger.LoggedBefore(r.Position, c.at) && (c.request == "" || c.request == r.EventID)
}

// applyCancellations fails the pending requests that were cancelled.
func (s *Service) applyCancellations(ctx context.Context, project string) error {
	byRelease := map[string][]cancellation{}
	err := s.store.Cancellations(ctx, project, func(h ledger.Header, data []byte) {
		var c schema.Cancellation
		if json.Unmarshal(data, &c) == nil { // else it was pruned, long after it had its effect
			byRelease[h.Entity] = append(byRelease[h.Entity], cancellation{h.Position, c.Request})
		}
	})
	if err != nil || len(byRelease) == 0 {
		return err
	}
	pending, err := s.store.Requests(ctx, store.Filter{Project: project, State: store.Pending})
	if err != nil {
		return err
	}
	for i := range pending {
		r := &pending[i]
		if !slices.ContainsFunc(byRelease[r.Name], func(c cancellation) bool { return c.reaches(r) }) {
			continue
		}
		if err := s.withdraw(ctx, r, &failure{schema.CodeCancelled, errors.New("the request was cancelled")}); err != nil {
			return err
		}
	}
	return nil
}

var errWithdrawn = errors.New("the request no longer needs an answer")

// whilePending returns a context that ends, with the cause errWithdrawn, once a request is cancelled.
func (s *Service) whilePending(ctx context.Context, r *store.Request) (_ context.Context, stop func()) {
	filter := store.Filter{Project: r.Project, EventID: r.EventID, State: store.Pending}
	return every(ctx, 5*poll, func(ctx context.Context) error {
		if s.applyCancellations(ctx, r.Project) != nil {
			return nil // an outage is no reason to stop
		}
		pending, err := s.store.Requests(ctx, filter)
		if err == nil && !slices.ContainsFunc(pending, func(p store.Request) bool { return p.Seq == r.Seq }) {
			return errWithdrawn
		}
		return nil
	})
}

// failLostRequests fails the requests that Kafka took and never gave back, as when
// --accept-gap skipped them. Such a request is still not there once the partitions
// have been read to where they ended after it was taken.
func (s *Service) failLostRequests(ctx context.Context) {
	var sent []store.Request
	var ends []end
	for wait.For(ctx, 2*time.Second) {
		var err error
		if sent, ends, err = s.sweep(ctx, sent, ends); err != nil && ctx.Err() == nil {
			s.log.Debug("looking for lost requests failed", "error", err)
		}
	}
}

// sweep takes the requests that were on their way at some moment, and where the
// partitions ended after it. It returns the same for the next sweep.
func (s *Service) sweep(ctx context.Context, sent []store.Request, ends []end) ([]store.Request, []end, error) {
	if len(sent) > 0 {
		read, err := s.offsets(ctx)
		if err != nil || read.short(ends, partition{}) != "" {
			return sent, ends, err
		}
	}
	lost := &failure{schema.CodeLost, errors.New("the request was no longer in Kafka when its turn came to be read: request the release again")}
	for i := range sent {
		if err := s.withdraw(ctx, &sent[i], lost); err != nil {
			return nil, nil, err
		}
	}
	sent, err := s.store.Requests(ctx, store.Filter{State: store.Accepted})
	if err != nil || len(sent) == 0 {
		return nil, nil, err
	}
	if ends, err = s.ends(ctx); err != nil {
		return nil, nil, err
	}
	return sent, ends, nil
}
