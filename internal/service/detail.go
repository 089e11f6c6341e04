package service

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/schema"
)

// These fail only on bad options.
var (
	packer = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
		return encoder
	})
	streams = sync.Pool{New: func() any {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
		return encoder
	}}
	unpacker = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil)
		return decoder
	})
)

// takeDetail moves the explanation out of rec. That is stored apart, as JSON under zstd, since it is many times
// the answer's size and seldom read. It is packed as it is written, so that the JSON is never held whole.
func takeDetail(rec *schema.Recommendation) []byte {
	var packed bytes.Buffer
	stream := streams.Get().(*zstd.Encoder)
	defer streams.Put(stream)
	stream.Reset(&packed)
	fmt.Fprintf(stream, `{"gaps":%s,"curve":%s,"kept":`, event.JSON(rec.Gaps), event.JSON(rec.Curve))
	writeList(stream, rec.Kept)
	fmt.Fprint(stream, `,"dropped":`)
	writeList(stream, rec.Dropped)
	fmt.Fprint(stream, "}")
	_ = stream.Close() // it writes to memory

	rec.Kept = nil
	rec.Dropped = nil
	rec.Gaps = nil
	rec.Curve = nil
	return packed.Bytes()
}

// writeList writes JSON an item at a time, to a writer that cannot fail.
func writeList[T any](w io.Writer, list []T) {
	if list == nil {
		fmt.Fprint(w, "null")
		return
	}
	encoder := json.NewEncoder(w)
	fmt.Fprint(w, "[")
	for i := range list {
		if i > 0 {
			fmt.Fprint(w, ",")
		}
		if err := encoder.Encode(&list[i]); err != nil {
			panic(fmt.Sprintf("encoding a %T: %v", list[i], err))
		}
	}
	fmt.Fprint(w, "]")
}

func addDetail(rec *schema.Recommendation, packed []byte) error { return unpack(packed, rec) }

func pack(value any) []byte { return packer().EncodeAll(event.JSON(value), nil) }

func unpack(packed []byte, into any) error {
	unpacked, err := unpacker().DecodeAll(packed, nil)
	if err != nil {
		return err
	}
	return json.Unmarshal(unpacked, into)
}
