package consumer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/support/wait"
)

const (
	// batchBytes keeps a batch of several events well below a broker's default limit of 1 MiB.
	batchBytes = 512 << 10
	// framing is more than a batch and one record's header take, beside its key and value.
	framing = 200
)

// Send appends events to the first input topic, in order and keyed by project.
// If one is too large for the topic, it sends none.
func (k *Kafka) Send(ctx context.Context, project string, events [][]byte) error {
	return k.produce(ctx, k.config.Topics[0], project, events)
}

// EventBytes is the largest event of a project that Send takes.
func (k *Kafka) EventBytes(ctx context.Context, project string) (int, error) {
	to, err := k.target(ctx, k.config.Topics[0], project)
	return to.eventBytes(), err
}

// Publish appends events to the output topic, or to the dead-letter topic. It
// creates that again if it was deleted.
func (k *Kafka) Publish(ctx context.Context, dead bool, project string, events [][]byte) error {
	topic := k.config.OutTopic
	if dead {
		topic = k.config.DeadLetterTopic
	}
	if _, err := partitionsOf(ctx, k.client, topic); errors.Is(err, kafka.UnknownTopicOrPartition) {
		if err := k.create(ctx, []string{topic}); err != nil {
			return asRefusal(err)
		}
	}
	return k.produce(ctx, topic, project, events)
}

func asRefusal(err error) error {
	if isRefusal(err) {
		return &event.Refusal{Cause: err}
	}
	return err
}

// target is where the events with one key go.
type target struct {
	topicConfig
	topic     string
	partition int
	key       string
}

func (t target) eventBytes() int { return t.batchBytes - len(t.key) - framing }

func (k *Kafka) target(ctx context.Context, topic, key string) (target, error) {
	to := target{topic: topic, key: key}
	err := retry(ctx, func() (err error) {
		if to.topicConfig, err = k.describe(ctx, topic); err != nil {
			return err
		}
		if to.compacted {
			return fatalf("the topic %s is compacted, and would keep only one event of each project: set its cleanup.policy to delete", topic)
		}
		numbers, err := partitionsOf(ctx, k.client, topic)
		if err != nil {
			return err
		}
		// Murmur2 is what Java's producers use, so a project's events meet in one partition.
		to.partition = kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: []byte(key)}, numbers...)
		return nil
	})
	if err != nil {
		return to, asRefusal(fmt.Errorf("producing to %s: %w", topic, err))
	}
	return to, nil
}

// produce sends one batch at a time, and waits for all replicas. A batch that is
// tried again may be stored twice; the events' ids make that harmless.
func (k *Kafka) produce(ctx context.Context, topic, key string, events [][]byte) error {
	to, err := k.target(ctx, topic, key)
	if err != nil {
		return err
	}
	for _, value := range events {
		if len(value) > to.eventBytes() {
			cause := fmt.Errorf("an event is %w for the max.message.bytes of %s, which is %d", event.ErrTooLarge, topic, to.batchBytes)
			return &event.Refusal{Cause: cause, EventBytes: to.eventBytes()}
		}
	}
	for len(events) > 0 {
		n := to.fit(events)
		if err := retry(ctx, func() error { return k.produceBatch(ctx, to, events[:n]) }); err != nil {
			return asRefusal(fmt.Errorf("producing to %s: %w", topic, err))
		}
		events = events[n:]
	}
	return nil
}

// fit is how many of the events go in the next batch.
func (t target) fit(events [][]byte) int {
	room := min(t.batchBytes, batchBytes)
	for n, value := range events {
		room -= len(value) + len(t.key) + framing
		if room < 0 {
			return max(n, 1)
		}
	}
	return len(events)
}

func (k *Kafka) produceBatch(ctx context.Context, to target, events [][]byte) error {
	headers := []kafka.Header{{Key: "content-type", Value: []byte("application/cloudevents+json")}}
	records := make([]kafka.Record, len(events))
	for i, value := range events {
		records[i] = kafka.Record{Time: time.Now(), Key: kafka.NewBytes([]byte(to.key)), Value: kafka.NewBytes(value), Headers: headers}
	}
	response, err := k.client.Produce(ctx, &kafka.ProduceRequest{
		Topic: to.topic, Partition: to.partition, RequiredAcks: kafka.RequireAll, Records: kafka.NewRecordReader(records...),
	})
	if err != nil {
		return err
	}
	return response.Error
}

// failover is longer than a cluster takes, by default, to replace a leader that has died.
const failover = 12 * time.Second

// retry rides out a change of leader, or metadata that is a moment old.
func retry(ctx context.Context, try func() error) error {
	deadline := time.Now().Add(failover)
	for {
		err := try()
		if err == nil || ctx.Err() != nil || time.Now().After(deadline) || isRefusal(err) {
			return err
		}
		wait.For(ctx, pause/5)
	}
}
