// Package consumer is Winnow's side of Kafka, in and out.
//
// Deprecated: This is the service's own machinery. What is here keeps working, but
// nothing will be added. Produce and consume Winnow's events with any Kafka client.
package consumer

import (
	"context"
	"crypto/tls"
	"log/slog"

	"github.com/segmentio/kafka-go/sasl"

	"github.com/winnow/winnow/internal/broker"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/storage"
)

// Config says how to reach Kafka, and which topics to use.
type Config struct {
	Brokers []string
	// Topics are read. Send writes to the first.
	Topics                    []string
	OutTopic, DeadLetterTopic string
	Group                     string
	// Partitions is for the input topics that are created. The default is 6.
	Partitions int
	// TLS and SASL are optional.
	TLS  *tls.Config
	SASL sasl.Mechanism
	// AcceptGap lets reading go on past records that retention deleted unread.
	AcceptGap bool
	Log       *slog.Logger
}

// FatalError is a fault that waiting will not mend. It names the way out.
type FatalError = broker.FatalError

// Kafka is a connection to a cluster. It is safe for concurrent use.
type Kafka struct{ inner *broker.Kafka }

// New returns a Kafka that connects when it is first used.
func New(config Config) (*Kafka, error) {
	inner, err := broker.New(broker.Config{
		Brokers: config.Brokers, Topics: config.Topics, OutTopic: config.OutTopic, DeadLetterTopic: config.DeadLetterTopic,
		Group: config.Group, Partitions: config.Partitions, TLS: config.TLS, SASL: config.SASL, AcceptGap: config.AcceptGap, Log: config.Log,
	})
	if err != nil {
		return nil, err
	}
	return &Kafka{inner}, nil
}

// Close ends the connections.
func (k *Kafka) Close() { k.inner.Close() }

// Prepare creates the topics that are missing.
func (k *Kafka) Prepare(ctx context.Context) error { return k.inner.Prepare(ctx) }

// Send appends events to the first input topic, in order and keyed by project.
func (k *Kafka) Send(ctx context.Context, project string, events [][]byte) error {
	return k.inner.Send(ctx, project, events)
}

// Publish appends events to the output topic, or to the dead-letter topic.
func (k *Kafka) Publish(ctx context.Context, dead bool, project string, events [][]byte) error {
	return k.inner.Publish(ctx, dead, project, events)
}

// Ends returns, as Next, the high watermark of each input partition. Its result is a list of store.Offset.
func (k *Kafka) Ends(ctx context.Context) ([]storage.Offset, error) { return k.inner.Ends(ctx) }

// RebuildOffsets returns where a rebuild starts, and up to where it is quiet.
func (k *Kafka) RebuildOffsets(ctx context.Context) ([]storage.Offset, error) {
	return k.inner.RebuildOffsets(ctx)
}

// Sink stores records.
type Sink interface {
	Next(ctx context.Context, topic string, partition int) (int64, error)
	Consume(ctx context.Context, topic string, partition int, from, next int64, records []service.Record) error
}

// Run reads this instance's share of the partitions into sink, until ctx ends or
// with a *FatalError. joined is told whether the instance is in the group.
func (k *Kafka) Run(ctx context.Context, sink Sink, joined func(bool)) error {
	return k.inner.Run(ctx, plainSink{sink}, joined)
}

// plainSink is a Sink that keeps no bookmarks.
type plainSink struct{ sink Sink }

func (s plainSink) Place(ctx context.Context, topic string, partition int) (place storage.Place, err error) {
	place.Next, err = s.sink.Next(ctx, topic, partition)
	return place, err
}

func (s plainSink) Consume(ctx context.Context, r service.Records) error {
	return s.sink.Consume(ctx, r.From.Topic, r.From.Partition, r.From.Next, r.Next, r.List)
}

func (plainSink) Rewind(context.Context, storage.Place) error {
	return broker.Fatal("the topic was recreated or truncated, and this sink cannot read it again: use a topic of a new name")
}
