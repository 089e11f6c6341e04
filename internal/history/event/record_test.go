package event

import (
	"strings"
	"testing"
)

func TestARecordsMode(t *testing.T) {
	const (
		deletion   = `{"project":"p","id":"T1"}`
		structured = `{"specversion":"1.0","id":"body","source":"s","type":"winnow.test.deleted","data":` + deletion + `}`
		prefix     = "\x00\x00\x00\x00\x2A"
	)
	for name, c := range map[string]struct {
		contentType, value string
		hasAttributes      bool
		wantID, fails      string
	}{
		"structured, with attributes too":    {"Application/CloudEvents+JSON; charset=UTF-8", structured, true, "body", ""},
		"structured, said to be plain JSON":  {"application/json", structured, false, "body", ""},
		"binary":                             {"application/json", deletion, true, "header", ""},
		"binary, with no content type":       {"", deletion, true, "header", ""},
		"binary, said to be structured":      {"application/cloudevents+json", deletion, true, "header", ""},
		"structured, from a Schema Registry": {"", prefix + structured, false, "body", ""},
		"binary, from a Schema Registry":     {"", prefix + deletion, true, "header", ""},
		"broken, from a Schema Registry":     {"", prefix + deletion[:15], false, "", "invalid JSON"},
		"Avro from a Schema Registry":        {"", prefix + "\x02p\x04T1", false, "", "Avro or Protobuf, of schema 42"},
		"Avro by its content type":           {"application/cloudevents+avro", "\x02p", false, "", "it is Avro"},
		"Protobuf by its content type":       {"application/protobuf", "\x0A\x01p", true, "header", "it is Protobuf"},
		"a batch":                            {"application/cloudevents-batch+json", "[" + structured + "]", false, "", "a record for each"},
	} {
		t.Run(name, func(t *testing.T) {
			r := Record{Value: []byte(c.value), Headers: map[string]string{"Content-Type": c.contentType}}
			if c.hasAttributes {
				r.Headers["ce_specversion"] = "1.0"
				r.Headers["ce_id"] = "header"
				r.Headers["ce_source"] = "s"
				r.Headers["ce_type"] = "winnow.test.deleted"
			}
			e, err := r.Decode()
			if (err != nil) != (c.fails != "") || err != nil && !strings.Contains(err.Error(), c.fails) {
				t.Fatalf("error = %v, want %q", err, c.fails)
			}
			if e.ID != c.wantID || err == nil && e.Entity != "T1" {
				t.Errorf("read the event %q about %q, want %q about T1", e.ID, e.Entity, c.wantID)
			}
		})
	}
}
