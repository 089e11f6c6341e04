package servicetest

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

// Broker keeps what is sent and published. Tests hand records to the service themselves.
type Broker struct {
	mu sync.Mutex
	// Sent has the events that were sent to the input topic.
	Sent      []schema.Event
	published []schema.Event
	// EndOffsets has where partitions end, from 0 up.
	EndOffsets []int64
	// Fault, if it is set, may fail or hold up a call. For Ends its value is nil.
	Fault func(ctx context.Context, value []byte) error
}

// Set changes the broker while the service runs.
func (b *Broker) Set(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
}

func (b *Broker) try(ctx context.Context, value []byte) error {
	b.mu.Lock()
	fault := b.Fault
	b.mu.Unlock()
	if fault == nil {
		return nil
	}
	return fault(ctx, value)
}

func (b *Broker) take(ctx context.Context, into *[]schema.Event, values [][]byte) error {
	for _, value := range values {
		if err := b.try(ctx, value); err != nil {
			return err
		}
		var e schema.Event
		if err := json.Unmarshal(value, &e); err != nil {
			return err
		}
		b.Set(func() { *into = append(*into, e) })
	}
	return nil
}

// Send implements service.Broker.
func (b *Broker) Send(ctx context.Context, _ string, values [][]byte) error {
	return b.take(ctx, &b.Sent, values)
}

// Publish implements service.Broker.
func (b *Broker) Publish(ctx context.Context, _ bool, _ string, values [][]byte) error {
	return b.take(ctx, &b.published, values)
}

// EventBytes implements service.Broker.
func (b *Broker) EventBytes(context.Context, string) (int, error) { return 1 << 20, nil }

// Ends implements service.Broker.
func (b *Broker) Ends(ctx context.Context) (ends []store.Offset, err error) {
	b.Set(func() {
		for number, next := range b.EndOffsets {
			ends = append(ends, store.Offset{Topic: "t", Partition: number, Next: next})
		}
	})
	return ends, b.try(ctx, nil)
}

// Published waits until the outbox is empty but for what is set aside, and returns the events with a type's prefix.
func (r *Rig) Published(prefix string) (events []schema.Event) {
	r.T.Helper()
	testbed.Eventually(r.T, "all is published", func() bool {
		status, err := r.Status(r.T.Context())
		return err == nil && status.Releases == 0 && status.Outbox == status.SetAsideMessages()
	})
	r.Broker.Set(func() { events = slices.Clone(r.Broker.published) })
	return slices.DeleteFunc(events, func(e schema.Event) bool { return !strings.HasPrefix(e.Type, "winnow."+prefix) })
}

// DataOf reads the data of an event.
func DataOf[T any](t *testing.T, e schema.Event) (data T) {
	t.Helper()
	testbed.Must(t, json.Unmarshal(e.Data, &data))
	return data
}
