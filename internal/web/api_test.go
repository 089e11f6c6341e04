package web

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func TestRoutesAreThoseOfOpenAPI(t *testing.T) {
	t.Parallel()
	var served, documented []string
	for pattern := range newSite(t, service.Config{}).routes() {
		if _, path, _ := strings.Cut(pattern, " "); isAPI(path) {
			served = append(served, pattern)
		}
	}
	for path := range dig(openAPI(), "paths") {
		for method := range dig(openAPI(), "paths", path) {
			documented = append(documented, strings.ToUpper(method)+" "+path)
		}
	}
	slices.Sort(served)
	if slices.Sort(documented); !slices.Equal(served, documented) {
		t.Errorf("served:     %q\ndocumented: %q", served, documented)
	}
}

func TestLifeOfARelease(t *testing.T) {
	t.Parallel()
	const p = "GET /v1/projects/brakes"
	s := newSite(t, service.Config{})
	s.want(200, "GET /v1/projects", "")
	for _, path := range []string{"", "/tests", "/draft", "/releases/1", "/releases/1/verify", "/releases/1/compare?with=2"} {
		s.want(404, p+path, "")
	}
	s.post(sample("brakes", 20)...)
	s.post(request("a", "brakes", "1", "25%"), request("b", "brakes", "2", "50%"), request("c", "brakes", "2", "5m"), request("d", "empty", "1", ""))
	s.want(202, p+"/releases/1", "")
	s.want(202, p+"/draft", "")
	s.want(409, p+"/releases/1/verify", "")
	s.want(409, p+"/releases/1/compare?with=2", "")
	s.want(200, p+"/releases", "")

	s.run()
	plain := read[schema.Recommendation](s, s.await(200, p+"/releases/1"))
	if len(plain.Selected) != 5 || plain.Requirements.Covered != 3 || plain.Dropped != nil {
		t.Errorf("got %+v", plain)
	}
	explained := read[schema.Recommendation](s, s.want(200, p+"/releases/1?explain=true", ""))
	if len(explained.Dropped) != 15 || len(explained.Kept) != 5 || explained.Gaps == nil {
		t.Errorf("got %+v", explained)
	}
	for _, d := range explained.Dropped {
		if !slices.Contains(plain.Selected, d.Nearest) || len(d.Steps) == 0 {
			t.Errorf("dropped %+v", d)
		}
	}
	for query, budget := range map[string]string{"": "5m", "?request=b": "50%"} {
		if got := read[schema.Recommendation](s, s.await(200, p+"/releases/2"+query)); got.Budget != budget {
			t.Errorf("%q has the budget %s", query, got.Budget)
		}
	}
	s.want(404, p+"/releases/2?request=a", "")
	if f := read[schema.Failure](s, s.await(422, "GET /v1/projects/empty/releases/1")); f.Code != schema.CodeNoTests {
		t.Errorf("got %+v", f)
	}
	for _, format := range report.Formats {
		status := 200
		if report.IsForRunner(format) {
			status = 422 // no test has a location
		}
		s.want(status, p+"/releases/1?format="+format, "")
	}
	s.want(400, p+"/releases/1?format=pdf", "")
	s.want(400, p+"/releases/2/compare", "")
	if c := read[report.Comparison](s, s.want(200, p+"/releases/2/compare?with=1&request=b", "")); c.Same != 5 || len(c.Added) != 5 || len(c.Removed) != 0 {
		t.Errorf("got %+v", c)
	}
	s.await(200, p+"/draft?explain=true")
	if c := read[store.Counts](s, s.want(200, p, "")); c.Tests != 20 || c.Requirements != 3 {
		t.Errorf("got %+v", c)
	}
	s.post(upsert("brakes", "later"))
	if v := read[api.Verdict](s, s.want(200, p+"/releases/1/verify", "")); !v.Verified {
		t.Errorf("got %+v", v)
	}
	s.want(202, p+"/imports/nightly", "")
	s.post(event.Import("test", "brakes", "nightly", event.Update{Deleted: []string{"later"}})...)
	s.post(maintain("brakes", "glove"))
	s.until("the model is trained", func() bool { return s.do(p+"/models/glove/vectors", "").Code == 200 })
	for _, line := range []string{p + "/models", p + "/vocabulary", p + "/replay", p + "/limits", p + "/defaults", p + "/imports/nightly", p + "/tests", p + "/releases", "GET /v1/status", "GET /v1/dead-letters", "GET /healthz", "GET /readyz", "GET /metrics"} {
		s.want(200, line, "")
	}
	s.want(200, p+"/inventory", "")
	s.want(200, p+"/tests/T-1", "")
	s.want(200, p+"/review", "")
	s.want(200, p+"/words", "")
	s.want(200, p+"/releases/1/progress", "")
	s.want(200, p+"/sources/test", "")
	for pattern := range s.routes() {
		if path, gets := strings.CutPrefix(pattern, "GET "); gets && isAPI(path) && !s.seen[pattern+" 200"] {
			t.Errorf("no answer of %s was held to the document", pattern)
		}
	}
}

