package consumer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/store"
)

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
		config, err := k.describe(ctx, topic)
		if err != nil {
			return nil, err
		}
		if config.compacted && k.config.isForeign(topic) {
			k.config.Log.Warn("a topic is compacted, so past releases may be answered from other tests than they were", "topic", topic)
		} else if config.compacted {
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
		ends[i].QuietUntil = ends[i].Next
		ends[i].Next = 0
	}
	return ends, err
}
