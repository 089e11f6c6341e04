package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/embedders/glove"
	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/internal/formats/sealed"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func TestMain(m *testing.M) {
	sealed.Serve(os.Args[1:])
	plugintest.Main(m, tfidf.Embedder(), glove.Embedder())
}

// site is a real service on SQLite. Every response that a test gets from its API is held to openapi.yaml.
type site struct {
	*testing.T
	config  Config
	store   *store.Store
	handler http.Handler
	mux     *http.ServeMux // names the route of a request
	seen    map[string]bool
}

// newSite returns a site that takes events, but does not work on them until run.
func newSite(t *testing.T, c service.Config, tokens ...string) *site {
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "winnow.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	c.Store, c.Plugins, c.Quiet = db, plugintest.Host(t, host.Config{}), time.Millisecond
	s := &site{T: t, config: Config{Service: service.New(c)}, store: db, mux: http.NewServeMux(), seen: map[string]bool{}}
	for _, text := range tokens {
		token, err := ParseToken(text)
		if err != nil {
			t.Fatal(err)
		}
		s.config.Tokens = append(s.config.Tokens, token)
	}
	s.handler = NewServer(s.config).Handler
	for pattern := range s.routes() {
		s.mux.Handle(pattern, http.NotFoundHandler())
	}
	return s
}

func (s *site) routes() map[string]route { return (&server{Config: s.config}).routes() }

func (s *site) run() *site {
	var running sync.WaitGroup
	running.Go(func() { s.config.Service.Run(s.Context()) })
	s.Cleanup(running.Wait)
	return s
}

type reply struct{ *httptest.ResponseRecorder }

func (r reply) has(text string) bool { return strings.Contains(r.Body.String(), text) }

// do makes a request such as "GET /healthz". Headers come in pairs.
func (s *site) do(line, body string, headers ...string) reply {
	s.Helper()
	method, path, _ := strings.Cut(line, " ")
	r := httptest.NewRequestWithContext(s.Context(), method, "http://localhost"+path, strings.NewReader(body))
	if method == http.MethodPost && isAPI(path) {
		r.Header.Set("Content-Type", "application/json")
	} else if method == http.MethodPost {
		r.Header.Set("Content-Type", "application/octet-stream")
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	if r.Host = cmp.Or(r.Header.Get("Host"), r.Host); r.Header.Get("Transfer-Encoding") != "" {
		r.ContentLength = -1
	}
	_, pattern := s.mux.Handler(r)
	w := reply{httptest.NewRecorder()}
	if s.handler.ServeHTTP(w, r); isAPI(path) && pattern != "" {
		s.seen[fmt.Sprint(pattern, " ", w.Code)] = true
		if err := checkResponse(pattern, w); err != nil {
			s.Errorf("%.100s gave %d, against openapi.yaml: %v", line, w.Code, err)
		}
	}
	return w
}

func (s *site) want(status int, line, body string, headers ...string) reply {
	s.Helper()
	r := s.do(line, body, headers...)
	if r.Code != status {
		s.Errorf("%.100s with %.60q: got %d, want %d: %.300s", line, headers, r.Code, status, r.Body)
	}
	return r
}

func (s *site) until(what string, done func() bool) {
	s.Helper()
	ctx, cancel := context.WithTimeout(s.Context(), time.Minute)
	defer cancel()
	for !done() {
		if time.Sleep(10 * time.Millisecond); ctx.Err() != nil {
			s.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s *site) await(status int, line string, headers ...string) reply {
	s.Helper()
	s.until(line, func() bool { return s.do(line, "", headers...).Code != http.StatusAccepted })
	return s.want(status, line, "", headers...)
}

func (s *site) post(events ...schema.Event) {
	s.Helper()
	s.want(202, "POST /v1/events", encode(events))
}

func encode(value any) string { return string(event.JSON(value)) }

func read[T any](s *site, r reply) (value T) {
	s.Helper()
	if err := json.Unmarshal(r.Body.Bytes(), &value); err != nil {
		s.Fatalf("%v: %.300s", err, r.Body)
	}
	return value
}

func upsert(project, id string) schema.Event {
	return event.New("test", event.NewID(), schema.TestUpserted, schema.Test{Project: project, ID: id, Title: "A test"})
}

func request(id, project, release, budget string) schema.Event {
	return event.New("test", id, schema.ReleaseRequested, schema.Release{Project: project, Release: release, Settings: schema.Settings{Budget: budget}})
}

// sample returns n tests, T-0 and on, over the requirements.
func sample(project string, n int) []schema.Event {
	var c event.Update
	for i := range n {
		c.Tests = append(c.Tests, suite.Test{
			ID: fmt.Sprint("T-", i), Title: fmt.Sprint("Voltage ", i%5), Steps: fmt.Sprintf("Set U_BAT = %d\nCheck DTC_%d", i, i%4),
			Requirements: []string{"R-100"[:3+i%3]}, Seconds: 30,
		})
	}
	return event.Import("test", project, event.NewID(), c)
}

func isAPI(path string) bool {
	return strings.HasPrefix(path, "/v1/") || path == "/healthz" || path == "/readyz" || path == "/metrics"
}

const schemaDir = "../../schema/"

func readYAML(name string, into any) {
	source, err := os.ReadFile(schemaDir + name)
	if err == nil {
		err = yaml.Unmarshal(source, into)
	}
	if err != nil {
		panic(err)
	}
}

var openAPI = sync.OnceValue(func() (doc map[string]any) {
	readYAML("openapi.yaml", &doc)
	// Here a field that the document lacks is an error. The tests of schema/ see to that in types.json.
	for _, s := range dig(doc, "components", "schemas") {
		if s := s.(map[string]any); s["properties"] != nil && s["allOf"] == nil {
			s["additionalProperties"] = false
		}
	}
	return doc
})

var compiler = sync.OnceValue(func() *jsonschema.Compiler {
	c := jsonschema.NewCompiler()
	c.AssertFormat()
	if err := c.AddResource(schemaDir+"openapi.yaml", openAPI()); err != nil {
		panic(err)
	}
	return c
})

func dig(node map[string]any, keys ...string) map[string]any {
	for _, key := range keys {
		node, _ = node[key].(map[string]any)
	}
	return node
}

func checkResponse(pattern string, w reply) error {
	method, path, _ := strings.Cut(pattern, " ")
	response := dig(openAPI(), "paths", path, strings.ToLower(method), "responses", strconv.Itoa(w.Code))
	if ref, shared := response["$ref"].(string); shared {
		response = dig(openAPI(), strings.Split(ref, "/")[1:]...)
	}
	for name := range dig(response, "headers") {
		if w.Header().Get(name) == "" && dig(response, "headers", name)["required"] != false {
			return fmt.Errorf("it lacks the header %s", name)
		}
	}
	media, _, _ := mime.ParseMediaType(w.Header().Get("Content-Type"))
	content := dig(response, "content", media)
	if content == nil {
		return fmt.Errorf("it has no such response of the type %q", media)
	} else if media != "application/json" {
		return nil
	}
	ref := dig(content, "schema")["$ref"].(string)
	if ref[0] == '#' {
		ref = "openapi.yaml" + ref
	}
	return checkJSON(ref, bytes.NewReader(w.Body.Bytes()))
}

func checkJSON(location string, body io.Reader) error {
	compiling.Lock()
	s, err := compiler().Compile(schemaDir + location)
	compiling.Unlock()
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(body)
	if err != nil {
		return err
	}
	return s.Validate(value)
}

// compiling guards the compiler of schemas, which tests in parallel share.
var compiling sync.Mutex
