package consumer

import (
	"fmt"
	"testing"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
)

func batch(producer, base int64, offsets ...int64) protocol.RecordReader {
	var records []protocol.Record
	for _, offset := range offsets {
		records = append(records, protocol.Record{Offset: offset})
	}
	return &protocol.RecordBatch{Attributes: protocol.Transactional, ProducerID: producer, BaseOffset: base, Records: protocol.NewRecordReader(records...)}
}

func marker(producer, offset int64) protocol.RecordReader {
	return &protocol.ControlBatch{ProducerID: producer, BaseOffset: offset, Records: protocol.NewRecordReader(protocol.Record{Offset: offset})}
}

// These are answers that a broker gives only now and then, as after compaction.
func TestCommitted(t *testing.T) {
	for name, c := range map[string]struct {
		from    int64
		aborted []fetch.ResponseTransaction
		batches []protocol.RecordReader
		want    string
	}{
		"nothing yet":                {from: 5, want: "[] then 5"},
		"records before the offset":  {from: 5, batches: []protocol.RecordReader{batch(1, 3, 3, 4, 5, 6)}, want: "[5 6] then 7"},
		"an empty batch":             {from: 5, batches: []protocol.RecordReader{batch(1, 8)}, want: "[] then 9"},
		"a batch that lost its tail": {from: 5, batches: []protocol.RecordReader{batch(1, 3, 3, 4)}, want: "[] then 6"},
		"interleaved producers": {
			from: 2, aborted: []fetch.ResponseTransaction{{ProducerID: 1, FirstOffset: 0}},
			batches: []protocol.RecordReader{batch(1, 2, 2), batch(2, 3, 3), marker(1, 4), batch(1, 5, 5), marker(2, 6), marker(1, 7)},
			want:    "[3 5] then 8",
		},
	} {
		response := &fetch.ResponsePartition{AbortedTransactions: c.aborted, RecordSet: protocol.RecordSet{Records: &protocol.RecordStream{Records: c.batches}}}
		f, err := committed(response, c.from)
		var offsets []int64
		for _, r := range f.records {
			offsets = append(offsets, r.Offset)
		}
		if got := fmt.Sprint(offsets, " then ", f.next); err != nil || got != c.want {
			t.Errorf("%s: got %s, %v; want %s", name, got, err, c.want)
		}
	}
}
