package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/winnow/winnow/internal/history/event"
)

// Digest names a thing by its parts. Digests are stored, so this must not change.
func Digest(parts ...string) []byte {
	var b []byte
	for _, part := range parts {
		b = append(append(b, part...), 0)
	}
	sum := sha256.Sum256(b)
	return sum[:16]
}

// The coders' constructors fail only on bad options.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
		return encoder
	})
	streams = sync.Pool{New: func() any {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
		return encoder
	}}
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil)
		return decoder
	})
)

// Compress returns data as large values are stored, under zstd.
func Compress(data []byte) []byte { return compressor().EncodeAll(data, nil) }

// CompressStream is Compress for what write writes, which is never held whole.
func CompressStream(write func(io.Writer)) []byte {
	var packed bytes.Buffer
	stream := streams.Get().(*zstd.Encoder)
	defer streams.Put(stream)
	stream.Reset(&packed)
	write(stream)
	_ = stream.Close() // it writes to memory
	return packed.Bytes()
}

// Decompress undoes Compress.
func Decompress(packed []byte) ([]byte, error) { return decompressor().DecodeAll(packed, nil) }

// Pack returns a value as compressed JSON.
func Pack(value any) []byte { return Compress(event.JSON(value)) }

// Unpack reads what Pack wrote.
func Unpack(packed []byte, into any) error {
	unpacked, err := Decompress(packed)
	if err != nil {
		return err
	}
	return json.Unmarshal(unpacked, into)
}
