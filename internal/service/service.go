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
	"log/slog"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/store"
)

// Config sets a Service up. Zero values take the defaults below.
type Config struct {
	Store   *store.Store
	Plugins *host.Host
	// Broker is nil when there is no Kafka.
	Broker Broker
	// Mapper, unless nil, reads the records that are no events of Winnow's.
	Mapper Mapper
	Log    *slog.Logger

	// Maintain names the embedders that follow each project which names none itself.
	Maintain []string
	// Workers is how many projects are worked on at once, beside one whose work is quick.
	Workers int
	// Quiet is how long edits must pause before the draft is recomputed.
	Quiet time.Duration
	// Overdue is how long constant edits can put that off.
	Overdue time.Duration
	// WaitLimit is how long a release waits for an import or a partition that makes no progress.
	WaitLimit time.Duration
	// ImportSilence is how long an import that a newer one followed must be silent before it gives way.
	ImportSilence time.Duration
	// JobTimeout is the longest that one answer or draft may take to compute.
	JobTimeout time.Duration
	// Lease is how long a job stays with an instance that has stopped renewing it.
	Lease time.Duration
	// Retention is how long superseded changes keep their data.
	Retention time.Duration
	// ReleaseRetention is how long releases are kept. 0 is for ever.
	ReleaseRetention time.Duration
	// CacheBytes bounds the suites and vectors kept in memory between jobs.
	CacheBytes int
	// ProjectBytes is the most data that one answer may be made from.
	ProjectBytes int
	// MessageBytes is the largest event to produce; a larger answer goes in parts.
	MessageBytes int
}

// Defaults has the default of each field of Config that has one.
var Defaults = Config{
	Workers:       4,
	Quiet:         2 * time.Second,
	Overdue:       30 * time.Second,
	WaitLimit:     10 * time.Minute,
	ImportSilence: 15 * time.Second,
	JobTimeout:    30 * time.Minute,
	Lease:         8 * time.Second,
	Retention:     30 * 24 * time.Hour,
	CacheBytes:    2 << 30,
	ProjectBytes:  320 << 20,
	MessageBytes:  900_000,
}

func (c Config) withDefaults() Config {
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	c.Workers = cmp.Or(c.Workers, Defaults.Workers)
	c.Quiet = cmp.Or(c.Quiet, Defaults.Quiet)
	c.Overdue = cmp.Or(c.Overdue, Defaults.Overdue)
	c.WaitLimit = cmp.Or(c.WaitLimit, Defaults.WaitLimit)
	c.ImportSilence = min(cmp.Or(c.ImportSilence, Defaults.ImportSilence), c.WaitLimit)
	c.JobTimeout = cmp.Or(c.JobTimeout, Defaults.JobTimeout)
	c.Lease = cmp.Or(c.Lease, Defaults.Lease)
	c.Retention = cmp.Or(c.Retention, Defaults.Retention)
	c.CacheBytes = cmp.Or(c.CacheBytes, Defaults.CacheBytes)
	c.ProjectBytes = cmp.Or(c.ProjectBytes, Defaults.ProjectBytes)
	c.MessageBytes = cmp.Or(c.MessageBytes, Defaults.MessageBytes)
	return c
}

// Broker is Kafka, as the service needs it.
type Broker interface {
	// Send appends events to the input topic, in order, and returns once they are durable.
	Send(ctx context.Context, project string, events [][]byte) error
	// EventBytes is the largest event that Send takes.
	EventBytes(ctx context.Context, project string) (int, error)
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

	work      signal
	publish   signal
	memories  memories
	reports   reports
	verifying sync.Mutex
	replaying sync.Mutex
	exporting sync.Mutex
	// previewing has room for as many previews as there are workers.
	previewing *semaphore.Weighted
	// computing shares ProjectBytes among the answers that are being computed.
	computing *semaphore.Weighted
}

// New returns a Service. It takes events at once, and works on them while Run runs.
func New(c Config) *Service {
	c = c.withDefaults()
	s := &Service{
		config:   c,
		store:    c.Store,
		log:      c.Log,
		work:     make(signal, 1),
		publish:  make(signal, 1),
		memories: memories{limit: c.CacheBytes, lent: map[string]chan struct{}{}},

		previewing: semaphore.NewWeighted(int64(c.Workers)),
		computing:  semaphore.NewWeighted(int64(c.ProjectBytes)),
	}
	s.metrics = newMetrics(s)
	return s
}

// Run does the projects' jobs and publishes their output, until ctx ends. It
// waits out any outage, and hands its leases back before it returns.
func (s *Service) Run(ctx context.Context) {
	var wg sync.WaitGroup
	if s.config.Broker != nil {
		wg.Go(func() { newRelay(s).run(ctx) })
		wg.Go(func() { s.failLostRequests(ctx) })
	}
	s.wakeForUpkeep(ctx)
	newScheduler(s).run(ctx)
	wg.Wait()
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
	// lastWrite is how long a write may still take once the service is told to stop.
	lastWrite = 3 * time.Second
)

// retryLater logs a failure that will be tried again, and waits before that.
func (s *Service) retryLater(ctx context.Context, doing string, err error) {
	if ctx.Err() == nil {
		s.log.Warn(doing+" failed, and will be tried again", "error", err)
		wait.For(ctx, pause)
	}
}

// every calls check at an interval, in a goroutine, until it returns an error or
// stop is called. The context that it returns ends then, with that error as its cause.
func every(parent context.Context, interval time.Duration, check func(context.Context) error) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	var checking sync.WaitGroup
	checking.Go(func() {
		for wait.For(ctx, interval) {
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

// keepRenewing renews a lease until stop is called. The context that it returns ends if the lease is lost.
func (s *Service) keepRenewing(ctx context.Context, renew func(context.Context, time.Duration) error) (_ context.Context, stop func()) {
	return every(ctx, s.config.Lease/4, func(ctx context.Context) error {
		if err := renew(ctx, s.config.Lease); errors.Is(err, store.ErrLeaseLost) {
			return err
		}
		return nil // an outage may pass before another takes the lease
	})
}

// whileStopping returns a context for a write that should happen even if ctx has ended.
func whileStopping(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), lastWrite)
}
