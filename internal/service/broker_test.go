package service

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// fakeBroker keeps what is sent and published. Tests hand records to the service themselves.
type fakeBroker struct {
	mu        sync.Mutex
	sent      []schema.Event
	published []schema.Event
	// ends has where partitions end, from 0 up.
	ends []int64
	// fault, if it is set, may fail or hold up a call. For Ends its value is nil.
	fault func(ctx context.Context, value []byte) error
}

func (b *fakeBroker) set(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
}

func (b *fakeBroker) try(ctx context.Context, value []byte) error {
	b.mu.Lock()
	fault := b.fault
	b.mu.Unlock()
	if fault == nil {
		return nil
	}
	return fault(ctx, value)
}

func (b *fakeBroker) take(ctx context.Context, into *[]schema.Event, values [][]byte) error {
	for _, value := range values {
		if err := b.try(ctx, value); err != nil {
			return err
		}
		b.set(func() { *into = append(*into, envelopeOf(store.Message{Value: value})) })
	}
	return nil
}

func (b *fakeBroker) Send(ctx context.Context, _ string, values [][]byte) error {
	return b.take(ctx, &b.sent, values)
}

func (b *fakeBroker) Publish(ctx context.Context, _ bool, _ string, values [][]byte) error {
	return b.take(ctx, &b.published, values)
}

func (b *fakeBroker) EventBytes(context.Context, string) (int, error) { return 1 << 20, nil }

func (b *fakeBroker) Ends(ctx context.Context) (ends []store.Offset, err error) {
	b.set(func() {
		for number, next := range b.ends {
			ends = append(ends, store.Offset{Topic: "t", Partition: number, Next: next})
		}
	})
	return ends, b.try(ctx, nil)
}

// published waits until the outbox is empty but for what is set aside, and returns the events with a type's prefix.
func (r *rig) published(prefix string) (events []schema.Event) {
	r.t.Helper()
	testbed.Eventually(r.t, "all is published", func() bool {
		status, err := r.Status(r.t.Context())
		return err == nil && status.Releases == 0 && status.Outbox == status.SetAsideMessages()
	})
	r.broker.set(func() { events = slices.Clone(r.broker.published) })
	return slices.DeleteFunc(events, func(e schema.Event) bool { return !strings.HasPrefix(e.Type, "winnow."+prefix) })
}

func dataOf[T any](t *testing.T, e schema.Event) (data T) {
	t.Helper()
	must(t, json.Unmarshal(e.Data, &data))
	return data
}
