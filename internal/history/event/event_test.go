package event

import (
	"encoding/base64"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func envelope(eventType, rest string) string {
	return `{"specversion": "1.0", "id": "1", "source": "s", "type": "` + eventType + `"` + rest + `}`
}

func with(eventType, fields string) string {
	return envelope(eventType, `, "data": {"project": "p", `+fields+`}`)
}

func upsert(fields string) string  { return with(schema.TestUpserted, `"id": "T", `+fields) }
func release(fields string) string { return with(schema.ReleaseRequested, `"release": "r", `+fields) }
func nested(n int) string          { return strings.Repeat("[", n) + strings.Repeat("]", n) }

func inBinaryMode(eventType string) func(string) string {
	return func(name string) string {
		return map[string]string{"specversion": "1.0", "id": "1", "source": "s", "type": eventType}[name]
	}
}

var good = upsert(`"title": "x"`)

// bad has events, and what the error of each must say.
var bad = [][2]string{
	{"", "it is empty"},
	{"{", "invalid JSON at byte"},
	{"[]", "must be a JSON object"},
	{"null", "specversion: "},
	{strings.Replace(good, `"1.0"`, `"0.3"`, 1), "specversion: "},
	{strings.Replace(good, `"1"`, `1`, 1), ": id: must be text, not number"},
	{strings.Replace(good, `"s"`, `" "`, 1), "source: is empty"},
	{envelope("", ""), "type: is empty"},
	{with("winnow.test.upsert", `"id": "T"`), `type: "winnow.test.upsert" is not an event`},
	{envelope(schema.TestDeleted, `, "time": "today"`), "time: "},
	{envelope(schema.TestDeleted, ""), "data: is missing"},
	{envelope(schema.TestDeleted, `, "data": "x"`), "data: must be a JSON object"},
	{envelope(schema.TestDeleted, `, "data": {"id": "T"}`), "data.project: is empty"},
	{envelope(schema.TestDeleted, `, "data_base64": "?"`), "data_base64: "},
	{envelope(schema.TestDeleted, `, "data_base64": "e30=", "data": {}`), "both data and data_base64"},
	{with(schema.TestUpserted, `"id": "a\u0000b"`), "data.id: "},
	{with(schema.TestUpserted, `"id": "`+strings.Repeat("я", 513)+`"`), "data.id: has 1026 bytes"},
	{upsert("\"title\": \"\xff\""), "is not valid UTF-8"},
	{upsert(`"title": 7`), "data.title: must be text, not number"},
	{upsert(`"steps": [1]`), "data.steps: must be text, or a list"},
	{upsert(`"requirements": "R-1"`), "data.requirements: must be a list"},
	{upsert(`"requirements": ["R-1", ""]`), "data.requirements[1]: is empty"},
	{upsert(`"labels": ["\n"]`), "data.labels[0]: "},
	{upsert(`"seconds": -1`), "data.seconds: "},
	{upsert(`"seconds": 1e999`), "data.seconds: "},
	{upsert(`"version": 1.5`), "data.version: must be a whole number"},
	{upsert(`"version": -1`), "data.version: "},
	{upsert(`"import": " "`), "data.import: "},
	{with(schema.RequirementUpserted, `"id": "R", "min_tests": -1`), "data.min_tests: "},
	{with(schema.ResultRecorded, `"test": "T", "status": "ok"`), "data.status: "},
	{with(schema.ResultRecorded, `"status": "passed"`), "data.test: "},
	{with(schema.ImportFinished, `"import": "i"`), "data.count: "},
	{with(schema.ProjectConfigured, `"strategy": "best"`), "data.strategy: "},
	{with(schema.ReleaseRequested, `"budget": "1"`), "data.release: "},
	{release(`"budget": "150%"`), "data.budget: "},
	{release(`"budget": 50`), "data.budget: must be text"},
	{release(`"keep_failed": "yes"`), "data.keep_failed: must be true or false"},
	{release(`"options": {"dim": []}`), "data.options.dim: "},
	{release(`"pin": ["T"], "exclude": ["T"]`), "data.pin: "},
}

func TestErrorsNameTheField(t *testing.T) {
	for _, c := range bad {
		if _, err := Decode([]byte(c[0]), nil); err == nil || !strings.Contains(err.Error(), c[1]) || errors.Is(err, ErrTooLarge) {
			t.Errorf("%.200s\ngave %v\nwant %s", c[0], err, c[1])
		}
	}
}

func TestLimits(t *testing.T) {
	deep := func(n int) string { return `{"project": "p", "id": "T", "x": ` + nested(n) + `}` }
	for name, c := range map[string]struct {
		body      string
		attribute func(string) string
		want      error
	}{
		"text at the limit":      {upsert(`"steps": "` + strings.Repeat("x", suite.MaxText) + `"`), nil, nil},
		"text":                   {upsert(`"title": "x", "steps": "` + strings.Repeat("x", suite.MaxText) + `"`), nil, ErrTooLarge},
		"bytes":                  {good + strings.Repeat(" ", MaxBytes), nil, ErrTooLarge},
		"depth at the limit":     {upsert(`"x": ` + nested(MaxDepth-2)), nil, nil},
		"depth":                  {upsert(`"x": ` + nested(MaxDepth-1)), nil, ErrTooLarge},
		"binary at the limit":    {deep(MaxDepth - 2), inBinaryMode(schema.TestDeleted), nil},
		"binary, with its level": {deep(MaxDepth - 1), inBinaryMode(schema.TestDeleted), ErrTooLarge},
		"brackets in text":       {upsert(`"title": "\"` + nested(100) + `"`), nil, nil},
	} {
		if _, err := Decode([]byte(c.body), c.attribute); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestModesReadAlike(t *testing.T) {
	const data = `{"project": "p", "id": "T", "version": 3, "steps": [{"action": "a", "expected": "b"}], "unknown": 1}`
	want := Checked{
		Event:   schema.Event{SpecVersion: "1.0", ID: "1", Source: "s", Type: schema.TestUpserted, Data: []byte(data)},
		Subject: Subject{Project: "p", Entity: "T", Version: 3, Text: ledger.Fingerprint("a\nb")},
	}
	for body, attribute := range map[string]func(string) string{
		data: inBinaryMode(schema.TestUpserted),
		envelope(schema.TestUpserted, `, "data": `+data):                                                        nil,
		envelope(schema.TestUpserted, `, "data_base64": "`+base64.StdEncoding.EncodeToString([]byte(data))+`"`): nil,
	} {
		if got, err := Decode([]byte(body), attribute); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", body, got, err)
		}
	}
	if value, _ := Value(want.Type, want.Data); value.(suite.Test).Steps != "a\nb" {
		t.Errorf("got %+v", value)
	}
	timed, err := Decode([]byte(good[:len(good)-1]+`, "time": "2026-12-01t10:30:00+01:00"}`), nil)
	if err != nil || !timed.At.Equal(time.Date(2026, 12, 1, 9, 30, 0, 0, time.UTC)) {
		t.Errorf("got %v, %v", timed.At, err)
	}
}

func TestForeignEventsAreNotChecked(t *testing.T) {
	if e, err := Decode([]byte(`{"type": "com.example.built", "id": 7}`), nil); err != nil || !e.Foreign() {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestABadRequestCanStillBeAnswered(t *testing.T) {
	if e, err := Decode([]byte(release(`"budget": 50`)), nil); err == nil || !e.Identified() || e.Entity != "r" {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestImport(t *testing.T) {
	changes := Update{Deleted: []string{"old"}, Suite: suite.Suite{
		Tests: []suite.Test{{ID: "T"}}, Requirements: []suite.Requirement{{ID: "R"}}, Results: []suite.Result{{Test: "T", Status: suite.Passed}},
	}}
	var types []string
	var last Checked
	for i, e := range Import("s", "p", "i", changes) {
		var err error
		if last, err = Decode(JSON(e), nil); err != nil || e.Type != schema.ResultRecorded && e.ID != fmt.Sprint("i-", i) {
			t.Errorf("%s: %v", JSON(e), err)
		}
		types = append(types, e.Type)
	}
	want := []string{schema.ImportStarted, schema.RequirementUpserted, schema.TestUpserted, schema.TestDeleted, schema.ResultRecorded, schema.ImportFinished}
	if !slices.Equal(types, want) || last.Count != 2 {
		t.Errorf("got %v, with a count of %d", types, last.Count)
	}
	if alone := Import("s", "p", "i", Update{Suite: suite.Suite{Results: changes.Results}}); len(alone) != 1 {
		t.Errorf("a result alone took %d events", len(alone))
	}
}

func ids(prefix string, n int) (list []string) {
	for i := range n {
		list = append(list, fmt.Sprint(prefix, i))
	}
	return list
}

func TestSplit(t *testing.T) {
	whole := schema.Recommendation{Release: "r", Request: &schema.Request{ID: "1"}, Selected: ids(`Тест "`, 500), Warnings: ids("w", 3)}
	whole.Requirements.Untested, whole.Requirements.Missed = ids("U", 100), ids("M", 100)
	whole.Method.Pin, whole.Method.Exclude = ids("P", 100), ids("X", 100)
	size := len(JSON(whole))
	if parts := Split(whole, size); len(parts) != 1 || !reflect.DeepEqual(parts[0], whole) {
		t.Errorf("one that fits came in %d parts", len(parts))
	}
	for limit := size - 1; limit > 500; limit -= 97 {
		parts := Split(whole, limit)
		joined := parts[0]
		joined.Part, joined.Parts = 0, 0
		for i, part := range parts {
			if n := len(JSON(part)); n > limit || part.Part != i+1 || part.Parts != len(parts) || part.Selected == nil || part.Request != whole.Request {
				t.Fatalf("limit %d: part %d has %d bytes: %s", limit, i+1, n, JSON(part))
			}
			for _, l := range lists {
				if i > 0 {
					l.spread(&part, func(int) *schema.Recommendation { return &joined })
				}
			}
		}
		if !reflect.DeepEqual(joined, whole) {
			t.Fatalf("limit %d: the parts do not join to the whole", limit)
		}
	}
}

func TestSplitDoesNotRepeatWhatCannotFit(t *testing.T) {
	whole := schema.Recommendation{Selected: ids("T", 500)}
	whole.Method.ScopeRequirements = ids("R", 500)
	if parts := Split(whole, 1000); len(parts) != 1 {
		t.Errorf("got %d parts, each too large", len(parts))
	}
}

// An event that is taken must be safe to store, readable later, and taken again from Kafka.
func FuzzDecode(f *testing.F) {
	for _, c := range bad {
		f.Add([]byte(c[0]), "")
	}
	f.Add([]byte(good), "")
	for eventType := range readers {
		f.Add([]byte(`{"project": "p", "id": "T", "test": "T", "status": "passed", "release": "r", "import": "i", "count": 1,
			"steps": [{"action": "a"}], "budget": "8h", "options": {"a": 1}, "min_tests": null}`), eventType)
	}
	f.Fuzz(func(t *testing.T, body []byte, binaryType string) {
		var attribute func(string) string
		if binaryType != "" {
			attribute = inBinaryMode(binaryType)
		}
		e, err := Decode(body, attribute)
		if err != nil || e.Foreign() {
			return
		}
		if !e.Identified() || e.Version < 0 || e.Entity != "" && suite.CheckID(e.Entity) != nil {
			t.Fatalf("took %+v", e)
		}
		if _, err := Value(e.Type, e.Data); err != nil {
			t.Fatalf("its value cannot be read: %v", err)
		}
		again, err := Decode(JSON(e.Event), nil)
		if again.Data = e.Data; err != nil || !reflect.DeepEqual(again, e) {
			t.Fatalf("sent on, %+v became %+v, %v", e, again, err)
		}
	})
}

func TestAnEarlierVersionsEventWithAFieldOfAnotherTypeStillReads(t *testing.T) {
	value, err := Value(schema.ReleaseRequested, []byte(`{"release": "1", "changes": 12, "confidence": 0.9, "budget": "3"}`))
	if request, _ := value.(schema.Release); err != nil || request.Budget != "3" || request.Changes != nil {
		t.Errorf("got %+v, %v", value, err)
	}
}
