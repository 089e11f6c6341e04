package consumer

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/segmentio/kafka-go/compress"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/winnow/winnow/internal/history/event"
)

const (
	// maxRecord is the largest record that is read whole. Of a larger one, only keptOfLarge bytes are.
	maxRecord   = 2 * event.MaxBytes
	keptOfLarge = 64 << 10
	// maxWindow is the most that zstd may hold of a batch: what its highest level uses.
	maxWindow = 128 << 20
)

// batch is a record batch, still compressed.
type batch struct{ kmsg.RecordBatch }

func (b batch) attributes() protocol.Attributes { return protocol.Attributes(b.Attributes) }

func (b batch) lastOffset() int64 { return b.FirstOffset + int64(b.LastOffsetDelta) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// batchFormat is the magic byte of the batches that Kafka has written since 0.11.
const batchFormat = 2

// splitBatches reads the batches of a fetch, of which the last may be cut short.
func splitBatches(data []byte) (batches []batch, err error) {
	const lengthAt, lengthEnd, magicAt, checkedFrom = 8, 12, 16, 21
	for len(data) > magicAt {
		size := lengthEnd + int(binary.BigEndian.Uint32(data[lengthAt:]))
		if size > len(data) {
			break
		}
		raw := data[:size]
		var b batch
		b.FirstOffset = int64(binary.BigEndian.Uint64(raw))
		if data[magicAt] < batchFormat {
			return nil, fatalf("the record at offset %d has the format of Kafka 0.10 or earlier, which Winnow does not read: "+
				"copy the records to a new topic, and serve that", b.FirstOffset)
		}
		if b.ReadFrom(raw) != nil || crc32.Checksum(raw[checkedFrom:], castagnoli) != uint32(b.CRC) {
			return nil, fmt.Errorf("the batch at offset %d is damaged", b.FirstOffset)
		}
		batches = append(batches, b)
		data = data[size:]
	}
	return batches, nil
}

// records decompresses one record at a time.
func (b batch) records() iter.Seq2[event.Record, error] {
	return func(yield func(event.Record, error) bool) {
		if err := b.eachRecord(func(r event.Record) bool { return yield(r, nil) }); err != nil {
			yield(event.Record{}, fmt.Errorf("the batch at offset %d: %w", b.FirstOffset, err))
		}
	}
}

func (b batch) eachRecord(visit func(event.Record) bool) error {
	if b.NumRecords == 0 {
		return nil
	}
	plain, err := b.decompress()
	if err != nil {
		return err
	}
	defer plain.Close()
	reader := bufio.NewReader(plain)
	for range b.NumRecords {
		record, err := b.readRecord(reader)
		if err != nil || !visit(record) {
			return err
		}
	}
	return nil
}

func (b batch) decompress() (io.ReadCloser, error) {
	stored := bytes.NewReader(b.Records)
	switch compression := b.attributes().Compression(); {
	case compression == compress.None:
		return io.NopCloser(stored), nil
	case compression == compress.Zstd:
		decoder, err := zstd.NewReader(stored, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		return decoder.IOReadCloser(), nil
	case compression.Codec() == nil:
		return nil, fmt.Errorf("its compression %d is not known", compression)
	default:
		return compression.Codec().NewReader(stored), nil
	}
}

var errRecord = errors.New("a record is damaged")

func (b batch) readRecord(reader *bufio.Reader) (event.Record, error) {
	size, err := binary.ReadVarint(reader)
	if err != nil || size < 0 {
		return event.Record{}, errors.Join(errRecord, err)
	}
	if size > maxRecord {
		return b.skimRecord(reader, size)
	}
	raw := binary.AppendVarint(make([]byte, 0, binary.MaxVarintLen32+size), size)
	body := raw[len(raw):][:size]
	if _, err := io.ReadFull(reader, body); err != nil {
		return event.Record{}, err
	}
	var r kmsg.Record
	if err := r.ReadFrom(raw[:len(raw)+len(body)]); err != nil {
		return event.Record{}, errors.Join(errRecord, err)
	}
	record := b.locate(r.TimestampDelta64, int64(r.OffsetDelta))
	record.Key = r.Key
	record.Value = r.Value
	for _, header := range r.Headers {
		record.Headers[header.Key] = string(header.Value)
	}
	return record, nil
}

// skimRecord reads the place and the first bytes of a record that is too large, and passes over the rest.
func (b batch) skimRecord(reader *bufio.Reader, size int64) (event.Record, error) {
	head := make([]byte, keptOfLarge)
	if _, err := io.ReadFull(reader, head); err != nil {
		return event.Record{}, err
	}
	if _, err := io.CopyN(io.Discard, reader, size-keptOfLarge); err != nil {
		return event.Record{}, err
	}
	fields := bytes.NewBuffer(head[1:]) // past its attributes
	timeDelta, timeErr := binary.ReadVarint(fields)
	offsetDelta, offsetErr := binary.ReadVarint(fields)
	keySize, keyErr := binary.ReadVarint(fields)
	record := b.locate(timeDelta, offsetDelta)
	record.Oversize = size
	record.Key = fields.Next(int(min(max(keySize, 0), keptOfLarge)))
	if _, err := binary.ReadVarint(fields); err == nil {
		record.Value = fields.Bytes()
	}
	return record, errors.Join(timeErr, offsetErr, keyErr)
}

func (b batch) locate(timeDelta, offsetDelta int64) event.Record {
	return event.Record{
		Offset:  b.FirstOffset + offsetDelta,
		Time:    time.UnixMilli(b.FirstTimestamp + timeDelta),
		Headers: map[string]string{},
	}
}
