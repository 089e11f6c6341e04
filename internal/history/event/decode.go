// Package event reads and checks the CloudEvents that Winnow takes, from Kafka
// and HTTP alike, and writes the ones it sends.
package event

import (
	// This is encoding/json on the engine of its next version. Ingest takes a seventh longer without it.
	json "github.com/go-json-experiment/json/v1"

	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Limits on one event.
const (
	MaxBytes = 4 << 20
	MaxDepth = 32
)

// ErrTooLarge is wrapped by errors about a limit on size.
var ErrTooLarge = errors.New("too large")

// Checked is an event, with the fields of its data that the log is ordered by.
type Checked struct {
	schema.Event
	At time.Time // zero if the event has no time
	Subject
}

// Subject is what an event is about.
type Subject struct {
	Project string
	// Entity is the id of the test or requirement, or the name of the release.
	Entity    string
	Version   int64
	Overwrite bool
	Keep      ledger.Fields
	// Count, Replace and Failed come with the finish of an Import.
	Import  string
	Count   int
	Replace bool
	Failed  bool
	// Series, Run and Release come with a result, and Text and Title with a test. They are as in ledger.Header.
	Series  int64
	Run     int64
	Release int64
	Text    int64
	Title   int64
}

// IsOwn reports whether the event has one of Winnow's types.
func (c *Checked) IsOwn() bool { return strings.HasPrefix(c.Type, "winnow.") }

// Foreign reports whether the event is someone else's, and so to be ignored.
func (c *Checked) Foreign() bool { return c.Type != "" && !c.IsOwn() }

// Identified reports whether enough of a bad event was read to answer it.
func (c *Checked) Identified() bool {
	return errors.Join(suite.CheckID(c.Project), suite.CheckID(c.Source), suite.CheckID(c.ID)) == nil
}

// Decode reads an event: in binary mode if attribute("specversion") is set, else
// in structured mode. attribute may be nil. An error names the field at fault,
// and comes with as much of the event as could be read.
func Decode(body []byte, attribute func(name string) string) (Checked, error) {
	var c Checked
	var err error
	if attribute != nil && attribute("specversion") != "" {
		c.Event = schema.Event{
			SpecVersion: attribute("specversion"), ID: attribute("id"), Source: attribute("source"),
			Type: attribute("type"), Time: attribute("time"), Data: body,
		}
	} else {
		c.Event, err = structured(body)
	}
	if c.Foreign() {
		return c, nil
	}
	// The data is read whatever else is wrong, for the sake of its project.
	err = cmp.Or(err, c.checkEnvelope(), c.readData())
	return c, err
}

var errEnvelope = errors.New("not a CloudEvent")

func structured(body []byte) (schema.Event, error) {
	if len(bytes.TrimSpace(body)) == 0 {
		return schema.Event{}, fmt.Errorf("%w: it is empty (a null value deletes nothing; send %s)", errEnvelope, schema.TestDeleted)
	}
	var envelope struct {
		schema.Event
		Base64 *string `json:"data_base64"`
	}
	err := unmarshal(body, &envelope, "")
	switch {
	case errors.Is(err, ErrTooLarge):
	case err != nil:
		err = fmt.Errorf("%w: %w", errEnvelope, err)
	case envelope.Base64 != nil && envelope.Data != nil:
		err = fmt.Errorf("%w: it has both data and data_base64", errEnvelope)
	case envelope.Base64 != nil:
		if envelope.Data, err = base64.StdEncoding.DecodeString(*envelope.Base64); err != nil {
			envelope.Data, err = nil, fmt.Errorf("data_base64: %w", err)
		}
	}
	return envelope.Event, err
}

func (c *Checked) checkEnvelope() (err error) {
	if c.SpecVersion != "1.0" {
		return fmt.Errorf("specversion: %.40q is not \"1.0\"", c.SpecVersion)
	}
	if err := checkIDs("", "id", c.ID, "source", c.Source, "type", c.Type); err != nil {
		return err
	}
	if c.Time != "" {
		if c.At, err = time.Parse(time.RFC3339Nano, strings.ToUpper(c.Time)); err != nil {
			return fmt.Errorf("time: %.40q is not in RFC 3339, such as 2026-12-01T09:30:00Z", c.Time)
		}
	}
	return nil
}

// checkIDs takes pairs of a field's name and its value.
func checkIDs(prefix string, pairs ...string) error {
	for i := 0; i < len(pairs); i += 2 {
		if err := suite.CheckID(pairs[i+1]); err != nil {
			return fmt.Errorf("%s%s: %w", prefix, pairs[i], err)
		}
	}
	return nil
}

// unmarshal is json.Unmarshal within the limits, with errors that name the field after prefix.
func unmarshal(data []byte, into any, prefix string) error {
	if len(data) > MaxBytes {
		return fmt.Errorf("%s%w: %d bytes, and the limit is %d", wholeOf(prefix), ErrTooLarge, len(data), MaxBytes)
	}
	return unmarshalAnySize(data, into, prefix)
}

// wholeOf turns the prefix of fields, such as "data.", into one for the whole.
func wholeOf(prefix string) string { return strings.Replace(prefix, ".", ": ", 1) }

func unmarshalAnySize(data []byte, into any, prefix string) error {
	whole := wholeOf(prefix)
	// Data counts its envelope's level in every mode, since it has one once it is sent on to Kafka.
	if TooDeep(data, MaxDepth-strings.Count(prefix, ".")) {
		return fmt.Errorf("%s%w: nested more than %d levels deep", whole, ErrTooLarge, MaxDepth)
	}
	err := json.Unmarshal(data, into)
	var mismatch *json.UnmarshalTypeError
	var syntax *json.SyntaxError
	switch {
	case errors.As(err, &syntax):
		return fmt.Errorf("%sinvalid JSON at byte %d: %w", whole, syntax.Offset+1, err)
	case errors.As(err, &mismatch) && mismatch.Field == "":
		return fmt.Errorf("%smust be a JSON object", whole)
	case errors.As(err, &mismatch):
		return fmt.Errorf("%s%s: must be %s, not %.40s", prefix, mismatch.Field, kindName(mismatch.Type), mismatch.Value)
	case err != nil:
		return fmt.Errorf("%s%w", prefix, err)
	case !utf8.Valid(data):
		return fmt.Errorf("%sis not valid UTF-8", whole)
	}
	return nil
}

func kindName(t reflect.Type) string {
	return map[reflect.Kind]string{
		reflect.String: "text", reflect.Slice: "a list", reflect.Map: "an object", reflect.Struct: "an object", reflect.Bool: "true or false",
		reflect.Int: "a whole number", reflect.Int64: "a whole number", reflect.Float64: "a number",
	}[t.Kind()]
}

// TooDeep reports whether JSON nests more than limit levels.
func TooDeep(data []byte, limit int) bool {
	if bytes.Count(data, []byte("{"))+bytes.Count(data, []byte("[")) <= limit {
		return false
	}
	depth, quoted := 0, false
	for i := 0; i < len(data) && depth <= limit; i++ {
		switch c := data[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > limit
}
