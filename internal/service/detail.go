package service

import (
	"encoding/json"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/schema"
)

// detail is the explanation of an answer. It is stored apart, as JSON under zstd,
// since it is many times the answer's size and seldom read.
type detail struct {
	Kept    []schema.Kept    `json:"kept"`
	Dropped []schema.Dropped `json:"dropped"`
	Gaps    *schema.Gaps     `json:"gaps"`
	Curve   []schema.Point   `json:"curve"`
}

// These fail only on bad options.
var (
	packer = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
		return encoder
	})
	unpacker = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil)
		return decoder
	})
)

// takeDetail moves the explanation out of rec.
func takeDetail(rec *schema.Recommendation) []byte {
	d := detail{rec.Kept, rec.Dropped, rec.Gaps, rec.Curve}
	rec.Kept = nil
	rec.Dropped = nil
	rec.Gaps = nil
	rec.Curve = nil
	return pack(d)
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
