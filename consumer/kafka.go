// Package consumer is Winnow's side of Kafka, in and out, on kafka-go. It is a part of the
// service, and no API for other programs: it may change in any release.
//
// It uses kafka-go's protocol layer rather than its Reader and Writer. The Reader
// delivers aborted records and skips lost offsets in silence, and the Writer can
// reorder batches after a failure. Fetches are decoded here, with kmsg, since
// kafka-go would decompress all of one at once.
//
// Offsets are kept in the database, and move in the transaction that stores the
// records. So a crash or a rebalance repeats only what was not stored. The
// consumer group just shares the partitions out.
package consumer

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
)

// Config says how to reach Kafka, and which topics to use.
type Config struct {
	Brokers []string
	// Topics are read. Events that come over HTTP are sent to the first.
	Topics                    []string
	OutTopic, DeadLetterTopic string
	Group                     string
	// Partitions is for the input topics that are created. The default is 6.
	Partitions int
	// Replicas is for all topics that are created. With 0 it follows the cluster, up to 3.
	Replicas int
	// TLS and SASL are optional.
	TLS  *tls.Config
	SASL sasl.Mechanism
	// AcceptGap lets reading go on past records that retention deleted unread,
	// and start again in a partition that is no longer the one that was read.
	AcceptGap bool
	// HasForeignTopics says that the input topics after the first are other systems'.
	// They may be compacted, and have lost their start before Winnow first reads them.
	HasForeignTopics bool
	Log              *slog.Logger
}

// Kafka is a connection to a cluster. It is safe for concurrent use.
type Kafka struct {
	config    Config
	dealer    dealer
	transport *kafka.Transport
	client    *kafka.Client
}

// FatalError is a fault that waiting will not mend. It names the way out.
type FatalError struct{ message string }

func (e *FatalError) Error() string { return e.message }

// Fatal returns a *FatalError.
func Fatal(message string) error { return &FatalError{message} }

func fatalf(format string, args ...any) error { return Fatal(fmt.Sprintf(format, args...)) }

const (
	clientID = "winnow"
	timeout  = 10 * time.Second
	// pause is the wait after a failure that may pass.
	pause = 500 * time.Millisecond
)

// New returns a Kafka that connects when it is first used.
func New(config Config) (*Kafka, error) {
	all := config.allTopics()
	distinct := slices.Compact(slices.Sorted(slices.Values(all)))
	if len(config.Topics) == 0 || len(distinct) < len(all) {
		return nil, errors.New("there must be an input topic, and the input, output and dead-letter topics must all differ")
	}
	config.Partitions = cmp.Or(config.Partitions, 6)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	k := &Kafka{config: config}
	k.dealer.GroupBalancer = kafka.RoundRobinGroupBalancer{}
	k.client, k.transport = k.connect()
	return k, nil
}

func (c Config) isForeign(topic string) bool { return c.HasForeignTopics && topic != c.Topics[0] }

func (c Config) allTopics() []string {
	all := slices.Concat(c.Topics, []string{c.OutTopic, c.DeadLetterTopic})
	return slices.DeleteFunc(all, func(topic string) bool { return topic == "" })
}

func (k *Kafka) connect() (*kafka.Client, *kafka.Transport) {
	transport := &kafka.Transport{
		ClientID:       clientID,
		TLS:            k.config.TLS,
		SASL:           k.config.SASL,
		DialTimeout:    timeout / 2,
		MetadataTTL:    2 * time.Second,
		MetadataTopics: k.config.allTopics(),
	}
	return &kafka.Client{Addr: kafka.TCP(k.config.Brokers...), Timeout: timeout, Transport: transport}, transport
}

// Close ends the connections.
func (k *Kafka) Close() { k.transport.CloseIdleConnections() }