func TestModesOfEvents(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	binary := []string{"ce-specversion", "1.0", "ce-id", `"a b"`, "ce-source", "%D0%B6", "ce-type", schema.ReleaseRequested}
	s.want(202, "POST /v1/events", `{"project": "p", "release": "1"}`, binary...)
	s.want(202, "POST /v1/events", `{"project": "p", "release": "1"}`, append(binary, "Content-Type", "")...)
	s.want(400, "POST /v1/events", `{"project": "p"}`, binary...)
	s.want(400, "POST /v1/events", `{"project": "p", "release": "1"}`, append(binary, "ce-id", "%00")...)
	got := read[map[string][]api.ReleaseSummary](s, s.want(200, "GET /v1/projects/p/releases", ""))["releases"]
	if len(got) != 1 || got[0].Request != (schema.Request{Source: "ж", ID: "a b"}) {
		t.Errorf("got %+v", got)
	}
	structured := []string{"Content-Type", "application/cloudevents+json; charset=utf-8"}
	s.want(202, "POST /v1/events", encode(upsert("p", "A")), structured...)
	s.want(202, "POST /v1/events", encode(upsert("p", "A")), slices.Concat(binary, structured)...)
	s.want(202, "POST /v1/events", encode([]any{upsert("p", "B"), map[string]string{"type": "com.example.built"}}), "Content-Type", batchType)
	if ids := read[map[string][]string](s, s.want(200, "GET /v1/projects/p/tests", ""))["tests"]; !slices.Equal(ids, []string{"A", "B"}) {
		t.Errorf("got %q", ids)
	}
}

func TestAnyNameHasAnAddress(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	for _, name := range []string{"a/b", "50% ?#", ".", "..", "Тормоза"} {
		s.post(request("1", name, name, ""))
		s.want(202, "GET "+api.Path(name, "releases", name), "")
	}
}

func TestAnOutageKeepsItsCause(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	_ = s.store.Close()
	for _, line := range []string{"GET /readyz", "GET /v1/projects", "POST /v1/events", "GET /"} {
		if r := s.want(503, line, encode(upsert("p", "T"))); r.has("sql") {
			t.Errorf("%s says %s", line, r.Body)
		}
	}
	s.want(200, "GET /healthz", "")
}

// broker is one partition, which its service has always read to the end.
type broker struct {
	mu        sync.Mutex
	service   *service.Service
	next      int64
	published map[string][][]byte // by channel of asyncapi.yaml
}

func (b *broker) Send(ctx context.Context, _ string, events [][]byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	from := b.next
	var records []event.Record
	for _, value := range events {
		records = append(records, event.Record{Offset: b.next, Time: time.Now(), Value: value})
		b.next++
	}
	return b.service.Ingest.Consume(ctx, store.Stretch{From: place(from), Next: b.next}, records)
}

func place(next int64) store.Place {
	return store.Place{Offset: store.Offset{Topic: "in", Next: next}}
}

func (b *broker) EventBytes(context.Context, string) (int, error) { return 1 << 20, nil }

func (b *broker) Publish(_ context.Context, dead bool, _ string, events [][]byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	channel := map[bool]string{false: "recommendations", true: "deadLetters"}[dead]
	b.published[channel] = append(b.published[channel], events...)
	return nil
}

func (b *broker) Ends(context.Context) ([]store.Offset, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return []store.Offset{{Topic: "in", Next: b.next}}, nil
}

func TestPublishedEventsAreThoseOfAsyncAPI(t *testing.T) {
	t.Parallel()
	const limit = 1200
	b := &broker{published: map[string][][]byte{}}
	s := newSite(t, service.Config{Broker: b, MessageBytes: limit})
	b.service = s.config.Service
	s.post(append(sample("brakes", 80), request("a", "brakes", "whole", "min"), request("b", "brakes", "parts", "100%"))...)
	s.want(413, "POST /v1/events", encode(upsert("brakes", strings.Repeat("\"", 1000))))
	if err := b.Send(t.Context(), "", [][]byte{event.JSON(request("c", "brakes", "bad", "lots")), nil, bytes.Repeat([]byte{0xff}, limit)}); err != nil {
		t.Fatal(err)
	}
	s.run().await(200, "GET /v1/projects/brakes/draft")
	s.await(422, "GET /v1/projects/brakes/releases/bad")
	s.until("the outbox", func() bool {
		status := read[service.Status](s, s.want(200, "GET /v1/status", ""))
		return status.Outbox+status.Releases == 0
	})

	var doc map[string]any
	readYAML("asyncapi.yaml", &doc)
	b.mu.Lock()
	published, parts := maps.Clone(b.published), 0
	b.mu.Unlock()
	for _, channel := range []string{"recommendations", "deadLetters"} {
		messages := dig(doc, "channels", channel, "messages")
		unseen := maps.Clone(messages)
		for _, value := range published[channel] {
			var e schema.Event
			if err := json.Unmarshal(value, &e); err != nil || messages[e.Type] == nil || len(value) > limit {
				t.Fatalf("%s does not have %s", channel, value)
			}
			if err := checkJSON(dig(doc, "components", "messages", e.Type, "payload")["$ref"].(string), bytes.NewReader(value)); err != nil {
				t.Errorf("%s: %v", value, err)
			}
			delete(unseen, e.Type)
			parts += bytes.Count(value, []byte(`"parts":`))
		}
		if len(unseen) > 0 {
			t.Errorf("never published: %v", slices.Collect(maps.Keys(unseen)))
		}
	}
	if parts < 2 {
		t.Error("no answer came in parts")
	}

	letters := func(query string) int {
		return len(read[map[string][]schema.DeadLetter](s, s.want(200, "GET /v1/dead-letters"+query, ""))["dead_letters"])
	}
	s.want(400, "GET /v1/dead-letters?after=x", "")
	s.want(400, "POST /v1/dead-letters/1/retry", "")
	if letters("") != 3 || letters("?after=1") != 2 {
		t.Error("there are not three dead letters")
	}
	s.want(202, "POST /v1/dead-letters/1/retry", encode(request("d", "brakes", "bad", "min")))
	s.want(404, "POST /v1/dead-letters/1/retry", "")
	s.await(200, "GET /v1/projects/brakes/releases/bad")
}
