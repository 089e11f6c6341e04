// Package service follows each project's changes, and answers its releases.
//
// Ingest only appends to the log. One leased job for each project does the rest,
// so any number of instances can share a database. docs/architecture.md has the
// reasons, and docs/operations.md the guarantees.
package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/wait"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/store"
)

// Config sets a Service up. Zero values take the defaults below.
type Config struct {
	Store   *store.Store
	Plugins *host.Host
	// Broker is nil when there is no Kafka.
	Broker Broker
	Log    *slog.Logger

	// Workers is how many projects are worked on at once.
	Workers int
	// Quiet is how long edits must pause before the draft is recomputed, and
	// Overdue how long constant edits can put that off.
	Quiet, Overdue time.Duration
	// WaitLimit is how long a release waits for an import or a partition that makes no progress.
	WaitLimit time.Duration
	// Lease is how long a job stays with an instance that has stopped renewing it.
	Lease time.Duration
	// Retention is how long superseded changes keep their data.
	Retention time.Duration
	// CacheBytes bounds the suites and vectors kept in memory between jobs.
	CacheBytes int
	// MessageBytes is the largest event to produce; a larger answer goes in parts.
	MessageBytes int
}

// Defaults has the default of each field of Config that has one.
var Defaults = Config{
	Workers: 4, Quiet: 2 * time.Second, Overdue: 30 * time.Second, WaitLimit: 10 * time.Minute,
	Lease: 8 * time.Second, Retention: 30 * 24 * time.Hour, CacheBytes: 2 << 30, MessageBytes: 900_000,
}

// Broker is Kafka, as the service needs it.
type Broker interface {
	// Send appends events to the input topic, in order, and returns once they are durable.
	Send(ctx context.Context, project string, events [][]byte) error
	// Publish is Send for the output topic, or for the dead-letter topic.
	Publish(ctx context.Context, dead bool, project string, events [][]byte) error
	// Ends returns, as Next, where each input partition ends now.
	Ends(ctx context.Context) ([]store.Offset, error)
}

// Service is Winnow without its transports.
type Service struct {
	config  Config
	store   *store.Store
	log     *slog.Logger
	metrics *metrics

	work, publish signal
	memories      memories
	reports       reports
	verifying     sync.Mutex
}

// New returns a Service. It takes events at once, and works on them while Run runs.
func New(c Config) *Service {
	d := Defaults
	c.Workers, c.CacheBytes, c.MessageBytes = cmp.Or(c.Workers, d.Workers), cmp.Or(c.CacheBytes, d.CacheBytes), cmp.Or(c.MessageBytes, d.MessageBytes)
	c.Quiet, c.Overdue, c.WaitLimit = cmp.Or(c.Quiet, d.Quiet), cmp.Or(c.Overdue, d.Overdue), cmp.Or(c.WaitLimit, d.WaitLimit)
	c.Lease, c.Retention = cmp.Or(c.Lease, d.Lease), cmp.Or(c.Retention, d.Retention)
	s := &Service{
		config: c, store: c.Store, log: cmp.Or(c.Log, slog.New(slog.DiscardHandler)),
		work: make(signal, 1), publish: make(signal, 1), memories: memories{limit: c.CacheBytes},
	}
	s.metrics = newMetrics(s)
	return s
}

// Run does the projects' jobs and publishes their output, until ctx ends. It
// waits out any outage, and hands its leases back before it returns.
func (s *Service) Run(ctx context.Context) {
	var wg sync.WaitGroup
	if s.config.Broker != nil {
		wg.Go(func() { s.relay(ctx) })
	}
	s.schedule(ctx)
	wg.Wait()
}

// Status is the state of the whole service.
type Status struct {
	store.Backlog
	// Partitions is empty with no Kafka.
	Partitions []Partition `json:"partitions"`
	// Rebuilding is true until a rebuild has read all that the topic held when it began.
	Rebuilding bool `json:"rebuilding"`
}

// Partition is how far an input partition has been read.
type Partition struct {
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Next      int64  `json:"next"`
	Lag       int64  `json:"lag"`
}

// ErrUnavailable is wrapped by errors that come from an outage, and may pass.
var ErrUnavailable = errors.New("unavailable")

// Status asks the database and the broker. It fails if either does not answer.
func (s *Service) Status(ctx context.Context) (status Status, err error) {
	if status.Backlog, err = s.store.Backlog(ctx); err != nil {
		return status, fmt.Errorf("the database is %w: %w", ErrUnavailable, err)
	}
	status.Partitions = []Partition{}
	if s.config.Broker == nil {
		return status, nil
	}
	offsets, err := s.offsets(ctx)
	if err != nil {
		return status, fmt.Errorf("the database is %w: %w", ErrUnavailable, err)
	}
	ends, err := s.config.Broker.Ends(ctx)
	if err != nil {
		return status, fmt.Errorf("the broker is %w: %w", ErrUnavailable, err)
	}
	for _, end := range ends {
		at := offsets[partition{end.Topic, end.Partition}]
		status.Partitions = append(status.Partitions, Partition{end.Topic, end.Partition, at.Next, max(0, end.Next-at.Next)})
		status.Rebuilding = status.Rebuilding || at.Next < at.QuietUntil
	}
	return status, nil
}

type partition struct {
	topic  string
	number int
}

func (s *Service) offsets(ctx context.Context) (map[partition]store.Offset, error) {
	list, err := s.store.Offsets(ctx)
	offsets := make(map[partition]store.Offset, len(list))
	for _, o := range list {
		offsets[partition{o.Topic, o.Partition}] = o
	}
	return offsets, err
}

// signal wakes a loop that would otherwise poll.
type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// wait returns when s is raised, d has passed or ctx has ended.
func (s signal) wait(ctx context.Context, d time.Duration) {
	select {
	case <-s:
	case <-time.After(d):
	case <-ctx.Done():
	}
}

const (
	// poll is how often work that other instances left is looked for.
	poll = 100 * time.Millisecond
	// pause is the wait after a failure that may pass.
	pause = time.Second
)

// stumble logs a failure that will be tried again, and waits before that.
func (s *Service) stumble(ctx context.Context, doing string, err error) {
	if ctx.Err() == nil {
		s.log.Warn(doing+" failed, and will be tried again", "error", err)
		wait.For(ctx, pause)
	}
}
