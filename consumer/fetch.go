package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"

	"github.com/winnow/winnow/internal/service"
)

const (
	// fetchBytes bounds what is held of a partition at once, whatever the backlog.
	fetchBytes = 2 << 20
	fetchWait  = 500 // milliseconds
)

// fetched is the committed records between two positions of a partition.
type fetched struct {
	records    []service.Record
	from, next int64
}

func (k *Kafka) fetch(ctx context.Context, topic string, partition int, from int64) (fetched, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	message, err := k.transport.RoundTrip(ctx, k.client.Addr, &fetch.Request{
		ReplicaID: -1, MaxWaitTime: fetchWait, MinBytes: 1, MaxBytes: fetchBytes,
		IsolationLevel: int8(kafka.ReadCommitted), SessionEpoch: -1,
		Topics: []fetch.RequestTopic{{Topic: topic, Partitions: []fetch.RequestPartition{{
			Partition: int32(partition), CurrentLeaderEpoch: -1, FetchOffset: from, LogStartOffset: -1, PartitionMaxBytes: fetchBytes,
		}}}},
	})
	if err != nil {
		return fetched{}, err
	}
	response, _ := message.(*fetch.Response)
	if response.ErrorCode != 0 {
		return fetched{}, kafka.Error(response.ErrorCode)
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return fetched{from: from, next: from}, nil
	}
	return committed(&response.Topics[0].Partitions[0], from)
}

// committed leaves out aborted records, transaction markers and what lies before
// from. The position moves past all of them, so none can stall a release.
func committed(p *fetch.ResponsePartition, from int64) (fetched, error) {
	f := fetched{from: from, next: from}
	if p.ErrorCode != 0 {
		return f, kafka.Error(p.ErrorCode)
	}
	stream, _ := p.RecordSet.Records.(*protocol.RecordStream)
	if stream == nil || len(stream.Records) == 0 {
		return f, nil
	}
	aborted := slices.SortedFunc(slices.Values(p.AbortedTransactions), func(a, b fetch.ResponseTransaction) int {
		return cmp.Compare(a.FirstOffset, b.FirstOffset)
	})
	aborting := map[int64]bool{} // producers inside a transaction that was aborted
	reach := func(offset int64) {
		for ; len(aborted) > 0 && aborted[0].FirstOffset <= offset; aborted = aborted[1:] {
			aborting[aborted[0].ProducerID] = true
		}
		f.next = max(f.next, offset+1)
	}
	for _, batch := range stream.Records {
		keep := true
		switch b := batch.(type) {
		case *protocol.ControlBatch: // a marker ends its producer's transaction, either way
			reach(b.BaseOffset)
			delete(aborting, b.ProducerID)
			keep = false
		case *protocol.RecordBatch:
			reach(b.BaseOffset)
			keep = !b.Attributes.Transactional() || !aborting[b.ProducerID]
		}
		if err := f.read(batch, keep); err != nil {
			return f, err
		}
	}
	// The broker sent the batch that spans from. If nothing in it lies at or past
	// from, compaction took that record; kafka-go hides where the batch ends, so step.
	f.next = max(f.next, from+1)
	return f, nil
}

func (f *fetched) read(batch protocol.RecordReader, keep bool) error {
	for {
		r, err := batch.ReadRecord()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		key, keyErr := contents(r.Key)
		value, valueErr := contents(r.Value)
		if err := errors.Join(keyErr, valueErr); err != nil {
			return fmt.Errorf("offset %d: %w", r.Offset, err)
		}
		if f.next = max(f.next, r.Offset+1); !keep || r.Offset < f.from {
			continue
		}
		record := service.Record{Offset: r.Offset, Time: r.Time, Key: key, Value: value, Headers: make(map[string]string, len(r.Headers))}
		for _, h := range r.Headers {
			record.Headers[h.Key] = string(h.Value)
		}
		f.records = append(f.records, record)
	}
}

func contents(b protocol.Bytes) ([]byte, error) {
	if b == nil {
		return nil, nil
	}
	defer b.Close()
	return protocol.ReadAll(b)
}
