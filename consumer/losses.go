package consumer

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/store"
)

// sumOf identifies a record. Sums are stored, so this must not change.
func sumOf(r *event.Record) []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%d %d ", r.Time.UnixMilli(), len(r.Key))
	hash.Write(r.Key)
	hash.Write(r.Value)
	return hash.Sum(nil)[:16]
}

// checkLog makes sure that the partition is still the one that was read: it must
// have the same record where the last one was. If retention or compaction has
// taken that, the topic's id must be the same.
func (r *reader) checkLog(ctx context.Context) error {
	read := r.place.Bookmark
	found, err := r.recordAt(ctx, read)
	if err != nil {
		return err
	}
	if found != nil {
		if bytes.Equal(sumOf(found), read.LastSum) {
			return nil
		}
		return r.exchanged(ctx, fmt.Sprintf("has another record at offset %d than the one that was read", read.LastOffset))
	}
	if len(read.TopicID) == 0 {
		return nil
	}
	if r.topicID, err = r.kafka.topicID(ctx, r.topic); err != nil {
		return err
	}
	if r.topicID != nil && !bytes.Equal(r.topicID, read.TopicID) {
		return r.exchanged(ctx, "has another topic id than when it was read")
	}
	return nil
}

// recordAt returns the record at a bookmark's offset, or nil if there is none.
func (r *reader) recordAt(ctx context.Context, bookmark store.Bookmark) (found *event.Record, err error) {
	if len(bookmark.LastSum) == 0 {
		return found, nil
	}
	f, err := r.kafka.fetch(ctx, r.topic, r.partition, bookmark.LastOffset, 1)
	if errors.Is(err, kafka.OffsetOutOfRange) {
		return found, nil
	}
	if err != nil || len(f.batches) == 0 {
		return nil, err
	}
	for record, err := range f.batches[0].records() {
		if err != nil {
			return nil, err
		}
		if record.Offset == bookmark.LastOffset {
			return &record, nil
		}
	}
	return found, nil
}

// topicID returns nil from a broker older than Kafka 2.8.
func (k *Kafka) topicID(ctx context.Context, topic string) ([]byte, error) {
	const firstWithIDs = 10
	versions, err := ask[*kmsg.ApiVersionsResponse](ctx, k, exchange{request: kmsg.NewPtrApiVersionsRequest()})
	if err != nil {
		return nil, err
	}
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
	for _, key := range versions.ApiKeys {
		if key.ApiKey == request.Key() && key.MaxVersion >= firstWithIDs {
			request.Version = max(firstWithIDs, key.MinVersion)
		}
	}
	if request.Version == 0 {
		return nil, nil
	}
	metadata, err := ask[*kmsg.MetadataResponse](ctx, k, exchange{request: request})
	switch {
	case err != nil:
		return nil, err
	case len(metadata.Topics) != 1:
		return nil, errReply
	case metadata.Topics[0].ErrorCode != 0:
		return nil, kafka.Error(metadata.Topics[0].ErrorCode)
	case metadata.Topics[0].TopicID == [16]byte{}:
		return nil, nil
	}
	return metadata.Topics[0].TopicID[:], nil
}

const sendAgain = "send each project again with `winnow send --replace`"

// exchanged handles a partition that is no longer the one that was read. It always returns an error.
func (r *reader) exchanged(ctx context.Context, sign string) error {
	if !r.kafka.config.AcceptGap {
		return fatalf("partition %d of %s %s: the topic was recreated, or its log was truncated, or this is another cluster. "+
			"Start once with --accept-gap to read it again from its start, which ignores the events that are known, and %s",
			r.partition, r.topic, sign, sendAgain)
	}
	r.kafka.config.Log.Error("reading a partition again from its start, since it "+sign, "topic", r.topic, "partition", r.partition)
	if err := r.sink.Rewind(ctx, r.place); err != nil {
		return err
	}
	return store.ErrMoved
}

// outOfRange finds out why the broker does not have the reader's position.
func (r *reader) outOfRange(ctx context.Context) error {
	position := r.place.Next
	first, err := r.offset(ctx, kafka.FirstOffset)
	if err != nil {
		return err
	}
	end, err := r.offset(ctx, kafka.LastOffset)
	switch {
	case err != nil:
		return err
	case position > end:
		return r.exchanged(ctx, fmt.Sprintf("ends at offset %d, but the database has read it to %d", end, position))
	case position >= first:
		return kafka.OffsetOutOfRange
	case position == 0 && r.kafka.config.isForeign(r.topic):
		r.kafka.config.Log.Warn("a topic's first records were deleted before Winnow came to read it, so what only they said is missing",
			"topic", r.topic, "partition", r.partition, "first", first)
		return r.store(ctx, chunk{next: first})
	case !r.kafka.config.AcceptGap:
		return fatalf("partition %d of %s: offsets %d to %d were deleted by retention before they were read, so suites may be incomplete. "+
			"Restore a database that has read them, or start once with --accept-gap and %s", r.partition, r.topic, position, first-1, sendAgain)
	}
	r.kafka.config.Log.Error("skipping events that were deleted unread: "+sendAgain,
		"topic", r.topic, "partition", r.partition, "from", position, "to", first)
	return r.store(ctx, chunk{next: first})
}

// offset returns the partition's first or last offset.
func (r *reader) offset(ctx context.Context, which int64) (int64, error) {
	offsets, err := r.kafka.offsets(ctx, which)
	if err != nil {
		return 0, err
	}
	for _, o := range offsets {
		if o.Topic == r.topic && o.Partition == r.partition {
			return o.Next, nil
		}
	}
	return 0, kafka.UnknownTopicOrPartition
}
