package consumer

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/winnow/winnow/internal/history/event"
)

const (
	// fetchBytes bounds what is fetched of a partition at once, as it is stored.
	fetchBytes = 2 << 20
	fetchWait  = 500 // milliseconds
	// chunkBytes bounds the records that are held at once, after decompression.
	chunkBytes = 4 << 20
	// recordOverhead is about what a record takes in memory, beside its bytes.
	recordOverhead = 400
)

// fetched is a broker's answer for one partition.
type fetched struct {
	batches []batch
	aborted []kmsg.FetchResponseTopicPartitionAbortedTransaction
}

// fetch returns at least the batch that holds from, if there is one yet.
func (k *Kafka) fetch(ctx context.Context, topic string, partition int, from int64, maxBytes int32) (fetched, error) {
	wanted := kmsg.NewFetchRequestTopicPartition()
	wanted.Partition = int32(partition)
	wanted.FetchOffset = from
	wanted.PartitionMaxBytes = maxBytes
	request := kmsg.NewPtrFetchRequest()
	request.ReplicaID = -1
	request.MaxWaitMillis = fetchWait
	request.MinBytes = 1
	request.MaxBytes = maxBytes
	request.IsolationLevel = int8(kafka.ReadCommitted)
	request.Topics = []kmsg.FetchRequestTopic{{Topic: topic, Partitions: []kmsg.FetchRequestTopicPartition{wanted}}}
	leader := &fetch.Request{Topics: []fetch.RequestTopic{{Topic: topic, Partitions: []fetch.RequestPartition{{Partition: wanted.Partition}}}}}

	response, err := ask[*kmsg.FetchResponse](ctx, k, exchange{request, leader})
	if err != nil {
		return fetched{}, err
	}
	if response.ErrorCode != 0 {
		return fetched{}, kafka.Error(response.ErrorCode)
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return fetched{}, nil
	}
	answer := &response.Topics[0].Partitions[0]
	if answer.ErrorCode != 0 {
		return fetched{}, kafka.Error(answer.ErrorCode)
	}
	batches, err := splitBatches(answer.RecordBatches)
	return fetched{batches, answer.AbortedTransactions}, err
}

// chunk is the committed records of a partition up to a position.
type chunk struct {
	records []event.Record
	next    int64
	// last is the last record before next, committed or not. It is nil if the chunk has none.
	last  *event.Record
	bytes int
}

// chunks yields what lies at or past from, a little at a time. It leaves out
// aborted records and transaction markers, but moves past them, so that none can
// stall a release.
func (f fetched) chunks(from int64) iter.Seq2[chunk, error] {
	return func(yield func(chunk, error) bool) {
		transactions := newTransactions(f.aborted)
		c := chunk{next: from}
		yielded := from
		for _, b := range f.batches {
			committed := transactions.enter(b)
			for record, err := range b.records() {
				if err != nil {
					yield(chunk{}, err)
					return
				}
				if record.Offset < c.next {
					continue
				}
				c.add(record, committed)
				if c.bytes < chunkBytes {
					continue
				}
				if !yield(c, nil) {
					return
				}
				yielded = c.next
				c = chunk{next: c.next}
			}
			// Compaction may have taken a batch's last records, or all of them.
			c.next = max(c.next, b.lastOffset()+1)
		}
		if c.next > yielded {
			yield(c, nil)
		}
	}
}

func (c *chunk) add(record event.Record, committed bool) {
	c.next = record.Offset + 1
	c.last = &record
	if !committed {
		return
	}
	c.records = append(c.records, record)
	c.bytes += recordOverhead + len(record.Key) + len(record.Value)
	for name, value := range record.Headers {
		c.bytes += len(name) + len(value)
	}
}

// transactions follows which producers are inside a transaction that was aborted.
type transactions struct {
	ahead    []kmsg.FetchResponseTopicPartitionAbortedTransaction
	aborting map[int64]bool
}

func newTransactions(aborted []kmsg.FetchResponseTopicPartitionAbortedTransaction) *transactions {
	byOffset := func(a, b kmsg.FetchResponseTopicPartitionAbortedTransaction) int {
		return cmp.Compare(a.FirstOffset, b.FirstOffset)
	}
	return &transactions{ahead: slices.SortedFunc(slices.Values(aborted), byOffset), aborting: map[int64]bool{}}
}

// enter moves on to a batch, and reports whether its records count.
func (t *transactions) enter(b batch) (committed bool) {
	for len(t.ahead) > 0 && t.ahead[0].FirstOffset <= b.lastOffset() {
		t.aborting[t.ahead[0].ProducerID] = true
		t.ahead = t.ahead[1:]
	}
	if b.attributes().Control() { // a marker ends its producer's transaction, either way
		delete(t.aborting, b.ProducerID)
		return false
	}
	return !b.attributes().Transactional() || !t.aborting[b.ProducerID]
}
