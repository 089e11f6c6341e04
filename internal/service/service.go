// Package service follows each project's events, and answers its releases. It only puts its parts together:
// each is a package below it, and is given what it needs here.
//
// Ingest only appends to the log. One leased job for each project does the rest, so any number of
// instances can share a database. docs/architecture.md has the reasons, and docs/operations.md the guarantees.
package service

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/metrics"
	"github.com/winnow/winnow/internal/service/models"
	"github.com/winnow/winnow/internal/service/outbox"
	"github.com/winnow/winnow/internal/service/queries"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/store"
)

// Service is Winnow without its transports.
type Service struct {
	// These take events in.
	Ingest   *ingest.Ingest
	Imports  ingest.Imports
	Progress ingest.Progress
	// These give answers.
	Answers  *answers.Stored
	Previews *answers.Previews
	Verifier *answers.Verifier
	Replays  *answers.Replays
	Testing  answers.Progress
	// These say what projects have.
	Projects queries.Projects
	Current  queries.Current
	Models   *models.Catalog
	// Jobs does the work, while Run runs.
	Jobs *jobs.Runner

	store   *store.Store
	outbox  *outbox.Outbox
	metrics *metrics.Metrics
}

// New returns a Service. It takes events at once, and works on them while Run runs.
func New(c Config) *Service {
	c = c.withDefaults()
	s := &Service{
		Progress: ingest.Progress{Store: c.Store, Broker: c.Broker},
		Answers:  &answers.Stored{Store: c.Store},
		Projects: queries.Projects{Store: c.Store},
		store:    c.Store,
		metrics:  metrics.New(),
	}
	s.metrics.Registry.MustRegister(gauges{s})
	s.outbox = &outbox.Outbox{
		Store:        c.Store,
		Publisher:    c.Broker,
		Log:          c.Log,
		Wake:         wait.NewSignal(),
		Lease:        c.Lease,
		Retention:    c.Retention,
		MessageBytes: c.MessageBytes,
	}
	cache := state.NewCache(c.Store, c.Log, c.CacheBytes, c.ImportSilence)
	s.Current = queries.Current{Store: c.Store, Progress: s.Progress, Cache: cache, ProjectBytes: c.ProjectBytes}
	s.addIngest(&c, cache)
	answerer := s.addAnswers(&c, cache)
	s.Jobs = &jobs.Runner{
		Store:       c.Store,
		Cache:       cache,
		Progress:    s.Progress,
		Withdrawals: s.Ingest.Withdrawals,
		Answerer:    answerer,
		Outbox:      s.outbox,
		Log:         c.Log,
		Metrics:     s.metrics,
		Work:        s.Ingest.Work,
		Pace:        c.Pace,
	}
	return s
}

func (s *Service) addIngest(c *Config, cache *state.Cache) {
	s.Ingest = &ingest.Ingest{
		Store:        c.Store,
		Broker:       c.Broker,
		Mapper:       c.Mapper,
		Outbox:       s.outbox,
		Withdrawals:  &ingest.Withdrawals{Store: c.Store, Progress: s.Progress, Outbox: s.outbox, Log: c.Log, Metrics: s.metrics},
		Cache:        cache,
		Log:          c.Log,
		Metrics:      s.metrics,
		Work:         wait.NewSignal(),
		MessageBytes: c.MessageBytes,
		ProjectBytes: c.ProjectBytes,
	}
	s.Imports = ingest.Imports{Ingest: s.Ingest}
}

func (s *Service) addAnswers(c *Config, cache *state.Cache) *answers.Answerer {
	const pluginRestarts = 2
	onPluginFailure := func(err error, willRestart bool) {
		s.metrics.PluginFailures.Inc()
		if willRestart {
			c.Log.Warn("a plugin failed, and will be restarted", "error", err)
		}
	}
	keeper := &models.Keeper{
		Store:     c.Store,
		Engine:    engine.Engine{Plugins: c.Plugins, Restarts: pluginRestarts, OnPluginFailure: onPluginFailure},
		Log:       c.Log,
		Maintain:  c.Maintain,
		Retention: c.Retention,
	}
	answerer := &answers.Answerer{Models: keeper, Limits: answers.NewLimits(c.ProjectBytes, c.JobTimeout, c.Log)}
	backlog := answers.Backlog{Store: c.Store, Progress: s.Progress, Cache: cache}
	s.Models = &models.Catalog{Keeper: keeper}
	s.Previews = &answers.Previews{Backlog: backlog, Answerer: answerer, Metrics: s.metrics, Room: semaphore.NewWeighted(int64(c.Workers))}
	s.Testing = answers.Progress{Stored: s.Answers, Intake: s.Progress}
	s.Verifier = &answers.Verifier{Store: c.Store, Models: keeper, Log: c.Log}
	s.Replays = &answers.Replays{Backlog: backlog, Models: keeper, Log: c.Log, Metrics: s.metrics, Timeout: c.JobTimeout}
	return answerer
}

// Run does the projects' jobs and publishes their output, until ctx ends. It
// waits out any outage, and hands its leases back before it returns.
func (s *Service) Run(ctx context.Context) {
	var running sync.WaitGroup
	if s.Progress.Broker != nil {
		running.Go(func() { s.outbox.Run(ctx) })
		running.Go(func() { s.Ingest.Withdrawals.FailLostRequests(ctx) })
	}
	s.Jobs.Run(ctx)
	running.Wait()
}
