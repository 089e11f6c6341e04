// Package ingest takes events in. It only appends to the log, and leaves what follows from an event to
// the project's job. It also keeps the records that are no valid events, and fails the requests that need no job.
package ingest

import (
	"context"
	"errors"
	"log/slog"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/metrics"
	"github.com/winnow/winnow/internal/service/outbox"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Broker is Kafka's input topics, as ingest needs them.
type Broker interface {
	// Send appends events to the first input topic, in order, and returns once they are durable.
	Send(ctx context.Context, project string, events [][]byte) error
	// EventBytes is the largest event that Send takes.
	EventBytes(ctx context.Context, project string) (int, error)
	// Ends returns, as Next, where each input partition ends now.
	Ends(ctx context.Context) ([]store.Offset, error)
}

// Mapper turns another system's record into events. With an error it may give an event that has only a project.
type Mapper interface {
	Map(*event.Record) ([]event.Checked, error)
}

// Ingest appends events to the log: those that the consumer has read, and those that come over HTTP.
type Ingest struct {
	Store *store.Store
	// Broker is nil when there is no Kafka.
	Broker Broker
	// Mapper, unless nil, reads the records that are no events of Winnow's.
	Mapper      Mapper
	Outbox      *outbox.Outbox
	Withdrawals *Withdrawals
	// Cache forgets the projects that are deleted.
	Cache   *state.Cache
	Log     *slog.Logger
	Metrics *metrics.Metrics
	// Work is raised once there are new events for the jobs.
	Work wait.Signal
	// MessageBytes is the largest event to produce, and ProjectBytes the most data that one answer may be made from.
	MessageBytes int
	ProjectBytes int
}

func (in *Ingest) append(ctx context.Context, batch store.Batch) error {
	batch.Orphaned = func(r store.Release) []store.Message {
		_, messages := in.Outbox.Failure(&r, failure.New(schema.CodeCancelled, errors.New("the project was deleted")), false)
		return messages
	}
	accepted, err := in.Store.Append(ctx, batch)
	if err != nil {
		return err
	}
	in.Metrics.Events.WithLabelValues("accepted").Add(float64(accepted))
	in.Metrics.Events.WithLabelValues("duplicate").Add(float64(len(batch.Events) - accepted))
	in.Work.Raise()
	if len(batch.Rejections) > 0 {
		in.Outbox.Wake.Raise()
	}
	in.actAtOnce(ctx, batch.Events)
	return nil
}

// actAtOnce applies the events that must not wait for a busy job: cancellations, and deletions of projects.
func (in *Ingest) actAtOnce(ctx context.Context, events []store.Event) {
	cancelling := map[string]bool{}
	for i := range events {
		switch e := &events[i]; e.Type {
		case schema.ReleaseCancelled:
			cancelling[e.Project] = true
		case schema.ProjectDeleted:
			in.Cache.Forget(e.Project)
		}
	}
	for project := range cancelling {
		if err := in.Withdrawals.ApplyCancellations(ctx, project); err != nil {
			in.Log.Warn("a cancellation is left to the project's job", "project", project, "error", err)
		}
	}
}
