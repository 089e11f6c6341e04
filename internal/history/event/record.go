package event

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

// Record is one record of a Kafka topic.
type Record struct {
	Topic      string
	Offset     int64
	Time       time.Time
	Key, Value []byte
	Headers    map[string]string
	// Oversize is the length of a record that was too large to read. Key and Value then have only its start.
	Oversize int64
}

// Refusal is the error of a broker that is up, and will not take an event. Any other error is an outage.
type Refusal struct {
	Cause error
	// EventBytes is the largest event that it would take, if size is the cause.
	EventBytes int
}

func (r *Refusal) Error() string { return r.Cause.Error() }
func (r *Refusal) Unwrap() error { return r.Cause }

// ContentType returns the record's header of that name, in any letter case.
func (r *Record) ContentType() string {
	for name, value := range r.Headers {
		if strings.EqualFold(name, "content-type") {
			return value
		}
	}
	return ""
}

// Decode reads the record as a CloudEvent.
func (r *Record) Decode() (Checked, error) {
	contentType := r.ContentType()
	value, problem := Unframe(r.Value, contentType)
	c, err := DecodeAs(contentType, value, func(name string) string { return r.Headers["ce_"+name] })
	if problem != nil && !c.Foreign() {
		return c, problem
	}
	return c, err
}

// DecodeAs is Decode for a message with a content type, which decides its mode.
func DecodeAs(contentType string, body []byte, attribute func(name string) string) (Checked, error) {
	media := strings.ToLower(strings.TrimSpace(contentType))
	if !strings.HasPrefix(media, "application/cloudevents") {
		return Decode(body, attribute)
	}
	if strings.HasPrefix(media, "application/cloudevents-batch") {
		return Checked{}, errors.New("a batch of CloudEvents, which Kafka's binding does not have: send a record for each")
	}
	c, err := Decode(body, nil)
	// Some producers give every event this type, and earlier versions took those.
	if c.SpecVersion == "" && attribute("specversion") != "" {
		return Decode(body, attribute)
	}
	return c, err
}

const onlyJSON = "and Winnow reads only JSON: have the producer use a JSON converter or JSON Schema"

// Unframe takes Schema Registry's prefix off a key or a value. It refuses Avro and Protobuf.
func Unframe(data []byte, contentType string) ([]byte, error) {
	const prefixBytes = 5
	media := strings.ToLower(contentType)
	switch {
	case strings.Contains(media, "avro") || bytes.HasPrefix(data, []byte("Obj\x01")) || bytes.HasPrefix(data, []byte("\xC3\x01")):
		return nil, errors.New("it is Avro, " + onlyJSON)
	case strings.Contains(media, "protobuf"):
		return nil, errors.New("it is Protobuf, " + onlyJSON)
	case len(data) <= prefixBytes || data[0] != 0 || data[1] > math.MaxInt8: // no schema has a negative id
		return data, nil
	case !isJSON(data[prefixBytes:]):
		schemaID := binary.BigEndian.Uint32(data[1:])
		return nil, fmt.Errorf("it is Avro or Protobuf, of schema %d in a Schema Registry, %s", schemaID, onlyJSON)
	}
	return data[prefixBytes:], nil
}

// isJSON is also true of broken JSON, so that its error says where it breaks.
func isJSON(data []byte) bool {
	return json.Valid(data) || jsonStart.Match(data)
}

var jsonStart = regexp.MustCompile(`^\s*\{\s*"[\w$@-]+"\s*:`)
