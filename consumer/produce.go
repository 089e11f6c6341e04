package consumer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/wait"
)

// batchBytes keeps a batch of several events well below a broker's default limit of 1 MiB.
const batchBytes = 512 << 10

// Send appends events to the first input topic, in order and keyed by project.
func (k *Kafka) Send(ctx context.Context, project string, events [][]byte) error {
	return k.produce(ctx, k.config.Topics[0], project, events)
}

// Publish appends events to the output topic, or to the dead-letter topic.
func (k *Kafka) Publish(ctx context.Context, dead bool, project string, events [][]byte) error {
	if dead {
		return k.produce(ctx, k.config.DeadLetterTopic, project, events)
	}
	return k.produce(ctx, k.config.OutTopic, project, events)
}

// produce sends one batch at a time, and waits for all replicas. A batch that is
// tried again may be stored twice; the events' ids make that harmless.
func (k *Kafka) produce(ctx context.Context, topic, key string, events [][]byte) error {
	var partition int
	if err := retry(ctx, func() error {
		if compacted, err := k.compacted(ctx, topic); err != nil {
			return err
		} else if compacted {
			return fatalf("the topic %s is compacted, and would keep only one event of each project: set its cleanup.policy to delete", topic)
		}
		numbers, err := partitionsOf(ctx, k.client, topic)
		if err == nil {
			// Murmur2 is what Java's producers use, so a project's events meet in one partition.
			partition = kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: []byte(key)}, numbers...)
		}
		return err
	}); err != nil {
		return fmt.Errorf("producing to %s: %w", topic, err)
	}

	for len(events) > 0 {
		n, size := 1, len(events[0])
		for ; n < len(events) && size+len(events[n]) < batchBytes; n++ {
			size += len(events[n]) + len(key) + 64
		}
		if err := retry(ctx, func() error { return k.produceBatch(ctx, topic, partition, key, events[:n]) }); err != nil {
			return fmt.Errorf("producing to %s: %w", topic, err)
		}
		events = events[n:]
	}
	return nil
}

func (k *Kafka) produceBatch(ctx context.Context, topic string, partition int, key string, events [][]byte) error {
	headers := []kafka.Header{{Key: "content-type", Value: []byte("application/cloudevents+json")}}
	records := make([]kafka.Record, len(events))
	for i, value := range events {
		records[i] = kafka.Record{Time: time.Now(), Key: kafka.NewBytes([]byte(key)), Value: kafka.NewBytes(value), Headers: headers}
	}
	response, err := k.client.Produce(ctx, &kafka.ProduceRequest{
		Topic: topic, Partition: partition, RequiredAcks: kafka.RequireAll, Records: kafka.NewRecordReader(records...),
	})
	if err != nil {
		return err
	}
	return response.Error
}

// retry rides out a change of leader, or metadata that is a moment old.
func retry(ctx context.Context, try func() error) error {
	deadline := time.Now().Add(timeout / 2)
	for {
		err := try()
		if err == nil || ctx.Err() != nil || time.Now().After(deadline) || errors.As(err, new(*FatalError)) {
			return err
		}
		wait.For(ctx, pause/5)
	}
}
