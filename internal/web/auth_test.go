package web

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/semaphore"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

var fill = strings.NewReplacer("{project}", "brakes", "{release}", "1", "{id}", "1", "{embedder}", "glove", "{$}", "")

func bearer(secret string) []string { return []string{"Authorization", "Bearer " + secret} }

func TestEveryRouteChecksItsToken(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{}, "all", "reader;read", "other;project=wipers")
	s.want(202, "POST /v1/events", encode(append(sample("brakes", 3), request("a", "brakes", "1", ""))), bearer("all")...)
	bad := event.JSON(request("b", "brakes", "2", "lots"))
	if err := s.config.Service.Ingest.Consume(t.Context(), store.Stretch{From: place(0), Next: 1}, []event.Record{{Value: bad}}); err != nil {
		t.Fatal(err)
	}
	open := []string{
		"GET /healthz", "GET /readyz", "GET /style.css", "GET /pages.js", "GET /common.js", "GET /upload.js", "GET /answer.js",
		"GET /progress.js", "GET /review.js", "GET /request.js", "GET /wishes.js", "GET /replay.js", "GET /icon.svg", "POST /session",
	}
	s.run()
	filtered := map[string]int{"GET /v1/projects": 200, "GET /{$}": 200, "GET /v1/dead-letters": 200, "POST /v1/dead-letters/{id}/retry": 404}
	for pattern := range s.routes() {
		line, body := fill.Replace(pattern), encode(upsert("brakes", "T"))
		if slices.Contains(open, pattern) {
			s.want(200, line, "")
			continue
		}
		for _, headers := range [][]string{nil, bearer(""), bearer("al"), bearer("reader;read"), {"Authorization", "Basic all"}, {"Cookie", cookie + "=no"}} {
			if r := s.want(401, line, body, headers...); r.Header().Get("WWW-Authenticate") != "Bearer" {
				t.Errorf("%s does not ask for a token", line)
			}
		}
		if strings.HasPrefix(line, "POST") && !slices.Contains([]string{"preview", "match", "repeats", "suite"}, path.Base(line)) {
			s.want(403, line, body, bearer("reader")...)
		} else if r := s.do(line, "", bearer("reader")...); r.Code == 401 || r.Code == 403 {
			t.Errorf("%s refused a reader", line)
		}
		if status, lists := filtered[pattern]; !lists {
			s.want(403, line, body, bearer("other")...)
		} else if r := s.want(status, line, body, bearer("other")...); r.has("brakes") {
			t.Errorf("%s shows another project: %s", line, r.Body)
		}
	}
	s.want(403, "POST /v1/events", encode([]schema.Event{upsert("wipers", "T"), upsert("brakes", "T")}), bearer("other")...)
	s.want(404, "GET /v1/projects/wipers", "", bearer("other")...)
	s.want(202, "POST /v1/events", encode(upsert("wipers", "T")), bearer("other")...)
}

