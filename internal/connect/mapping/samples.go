package mapping

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/charset"
	"github.com/winnow/winnow/internal/history/event"
)

// ReadSamples reads records from a file: one as it is in a topic, or JSON values one after another, or a list of them.
// Each is a record's value, or the whole of one as `kcat -J` prints it. topic is that of those which name none.
func ReadSamples(content []byte, topic string) (records []event.Record, err error) {
	unframed, err := event.Unframe(content, "")
	if err != nil || len(unframed) < len(content) {
		return []event.Record{{Topic: topic, Value: content}}, nil //nolint:nilerr // mapping it gives the error
	}
	text, err := charset.Decode(document.InMemory(content), "utf-8")
	if err != nil {
		return nil, errors.New("it is not JSON in UTF-8; Avro and Protobuf are not read")
	}
	decoder := json.NewDecoder(text)
	for {
		var raw json.RawMessage
		err := decoder.Decode(&raw)
		if errors.Is(err, io.EOF) && len(records) > 0 {
			return records, nil
		} else if errors.Is(err, io.EOF) {
			return nil, errors.New("it has no records; a tombstone is null")
		} else if err != nil {
			return nil, fmt.Errorf("record %d: it is not JSON: %w", len(records)+1, err)
		}
		samples := []json.RawMessage{raw}
		if raw[0] == '[' {
			samples = nil
			_ = json.Unmarshal(raw, &samples) // it has been read once
		}
		for _, sample := range samples {
			records = append(records, recordOf(sample, event.Record{Topic: topic, Offset: int64(len(records))}))
		}
	}
}

// dumped is a whole record, as kcat or rpk prints it.
type dumped struct {
	Topic               string
	Offset              *int64
	Millis              int64 `json:"ts"`
	Key, Value, Payload json.RawMessage
	Headers             json.RawMessage

	Partition, TSType, Broker, Timestamp any
}

func recordOf(sample json.RawMessage, r event.Record) event.Record {
	var whole dumped
	decoder := json.NewDecoder(bytes.NewReader(sample))
	decoder.DisallowUnknownFields()
	if decoder.Decode(&whole) != nil || whole.Topic == "" && whole.Key == nil || whole.Value == nil && whole.Payload == nil {
		r.Value = bytesOf(sample)
		return r
	}
	if whole.Offset != nil {
		r.Offset = *whole.Offset
	}
	if whole.Millis > 0 {
		r.Time = time.UnixMilli(whole.Millis)
	}
	r.Topic = cmp.Or(whole.Topic, r.Topic)
	r.Key = bytesOf(whole.Key)
	r.Value = append(bytesOf(whole.Value), bytesOf(whole.Payload)...)
	r.Headers = headersOf(whole.Headers)
	return r
}

// bytesOf takes a string for the bytes themselves, and null for none.
func bytesOf(raw json.RawMessage) []byte {
	var text string
	if json.Unmarshal(raw, &text) == nil {
		return []byte(text)
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, raw) // it has been read once, unless it is absent
	return compact.Bytes()
}

// headersOf reads an object, or kcat's list of names and values in turn.
func headersOf(raw json.RawMessage) map[string]string {
	headers := map[string]string{}
	var list []string
	if json.Unmarshal(raw, &list) != nil {
		_ = json.Unmarshal(raw, &headers) // none, if it is neither
	}
	for i := 0; i+1 < len(list); i += 2 {
		headers[list[i]] = list[i+1]
	}
	return headers
}
