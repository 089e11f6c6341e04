package consumer

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/goleak"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/store"
)

// These tests run on an in-process Kafka, and under the build tag "real" on Apache Kafka.

// TestMain fails on a goroutine that is left. A connection may outlast its test until the broker answers the last fetch.
func TestMain(m *testing.M) {
	code := m.Run()
	left := goleak.Find()
	for deadline := time.Now().Add(time.Minute); left != nil && time.Now().Before(deadline); {
		left = goleak.Find()
	}
	if left != nil {
		log.Fatal(left)
	}
	os.Exit(code)
}

var must = testbed.Must

// sink is one partition's place, and the records that were consumed of it.
type sink struct {
	mu      sync.Mutex
	place   store.Place
	records []event.Record
	// largest is the most bytes that came at once.
	largest int
}

func (s *sink) Place(context.Context, string, int) (store.Place, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.place, nil
}

func (s *sink) Consume(_ context.Context, stretch store.Stretch, records []event.Record) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	size := 0
	for _, r := range records {
		size += len(r.Value)
		r.Value = slices.Clone(r.Value[:min(len(r.Value), 20)])
		s.records = append(s.records, r)
	}
	s.largest = max(s.largest, size)
	s.place.Next = stretch.Next
	s.place.Bookmark = stretch.Bookmark
	return nil
}

func (s *sink) Rewind(context.Context, store.Place) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.place = store.Place{}
	return nil
}

// rig is a Kafka with topics of its own, and another client of the same cluster.
type rig struct {
	*Kafka
	t     *testing.T
	other *testbed.Kafka
	in    string
	sink  *sink
}

func newRig(t *testing.T) *rig { return rigOn(t, testbed.Broker(t)) }

func rigOn(t *testing.T, brokers string) *rig {
	name := testbed.Name()
	k, err := New(Config{
		Brokers: strings.Split(brokers, ","), Group: name, Partitions: 1,
		Topics: []string{name + ".in"}, OutTopic: name + ".out", DeadLetterTopic: name + ".dead",
	})
	must(t, err)
	t.Cleanup(k.Close)
	return &rig{Kafka: k, t: t, other: testbed.NewKafka(t, brokers), in: name + ".in", sink: &sink{}}
}

// records makes one for each word.
func (r *rig) records(words string) (records []*kgo.Record) {
	for word := range strings.FieldsSeq(words) {
		records = append(records, &kgo.Record{Topic: r.in, Value: []byte(word)})
	}
	return records
}

func (r *rig) write(words string) { r.other.Write(r.records(words)...) }

// read runs the consumer until stop is called. ended gives Run's error.
func (r *rig) read() (stop func(), ended <-chan error) {
	ctx, cancel := context.WithCancel(r.t.Context())
	result := make(chan error, 1)
	var running sync.WaitGroup
	running.Go(func() { result <- r.Run(ctx, r.sink, func(bool) {}) })
	stop = func() {
		cancel()
		running.Wait()
	}
	r.t.Cleanup(stop)
	return stop, result
}

// consumed waits for a number of records, and returns their values.
func (r *rig) consumed(n int) string {
	var words []string
	testbed.Eventually(r.t, fmt.Sprint(n, " records are consumed"), func() bool {
		r.sink.mu.Lock()
		defer r.sink.mu.Unlock()
		words = nil
		for _, record := range r.sink.records {
			words = append(words, string(record.Value))
		}
		return len(words) >= n
	})
	return strings.Join(words, " ")
}

// fails checks that Run ends with a fatal error.
func (r *rig) fails(ended <-chan error, want string) {
	r.t.Helper()
	testbed.Eventually(r.t, "the consumer stops", func() bool { return len(ended) > 0 })
	if err := <-ended; !errors.As(err, new(*FatalError)) || !strings.Contains(err.Error(), want) {
		r.t.Errorf("it ended with %v, not with %q", err, want)
	}
}
