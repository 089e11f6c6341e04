package consumer

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/testbed"
)

// lines is a Sink of one partition.
type lines struct {
	next atomic.Int64
	got  chan string
}

func (l *lines) Next(context.Context, string, int) (int64, error) { return l.next.Load(), nil }

func (l *lines) Consume(_ context.Context, _ string, _ int, from, next int64, records []service.Record) error {
	l.next.Store(next)
	for _, r := range records {
		l.got <- fmt.Sprint(from, " ", string(r.Key), " ", string(r.Value))
	}
	return nil
}

func TestTheReleasedAPIStillSendsAndReads(t *testing.T) {
	name := testbed.Name()
	k, err := New(Config{Brokers: strings.Split(testbed.Broker(t), ","), Topics: []string{name}, OutTopic: name + ".out", Group: name, Partitions: 1})
	testbed.Must(t, err)
	defer k.Close()
	testbed.Must(t, k.Prepare(t.Context()))
	testbed.Must(t, k.Send(t.Context(), "p", [][]byte{[]byte("event")}))
	testbed.Must(t, k.Publish(t.Context(), false, "p", [][]byte{[]byte("answer")}))

	ends, err := k.Ends(t.Context())
	testbed.Must(t, err)
	rebuild, err := k.RebuildOffsets(t.Context())
	testbed.Must(t, err)
	if ends[0].Next != 1 || rebuild[0].QuietUntil != 1 {
		t.Errorf("the ends are %v and %v", ends, rebuild)
	}

	ctx, stop := context.WithCancel(t.Context())
	sink := &lines{got: make(chan string, 1)}
	ended := make(chan error)
	go func() { ended <- k.Run(ctx, sink, func(bool) {}) }()
	if got := <-sink.got; got != "0 p event" {
		t.Errorf("got %q", got)
	}
	stop()
	testbed.Must(t, <-ended)
}