func TestParseToken(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"", ";read", "hunter2;raed", "hunter2;project=", "hunter2;name="} {
		if _, err := ParseToken(text); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestSession(t *testing.T) {
	t.Parallel()
	const secret = `a+b/c="ж"`
	s := newSite(t, service.Config{}, secret)
	s.want(401, "POST /session", "wrong")
	s.want(400, "POST /session", strings.Repeat("x", 5000))
	c, err := http.ParseSetCookie(s.want(200, "POST /session", secret, "Origin", "https://localhost").Header().Get("Set-Cookie"))
	if err != nil || !c.HttpOnly || !c.Secure || c.SameSite != http.SameSiteLaxMode {
		t.Fatalf("got %v, %v", c, err)
	}
	s.want(200, "GET /", "", "Cookie", c.Name+"="+c.Value)
	s.want(403, "POST /v1/events", encode(upsert("p", "T")), "Cookie", c.Name+"="+c.Value, "Origin", "https://elsewhere.test")
	s.want(200, "GET /v1/projects", "", "Host", "winnow.test", "Authorization", "bearer "+secret)
}

func TestOtherSitesStayOut(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	for pattern := range s.routes() {
		line, body := fill.Replace(pattern), encode(upsert("brakes", "T"))
		for _, headers := range [][]string{
			{"Host", "elsewhere.test"}, {"Host", "localhost.elsewhere.test"}, {"Host", "elsewhere.test", "Origin", "http://elsewhere.test"},
			{"Origin", "http://elsewhere.test"}, {"Origin", "http://localhost:3000"}, {"Origin", "null"},
			{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "image"}, {"Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "iframe"},
		} {
			s.want(403, line, body, headers...)
		}
		if strings.HasPrefix(line, "POST") {
			s.want(403, line, body, "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
			for _, media := range []string{"", "text/plain", "text/plain; x=application/json", "application/x-www-form-urlencoded", "multipart/form-data"} {
				s.want(415, line, body, "Content-Type", media)
			}
		}
	}
	s.want(404, "GET /v1/projects/brakes", "")
	s.want(200, "GET /", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
	for _, host := range []string{"localhost:8080", "127.0.0.1:8080", "[::1]:8080"} {
		s.want(202, "POST /v1/events", "[]", "Host", host, "Origin", "http://"+host)
	}
}

func TestLimitsAndBadInputTakeNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	good := encode(upsert("p", "T"))
	after := func(old, with string) string { return "[" + good + "," + strings.Replace(good, old, with, 1) + "]" }
	var releases []schema.Event
	for i := range ingest.MaxQueuedReleases + 1 {
		releases = append(releases, request(fmt.Sprint(i), "p", "1", ""))
	}
	for _, c := range []struct {
		status     int
		body, says string
	}{
		{413, good + strings.Repeat(" ", MaxBody), "limit of 16 MiB"},
		{413, good + strings.Repeat(" ", event.MaxBytes), "the limit is 4194304"},
		{413, "[" + strings.Repeat("{},", MaxBatch) + good + "]", "limit of 10000 events"},
		{413, after(`"A test"`, strings.Repeat("[", event.MaxDepth)+strings.Repeat("]", event.MaxDepth)), "32 levels"},
		{413, after("A test", strings.Repeat("x", suite.MaxText+1)), "event 2"},
		{400, after(`"T"`, `"`+strings.Repeat("x", suite.MaxID+1)+`"`), "data.id: has 1025 bytes"},
		{400, after(`"T"`, `"a\u0000"`), "data.id: "},
		{400, after("A test", "\xff"), "not valid UTF-8"},
		{400, after("A test", "\x00"), "event 2: invalid JSON"},
		{400, after(`"A test"`, "7"), "data.title: "},
		{400, "[" + good + "] x", "after event 1"},
		{400, "[" + good, "event"},
		{400, "", "empty"},
		{429, encode(releases), "100 releases"},
	} {
		if r := s.want(c.status, "POST /v1/events", c.body); !r.has(c.says) {
			t.Errorf("%s does not say %q", r.Body, c.says)
		}
	}
	s.want(413, "POST /v1/events", strings.Repeat(" ", MaxBody+1), "Transfer-Encoding", "chunked")
	s.want(400, "POST /v1/events", good, "Content-Type", batchType)
	s.want(400, "POST /projects/p/upload?name=a.csv", "id,title\n")
	s.want(413, "POST /projects/p/upload?name=a.csv", strings.Repeat("\n", maxUploadLines+1))
	rows := []byte("id,title\n")
	for i := range maxUploadItems + 1 {
		rows = fmt.Appendf(rows, "%d,a\n", i)
	}
	s.want(413, "POST /projects/p/upload?name=a.csv", string(rows))
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	part, _ := archive.Create("xl/workbook.xml") // a buffer takes everything
	_, _ = part.Write(make([]byte, MaxBody+1))
	_ = archive.Close()
	if r := s.want(400, "POST /projects/p/upload?name=a.xlsx", packed.String()); !r.has("limit") {
		t.Errorf("got %s", r.Body)
	}
	s.want(404, "GET /v1/projects/p", "")

	s.post(releases[1:]...)
	s.want(429, "POST /v1/events", encode(releases[0]))
	s.want(202, "POST /v1/events", after(`"T"`, `"`+strings.Repeat("x", suite.MaxID)+`"`))
	s.want(202, "POST /v1/events", after("A test", `NUL \u0000 in text`))
	for _, name := range []string{"a%00", "%FF", strings.Repeat("x", suite.MaxID+1)} {
		for _, path := range []string{"/%s", "/p/releases/%s", "/p/releases/1?request=%s", "/p/releases/1/compare?with=%s"} {
			s.want(400, "GET /v1/projects"+fmt.Sprintf(path, name), "")
		}
		s.want(400, "GET /projects/"+name, "")
	}
}

func TestNoRoomIsTooManyRequests(t *testing.T) {
	t.Parallel()
	s := &server{decoding: semaphore.NewWeighted(maxDecoding)}
	waited, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := s.decode(t.Context(), MaxBody, func() error {
		go cancel()
		return s.decode(waited, 1, func() error { return nil })
	})
	if err == nil || !strings.Contains(err.Error(), "too many") || !s.decoding.TryAcquire(maxDecoding) {
		t.Errorf("got %v, or the room was not given back", err)
	}
}
