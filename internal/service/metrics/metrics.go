// Package metrics counts what an instance does, for Prometheus.
package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Metrics are the counters of one instance.
type Metrics struct {
	Registry       *prometheus.Registry
	Events         *prometheus.CounterVec
	Answers        *prometheus.CounterVec
	Late           prometheus.Counter
	PluginFailures prometheus.Counter
	jobs           *prometheus.HistogramVec
}

// New returns Metrics in a registry of their own.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	m := &Metrics{
		Registry: registry,
		Events: with.NewCounterVec(prometheus.CounterOpts{
			Name: "winnow_events_total", Help: "Events read by this instance, by outcome.",
		}, []string{"outcome"}),
		Answers: with.NewCounterVec(prometheus.CounterOpts{
			Name: "winnow_releases_total", Help: "Releases settled by this instance, by state.",
		}, []string{"state"}),
		Late: with.NewCounter(prometheus.CounterOpts{
			Name: "winnow_late_changes_total", Help: "Changes that lost to a newer one on arrival.",
		}),
		PluginFailures: with.NewCounter(prometheus.CounterOpts{
			Name: "winnow_plugin_failures_total", Help: "Tries in which a plugin failed.",
		}),
		jobs: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "winnow_job_seconds", Help: "Time spent in each stage of a project's job.", Buckets: prometheus.ExponentialBuckets(0.005, 3, 12),
		}, []string{"stage"}),
	}
	// A series that starts at 0 lets an alert see its first increase.
	for _, outcome := range []string{"accepted", "duplicate", "ignored", "rejected"} {
		m.Events.WithLabelValues(outcome)
	}
	m.Answers.WithLabelValues("answered")
	m.Answers.WithLabelValues("failed")
	return m
}

// Time starts timing a stage, and returns what stops it.
func (m *Metrics) Time(stage string) func() {
	start := time.Now()
	return func() { m.jobs.WithLabelValues(stage).Observe(time.Since(start).Seconds()) }
}
