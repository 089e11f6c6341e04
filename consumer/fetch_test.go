package consumer

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// transactional is a batch with records at some offsets, which ends at last.
func transactional(producer, first, last int64, offsets ...int64) batch {
	var b batch
	b.Attributes = int16(protocol.Transactional)
	b.ProducerID = producer
	b.FirstOffset = first
	b.LastOffsetDelta = int32(last - first)
	b.NumRecords = int32(len(offsets))
	for _, offset := range offsets {
		record := kmsg.Record{OffsetDelta: int32(offset - first)}
		record.Length = int32(len(record.AppendTo(nil)) - 1)
		b.Records = record.AppendTo(b.Records)
	}
	return b
}

func marker(producer, offset int64) batch {
	b := transactional(producer, offset, offset, offset)
	b.Attributes |= int16(protocol.Control)
	return b
}

// These are answers that a broker gives only now and then, as after compaction.
func TestChunks(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fetched
		want string
	}{
		"nothing yet":                {fetched{}, "[] then 5"},
		"records before the offset":  {fetched{batches: []batch{transactional(1, 3, 6, 3, 4, 5, 6)}}, "[5 6] then 7"},
		"an empty batch":             {fetched{batches: []batch{transactional(1, 8, 9)}}, "[] then 10"},
		"a batch that lost its tail": {fetched{batches: []batch{transactional(1, 3, 7, 3, 4)}}, "[] then 8"},
		"interleaved producers": {fetched{
			aborted: []kmsg.FetchResponseTopicPartitionAbortedTransaction{{ProducerID: 1, FirstOffset: 0}},
			batches: []batch{transactional(1, 5, 5, 5), transactional(2, 6, 6, 6), marker(1, 7), transactional(1, 8, 8, 8), marker(2, 9), marker(1, 10)},
		}, "[6 8] then 11"},
	} {
		t.Run(name, func(t *testing.T) {
			var offsets []int64
			next := int64(5)
			for part, err := range c.chunks(next) {
				must(t, err)
				next = part.next
				for _, r := range part.records {
					offsets = append(offsets, r.Offset)
				}
			}
			if got := fmt.Sprint(offsets, " then ", next); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

// encode has kafka-go write two records in a version of the format.
func encode(t *testing.T, version int8) []byte {
	set := protocol.RecordSet{Version: version, Records: protocol.NewRecordReader(
		protocol.Record{Time: time.Now(), Value: protocol.NewBytes([]byte("a"))},
		protocol.Record{Time: time.Now(), Value: protocol.NewBytes([]byte("b"))},
	)}
	var encoded bytes.Buffer
	_, err := set.WriteTo(&encoded)
	must(t, err)
	return encoded.Bytes()[4:]
}

func values(t *testing.T, data []byte) (all string) {
	batches, err := splitBatches(data)
	must(t, err)
	for _, b := range batches {
		for record, err := range b.records() {
			must(t, err)
			all += string(record.Value)
		}
	}
	return all
}

func TestSplitBatches(t *testing.T) {
	t.Parallel()
	t.Run("refuses messages from before Kafka 0.11, and says what to do", func(t *testing.T) {
		if _, err := splitBatches(encode(t, 1)); !errors.As(err, new(*FatalError)) || !strings.Contains(err.Error(), "copy the records") {
			t.Errorf("got %v", err)
		}
	})
	t.Run("leaves a batch that is cut short for the next fetch", func(t *testing.T) {
		whole := encode(t, 2)
		if got := values(t, slices.Concat(whole, whole[:len(whole)-1])); got != "ab" {
			t.Errorf("got %q", got)
		}
	})
	t.Run("refuses one that is damaged", func(t *testing.T) {
		damaged := encode(t, 2)
		damaged[len(damaged)-2] ^= 1
		if _, err := splitBatches(damaged); err == nil {
			t.Error("it was read")
		}
	})
}
