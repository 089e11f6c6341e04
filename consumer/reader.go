package consumer

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/store"
)

// reader follows one partition.
type reader struct {
	kafka     *Kafka
	sink      Sink
	topic     string
	partition int

	// place is what the sink has stored.
	place store.Place
	// topicID is the broker's id of the topic, or nil if it gives none.
	topicID []byte
	// stored is place.Next, for other goroutines. It is nil until that is known.
	stored atomic.Pointer[int64]
}

// follow returns nil when ctx ends, or a *FatalError.
func (r *reader) follow(ctx context.Context) error {
	for ctx.Err() == nil {
		// After any failure the database says where to go on, since a commit can fail and still have happened.
		err := r.readOn(ctx)
		if errors.As(err, new(*FatalError)) {
			return err
		}
		if ctx.Err() == nil && !errors.Is(err, store.ErrMoved) {
			r.kafka.config.Log.Warn("reading a partition failed, and will be tried again", "topic", r.topic, "partition", r.partition, "error", err)
		}
		wait.For(ctx, pause)
	}
	return nil
}

// readOn reads until something fails.
func (r *reader) readOn(ctx context.Context) (err error) {
	if r.place, err = r.sink.Place(ctx, r.topic, r.partition); err != nil {
		return err
	}
	r.place.Topic = r.topic
	r.place.Partition = r.partition
	r.stored.Store(new(r.place.Next))
	if r.topicID, err = r.kafka.topicID(ctx, r.topic); err != nil {
		return err
	}
	if err := r.checkLog(ctx); err != nil {
		return err
	}

	// While batches of one leader follow each other with no pause, the log cannot have been exchanged.
	const paused = -2
	epoch := int32(paused)
	for {
		f, err := r.kafka.fetch(ctx, r.topic, r.partition, r.place.Next, fetchBytes)
		switch {
		case errors.Is(err, kafka.OffsetOutOfRange):
			err = r.outOfRange(ctx)
		case err != nil:
		case len(f.batches) == 0:
			epoch = paused
		default:
			err = r.consume(ctx, f, f.batches[0].PartitionLeaderEpoch != epoch)
			epoch = f.batches[len(f.batches)-1].PartitionLeaderEpoch
		}
		if err != nil {
			return err
		}
	}
}

func (r *reader) consume(ctx context.Context, f fetched, checkFirst bool) error {
	if checkFirst {
		if err := r.checkLog(ctx); err != nil {
			return err
		}
	}
	for c, err := range f.chunks(r.place.Next) {
		if err != nil {
			return err
		}
		if err := r.store(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) store(ctx context.Context, c chunk) error {
	bookmark := r.place.Bookmark
	bookmark.TopicID = r.topicID
	if c.last != nil {
		bookmark.LastOffset = c.last.Offset
		bookmark.LastSum = sumOf(c.last)
	}
	stretch := store.Stretch{From: r.place, Next: c.next, Bookmark: bookmark}
	if err := r.sink.Consume(ctx, stretch, c.records); err != nil {
		return err
	}
	r.place.Next = c.next
	r.place.Bookmark = bookmark
	r.stored.Store(&c.next)
	return nil
}
