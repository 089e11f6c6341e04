package consumer

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/store"
)

// Prepare creates the topics that are missing. Input topics are the log, so they
// get unlimited retention and no compaction.
func (k *Kafka) Prepare(ctx context.Context) error {
	forever := []kafka.ConfigEntry{
		{ConfigName: "cleanup.policy", ConfigValue: "delete"},
		{ConfigName: "retention.ms", ConfigValue: "-1"}, {ConfigName: "retention.bytes", ConfigValue: "-1"},
	}
	client, transport := k.connect()
	defer transport.CloseIdleConnections()
	metadata, err := client.Metadata(ctx, &kafka.MetadataRequest{Topics: transport.MetadataTopics})
	if err != nil {
		return k.explain(err)
	}
	var missing []kafka.TopicConfig
	for _, topic := range metadata.Topics {
		config := kafka.TopicConfig{Topic: topic.Name, NumPartitions: 1, ReplicationFactor: min(3, len(metadata.Brokers)), ConfigEntries: forever[:1]}
		if slices.Contains(k.config.Topics, topic.Name) {
			config.NumPartitions, config.ConfigEntries = k.config.Partitions, forever
		}
		if errors.Is(topic.Error, kafka.UnknownTopicOrPartition) {
			missing = append(missing, config)
		} else if topic.Error != nil {
			return k.explain(fmt.Errorf("topic %s: %w", topic.Name, topic.Error))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	created, err := client.CreateTopics(ctx, &kafka.CreateTopicsRequest{Topics: missing})
	if err != nil {
		return k.explain(err)
	}
	for name, err := range created.Errors {
		if err == nil {
			k.config.Log.Info("created a topic", "topic", name)
		} else if !errors.Is(err, kafka.TopicAlreadyExists) {
			return k.explain(fmt.Errorf("creating the topic %s: %w", name, err))
		}
	}
	return nil
}

// explain names the brokers in an error, and makes it fatal if it is a refusal rather than an outage.
func (k *Kafka) explain(err error) error {
	var refusal kafka.Error
	if errors.As(err, &refusal) && !refusal.Temporary() || errors.As(err, new(*tls.CertificateVerificationError)) {
		return fatalf("Kafka at %s refused: %v", strings.Join(k.config.Brokers, ","), err)
	}
	return fmt.Errorf("reaching Kafka at %s: %w", strings.Join(k.config.Brokers, ","), err)
}

func (k *Kafka) compacted(ctx context.Context, topic string) (bool, error) {
	response, err := k.client.DescribeConfigs(ctx, &kafka.DescribeConfigsRequest{Resources: []kafka.DescribeConfigRequestResource{
		{ResourceType: kafka.ResourceTypeTopic, ResourceName: topic, ConfigNames: []string{"cleanup.policy"}},
	}})
	if err != nil {
		return false, err
	}
	for _, resource := range response.Resources {
		if resource.Error != nil {
			return false, fmt.Errorf("reading the cleanup.policy of %s: %w", topic, resource.Error)
		}
		for _, entry := range resource.ConfigEntries {
			if entry.ConfigName == "cleanup.policy" && strings.Contains(entry.ConfigValue, "compact") {
				return true, nil
			}
		}
	}
	return false, nil
}

func partitionsOf(ctx context.Context, client *kafka.Client, topic string) ([]int, error) {
	metadata, err := client.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{topic}})
	if err != nil {
		return nil, err
	}
	if len(metadata.Topics) != 1 || len(metadata.Topics[0].Partitions) == 0 {
		return nil, fmt.Errorf("topic %s: %w", topic, kafka.UnknownTopicOrPartition)
	}
	numbers := make([]int, len(metadata.Topics[0].Partitions))
	for i := range numbers {
		numbers[i] = i
	}
	return numbers, metadata.Topics[0].Error
}

// Ends returns, as Next, the high watermark of each input partition. That is
// past any open transaction, which may yet commit edits.
func (k *Kafka) Ends(ctx context.Context) ([]store.Offset, error) {
	return k.offsets(ctx, kafka.LastOffset)
}

// offsets lists the first or last offset of every input partition.
func (k *Kafka) offsets(ctx context.Context, which int64) (offsets []store.Offset, err error) {
	// A new connection, since cached metadata could lack a partition that was just added.
	client, transport := k.connect()
	defer transport.CloseIdleConnections()
	for _, topic := range k.config.Topics {
		numbers, err := partitionsOf(ctx, client, topic)
		if err != nil {
			return nil, err
		}
		var requests []kafka.OffsetRequest
		for _, number := range numbers {
			requests = append(requests, kafka.OffsetRequest{Partition: number, Timestamp: which})
		}
		response, err := client.ListOffsets(ctx, &kafka.ListOffsetsRequest{Topics: map[string][]kafka.OffsetRequest{topic: requests}})
		if err != nil {
			return nil, err
		}
		listed := response.Topics[topic]
		slices.SortFunc(listed, func(a, b kafka.PartitionOffsets) int { return a.Partition - b.Partition })
		for _, p := range listed {
			offset := store.Offset{Topic: topic, Partition: p.Partition, Next: p.LastOffset}
			if which == kafka.FirstOffset {
				offset.Next = p.FirstOffset
			}
			// The call can succeed with one partition failed, and then its offset is -1.
			if p.Error != nil || offset.Next < 0 {
				return nil, fmt.Errorf("partition %d of %s has no offset: %w", p.Partition, topic, errors.Join(p.Error, kafka.OffsetNotAvailable))
			}
			offsets = append(offsets, offset)
		}
		if len(listed) != len(numbers) {
			return nil, fmt.Errorf("only %d of the %d partitions of %s answered", len(listed), len(numbers), topic)
		}
	}
	return offsets, nil
}

// RebuildOffsets returns where a rebuild starts, and up to where it is quiet. It
// refuses topics that no longer hold all that was written to them.
func (k *Kafka) RebuildOffsets(ctx context.Context) ([]store.Offset, error) {
	const wayOut = "so a rebuild would miss events. Restore a backup, or start without --rebuild and send each project again"
	for _, topic := range k.config.Topics {
		if compacted, err := k.compacted(ctx, topic); err != nil {
			return nil, err
		} else if compacted {
			return nil, fatalf("the topic %s is compacted, %s", topic, wayOut)
		}
	}
	starts, err := k.offsets(ctx, kafka.FirstOffset)
	if err != nil {
		return nil, err
	}
	for _, start := range starts {
		if start.Next > 0 {
			return nil, fatalf("partition %d of %s is truncated: it starts at offset %d, %s", start.Partition, start.Topic, start.Next, wayOut)
		}
	}
	ends, err := k.Ends(ctx)
	for i := range ends {
		ends[i].Next, ends[i].QuietUntil = 0, ends[i].Next
	}
	return ends, err
}
