package consumer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/wait"
	"github.com/winnow/winnow/store"
)

// sessionTimeout is how long a dead instance keeps its partitions. Brokers refuse less than 6 s.
const sessionTimeout = 8 * time.Second

// Sink stores records. It is a *service.Service.
type Sink interface {
	Next(ctx context.Context, topic string, partition int) (int64, error)
	Consume(ctx context.Context, topic string, partition int, from, next int64, records []service.Record) error
}

// Run reads this instance's share of the partitions into sink, until ctx ends or
// with a *FatalError. It waits out any outage. joined is told whether the instance
// is in the group, each time that changes.
func (k *Kafka) Run(ctx context.Context, sink Sink, joined func(bool)) error {
	group, err := kafka.NewConsumerGroup(kafka.ConsumerGroupConfig{
		ID: k.config.Group, Brokers: k.config.Brokers, Topics: k.config.Topics,
		Dialer:            &kafka.Dialer{ClientID: "winnow", Timeout: timeout / 2, TLS: k.config.TLS, SASLMechanism: k.config.SASL},
		GroupBalancers:    []kafka.GroupBalancer{kafka.RoundRobinGroupBalancer{}},
		HeartbeatInterval: time.Second, SessionTimeout: sessionTimeout, RebalanceTimeout: sessionTimeout, JoinGroupBackoff: time.Second,
		WatchPartitionChanges: true, PartitionWatchInterval: 2 * time.Second,
	})
	if err != nil {
		return err
	}
	defer closeGroup(group)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for ctx.Err() == nil {
		generation, err := group.Next(ctx)
		if joined(err == nil); err != nil {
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
	count := 0
	for topic, assignments := range generation.Assignments {
		for _, assignment := range assignments {
			count++
			generation.Start(func(assigned context.Context) {
				ctx, cancel := context.WithCancel(ctx)
				defer cancel()
				defer context.AfterFunc(assigned, cancel)()
				r := &reader{Kafka: k, sink: sink, generation: generation, topic: topic, partition: assignment.ID}
				if err := r.follow(ctx); err != nil {
					stop(err)
				}
			})
		}
	}
	k.config.Log.Info("joined the consumer group", "group", k.config.Group, "partitions", count)
}

// reader follows one partition.
type reader struct {
	*Kafka
	sink       Sink
	generation *kafka.Generation
	topic      string
	partition  int
}

// follow returns nil when ctx ends, or a *FatalError.
func (r *reader) follow(ctx context.Context) error {
	for ctx.Err() == nil {
		// After any failure the database says where to go on, since a commit can fail and still have happened.
		err := r.readOn(ctx)
		if errors.As(err, new(*FatalError)) {
			return err
		}
		if ctx.Err() == nil {
			if !errors.Is(err, store.ErrMoved) {
				r.config.Log.Warn("reading a partition failed, and will be tried again", "topic", r.topic, "partition", r.partition, "error", err)
			}
			wait.For(ctx, pause)
		}
	}
	return nil
}

func (r *reader) readOn(ctx context.Context) error {
	position, err := r.sink.Next(ctx, r.topic, r.partition)
	for reported := position; err == nil; {
		var f fetched
		if f, err = r.fetch(ctx, r.topic, r.partition, position); errors.Is(err, kafka.OffsetOutOfRange) {
			f, err = r.outOfRange(ctx, position)
		}
		switch {
		case err != nil:
		case f.next > position:
			err = r.sink.Consume(ctx, r.topic, r.partition, position, f.next, f.records)
			position = f.next
		case reported != position:
			// Only for tools that watch a group's lag. It is never read back, so a failure changes nothing.
			_ = r.generation.CommitOffsets(map[string]map[int]int64{r.topic: {r.partition: position}})
			reported = position
		}
	}
	return err
}

// outOfRange finds out why the broker does not have a position.
func (r *reader) outOfRange(ctx context.Context, position int64) (fetched, error) {
	where := fmt.Sprintf("partition %d of %s", r.partition, r.topic)
	for _, which := range []int64{kafka.FirstOffset, kafka.LastOffset} {
		offsets, err := r.offsets(ctx, which)
		if err != nil {
			return fetched{}, err
		}
		for _, o := range offsets {
			switch lost := which == kafka.FirstOffset && position < o.Next; {
			case o.Topic != r.topic || o.Partition != r.partition:
			case lost && r.config.AcceptGap:
				r.config.Log.Error("skipping events that were deleted unread: send each project again with --replace",
					"topic", r.topic, "partition", r.partition, "from", position, "to", o.Next)
				return fetched{from: position, next: o.Next}, nil
			case lost:
				return fetched{}, fatalf("%s: offsets %d to %d were deleted by retention before they were read, so suites may be incomplete. "+
					"Restore a database that has read them, or start once with --accept-gap and send each project again with "+
					"`winnow send --replace`", where, position, o.Next-1)
			case which == kafka.LastOffset && position > o.Next:
				return fetched{}, fatalf("%s ends at offset %d, but the database has read it to %d: the topic was recreated, or this is "+
					"another cluster. Use a topic of a new name, or an empty database", where, o.Next, position)
			}
		}
	}
	return fetched{}, kafka.OffsetOutOfRange
}
