package service

import (
	"context"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Metrics is what Prometheus scrapes.
func (s *Service) Metrics() prometheus.Gatherer { return s.metrics.Registry }

// gauges reads the Status at each scrape. It is the same on every instance.
type gauges struct{ service *Service }

func (gauges) Describe(chan<- *prometheus.Desc) {}

func (g gauges) Collect(out chan<- prometheus.Metric) {
	gauge := func(name, help string, value float64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), prometheus.GaugeValue, value)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	status, err := g.service.Status(ctx)
	up := 1.0
	if err != nil {
		up = 0
	}
	gauge("winnow_up", "1 if the database and the broker answer.", up, nil)
	if status.Partitions == nil { // not even the database did
		return
	}
	gauge("winnow_unapplied_changes", "Logged changes that no job has applied yet.", float64(status.Changes), nil)
	gauge("winnow_pending_releases", "Releases that wait for an answer.", float64(status.Releases), nil)
	gauge("winnow_dead_letters", "Dead letters in the store.", float64(status.DeadLetters), nil)
	gauge("winnow_outbox_messages", "Events that wait to be published.", float64(status.Outbox), nil)
	gauge("winnow_outbox_age_seconds", "Age of the oldest event that waits to be published.", status.OutboxSeconds, nil)
	gauge("winnow_outbox_set_aside", "Events that the broker refused, and that wait to be tried again.", float64(status.SetAsideMessages()), nil)
	for _, p := range status.Partitions {
		gauge("winnow_consumer_lag", "Offsets between the stored position and the end of the partition.", float64(p.Lag),
			prometheus.Labels{"topic": p.Topic, "partition": strconv.Itoa(p.Partition)})
	}
}
