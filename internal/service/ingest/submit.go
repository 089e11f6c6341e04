package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// The most work that may wait in one project before Submit refuses more.
const (
	MaxQueuedChanges  = 1_000_000
	MaxQueuedReleases = 100
)

// Limits returns what the service takes for a project, which need not exist.
func (in *Ingest) Limits(ctx context.Context, project string) (api.Limits, error) {
	limits := api.Limits{EventBytes: event.MaxBytes, ProjectBytes: in.ProjectBytes}
	if in.Broker == nil {
		return limits, nil
	}
	ofTopic, err := in.Broker.EventBytes(ctx, project)
	limits.EventBytes = min(limits.EventBytes, in.MessageBytes, ofTopic)
	return limits, err
}

// Submit takes checked events, and returns once they are durable: in the topic
// if there is Kafka, so that there is one log, and else in the database. It vouches
// for the token's name in each request and approval, so the caller must have signed them.
func (in *Ingest) Submit(ctx context.Context, events []event.Checked) error {
	own := slices.DeleteFunc(slices.Clone(events), func(e event.Checked) bool { return e.Foreign() })
	if err := in.checkQueues(ctx, own); err != nil {
		return err
	}
	if in.Broker != nil {
		return in.send(ctx, own)
	}
	stored := make([]store.Event, len(own))
	now := ledger.Position{Logged: time.Now().UnixMilli()}
	parallel.For(len(own), func(i int) {
		stored[i] = storedEvent(&own[i], now)
		stored[i].Vouched = own[i].IsSigned()
	})
	return in.append(ctx, store.Batch{Events: stored})
}

// checkQueues refuses more work for a project that has too much. What removes work is always taken.
func (in *Ingest) checkQueues(ctx context.Context, events []event.Checked) error {
	requests := map[string]int{}
	for i := range events {
		switch e := &events[i]; e.Type {
		case schema.ReleaseCancelled, schema.ProjectDeleted:
		case schema.ReleaseRequested:
			requests[e.Project]++
		default:
			requests[e.Project] += 0
		}
	}
	for project, n := range requests {
		queued, err := in.Store.Queued(ctx, project)
		if err != nil {
			return err
		}
		if queued.Changes > MaxQueuedChanges || n > 0 && queued.Releases+n > MaxQueuedReleases {
			return fmt.Errorf("%w in the project %q: the limits are %d changes and %d releases", failure.ErrBusy, project, MaxQueuedChanges, MaxQueuedReleases)
		}
	}
	return nil
}

// send produces events to the input topic, and notes the requests among them.
func (in *Ingest) send(ctx context.Context, events []event.Checked) error {
	encoded := map[string][][]byte{}
	var vouchers []store.Voucher
	for i := range events {
		e := &events[i]
		value := event.JSON(e.Event)
		if len(value) > in.MessageBytes {
			return fmt.Errorf("%s is %w for Kafka: %d bytes, and the limit is %d", event.Describe(e.Event), event.ErrTooLarge, len(value), in.MessageBytes)
		}
		encoded[e.Project] = append(encoded[e.Project], value)
		if voucher := voucherOf(e); voucher != nil {
			vouchers = append(vouchers, store.Voucher{Digest: voucher, Project: e.Project})
		}
	}
	if err := in.Store.Vouch(ctx, vouchers); err != nil {
		return err
	}
	for _, project := range slices.Sorted(maps.Keys(encoded)) {
		if err := in.Broker.Send(ctx, project, encoded[project]); err != nil {
			return err
		}
	}
	for i := range events {
		if events[i].Type != schema.ReleaseRequested {
			continue
		}
		if err := in.Store.Accept(ctx, *storedEvent(&events[i], ledger.Position{}).Request); err != nil {
			return err
		}
	}
	return nil
}
