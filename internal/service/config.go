package service

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/outbox"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/store"
)

// Broker is Kafka, as the service needs it.
type Broker interface {
	ingest.Broker
	outbox.Publisher
}

// Config sets a Service up. Zero values take those of Defaults.
type Config struct {
	Store   *store.Store
	Plugins *host.Host
	// Broker is nil when there is no Kafka.
	Broker Broker
	// Mapper, unless nil, reads the records that are no events of Winnow's.
	Mapper ingest.Mapper
	Log    *slog.Logger
	// Maintain names the embedders that follow each project which names none itself.
	Maintain []string

	jobs.Pace
	// JobTimeout is the longest that one answer or draft may take to compute.
	JobTimeout time.Duration
	// ProjectBytes is the most data that one answer may be made from.
	ProjectBytes int
	// MessageBytes is the largest event to produce; a larger answer goes in parts.
	MessageBytes int
}

// Defaults has the default of each field of Config that has one.
var Defaults = Config{
	Pace: jobs.Pace{
		Workers:       4,
		Quiet:         2 * time.Second,
		Overdue:       30 * time.Second,
		WaitLimit:     10 * time.Minute,
		ImportSilence: 15 * time.Second,
		Lease:         8 * time.Second,
		Retention:     30 * 24 * time.Hour,
		Grace:         2 * time.Second,
		UpkeepTurn:    time.Minute,
		SpareTurn:     5 * time.Second,
		CacheBytes:    2 << 30,
	},
	JobTimeout:   30 * time.Minute,
	ProjectBytes: 320 << 20,
	MessageBytes: 900_000,
}

func (c Config) withDefaults() Config {
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	c.Workers = cmp.Or(c.Workers, Defaults.Workers)
	c.Quiet = cmp.Or(c.Quiet, Defaults.Quiet)
	c.Overdue = cmp.Or(c.Overdue, Defaults.Overdue)
	c.WaitLimit = cmp.Or(c.WaitLimit, Defaults.WaitLimit)
	c.Lease = cmp.Or(c.Lease, Defaults.Lease)
	c.Retention = cmp.Or(c.Retention, Defaults.Retention)
	c.Grace = cmp.Or(c.Grace, Defaults.Grace)
	c.SpareTurn = cmp.Or(c.SpareTurn, Defaults.SpareTurn)
	c.CacheBytes = cmp.Or(c.CacheBytes, Defaults.CacheBytes)
	c.JobTimeout = cmp.Or(c.JobTimeout, Defaults.JobTimeout)
	c.ProjectBytes = cmp.Or(c.ProjectBytes, Defaults.ProjectBytes)
	c.MessageBytes = cmp.Or(c.MessageBytes, Defaults.MessageBytes)
	c.ImportSilence = min(cmp.Or(c.ImportSilence, Defaults.ImportSilence), c.WaitLimit)
	// A turn ends only between two batches, so it has to end well before the job's time does.
	c.UpkeepTurn = min(cmp.Or(c.UpkeepTurn, Defaults.UpkeepTurn), c.JobTimeout/4)
	return c
}
