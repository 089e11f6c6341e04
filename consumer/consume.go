package consumer

import (
	"context"
	"errors"
	"maps"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/store"
)

// sessionTimeout is how long a dead instance keeps its partitions. Brokers refuse less than 6 s.
const sessionTimeout = 8 * time.Second

// Sink stores records. The service is one.
type Sink interface {
	Place(ctx context.Context, topic string, partition int) (store.Place, error)
	Consume(ctx context.Context, stretch store.Stretch, records []event.Record) error
	Rewind(ctx context.Context, from store.Place) error
}

// Run reads this instance's share of the partitions into sink, until ctx ends or
// with a *FatalError. It waits out any outage. joined is told whether the instance
// is in the group, each time that changes.
func (k *Kafka) Run(ctx context.Context, sink Sink, joined func(bool)) error {
	group, err := kafka.NewConsumerGroup(kafka.ConsumerGroupConfig{
		ID:                     k.config.Group,
		Brokers:                k.config.Brokers,
		Topics:                 k.config.Topics,
		Dialer:                 &kafka.Dialer{ClientID: clientID, Timeout: timeout / 2, TLS: k.config.TLS, SASLMechanism: k.config.SASL},
		GroupBalancers:         []kafka.GroupBalancer{&k.dealer},
		HeartbeatInterval:      time.Second,
		SessionTimeout:         sessionTimeout,
		RebalanceTimeout:       sessionTimeout,
		JoinGroupBackoff:       time.Second,
		WatchPartitionChanges:  true,
		PartitionWatchInterval: watchEvery,
	})
	if err != nil {
		return err
	}
	defer closeGroup(group)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for ctx.Err() == nil {
		generation, err := group.Next(ctx)
		joined(err == nil)
		if err != nil {
			if ctx.Err() == nil && !errors.Is(err, kafka.RebalanceInProgress) {
				k.config.Log.Warn("joining the consumer group failed, and will be tried again", "error", err)
			}
			continue
		}
		k.assign(ctx, stop, generation, sink)
	}
	if cause := context.Cause(ctx); errors.As(cause, new(*FatalError)) {
		return cause
	}
	return nil
}

// closeGroup leaves the group, but does not wait long for a join that is under way.
func closeGroup(group *kafka.ConsumerGroup) {
	closed := make(chan struct{})
	go func() {
		_ = group.Close() // it has no error to give
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(4 * time.Second):
	}
}

func (k *Kafka) assign(ctx context.Context, stop context.CancelCauseFunc, generation *kafka.Generation, sink Sink) {
	// Whatever a generation starts ends it by returning, so each lasts until ctx or the generation ends.
	start := func(work func(context.Context)) {
		generation.Start(func(assigned context.Context) {
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			defer context.AfterFunc(assigned, cancel)()
			work(ctx)
		})
	}
	var readers []*reader
	for topic, assignments := range generation.Assignments {
		for _, assignment := range assignments {
			r := &reader{kafka: k, sink: sink, topic: topic, partition: assignment.ID}
			readers = append(readers, r)
			start(func(ctx context.Context) {
				if err := r.follow(ctx); err != nil {
					stop(err)
				}
			})
		}
	}
	start(k.awaitUndealt)
	start(func(ctx context.Context) { k.report(ctx, generation, readers) })
	k.config.Log.Info("joined the consumer group", "group", k.config.Group, "partitions", len(readers))
}

// reportEvery is how often positions are committed to the group.
const reportEvery = time.Second

// report commits the readers' positions, for tools that watch a group's lag. They are never read back.
func (k *Kafka) report(ctx context.Context, generation *kafka.Generation, readers []*reader) {
	var reported map[string]map[int]int64
	for wait.For(ctx, reportEvery) {
		positions := map[string]map[int]int64{}
		for _, r := range readers {
			stored := r.stored.Load()
			if stored == nil {
				continue
			}
			if positions[r.topic] == nil {
				positions[r.topic] = map[int]int64{}
			}
			positions[r.topic][r.partition] = *stored
		}
		if maps.EqualFunc(positions, reported, maps.Equal) {
			continue
		}
		if err := generation.CommitOffsets(positions); err != nil {
			k.config.Log.Debug("committing offsets to the group failed", "error", err)
			continue
		}
		reported = positions
	}
}
