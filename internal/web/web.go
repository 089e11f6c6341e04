// Package web is Winnow over HTTP: the API, the probes and the pages.
package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/sync/semaphore"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/models"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/store"
)

// Limits on requests.
const (
	MaxBody  = 16 << 20
	MaxBatch = 10_000
	// maxHeld bounds the bodies in memory at once. A request that finds no room in time gets 429.
	maxHeld     = 4 * MaxBody
	waitForRoom = 5 * time.Second
	// maxDecoding bounds the bytes being decoded at once: a list of tiny items grows fifty-fold in memory.
	maxDecoding = event.MaxBytes
)

// Config sets a server up.
type Config struct {
	Service *service.Service
	// Tokens may be empty only on a loopback address.
	Tokens []Token
	// Ready adds to /readyz what the service does not know itself. It may be nil.
	Ready func() error
	Log   *slog.Logger
}

type server struct {
	Config
	held, decoding, uploading, reviewing *semaphore.Weighted
	readers                              *readers
	// approving is held from looking at a release until its approval is in the log.
	approving sync.Mutex
}

// NewServer returns a server with its time-outs set.
func NewServer(c Config) *http.Server {
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	s := &server{
		Config:    c,
		held:      semaphore.NewWeighted(maxHeld),
		decoding:  semaphore.NewWeighted(maxDecoding),
		uploading: semaphore.NewWeighted(1),
		readers:   newReaders(),
		reviewing: semaphore.NewWeighted(1),
	}
	mux := http.NewServeMux()
	for pattern, r := range s.routes() {
		mux.Handle(pattern, s.serve(r))
	}
	return &http.Server{
		Handler: s.guard(mux), ErrorLog: slog.NewLogLogger(c.Log.Handler(), slog.LevelWarn), MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: 15 * time.Minute, IdleTimeout: 2 * time.Minute,
	}
}

// route is a handler, and what a caller needs to reach it.
type route struct {
	need   need
	handle func(http.ResponseWriter, *http.Request, *Token) error
}

func (s *server) routes() map[string]route {
	metrics := promhttp.HandlerFor(s.Service.Metrics(), promhttp.HandlerOpts{})
	routes := map[string]route{
		"POST /v1/events":                                        {toWrite, s.postEvents},
		"GET /v1/projects":                                       {toRead, s.getProjects},
		"GET /v1/projects/{project}":                             {toRead, s.getProject},
		"GET /v1/projects/{project}/tests":                       {toRead, s.getTests},
		"GET /v1/projects/{project}/inventory":                   {toRead, s.getInventory},
		"GET /v1/projects/{project}/sources/{source}":            {toRead, s.getSent},
		"POST /v1/projects/{project}/repeats":                    {toRead, s.postRepeats},
		"GET /v1/projects/{project}/defaults":                    {toRead, s.getDefaults},
		"GET /v1/projects/{project}/models":                      {toRead, s.getModels},
		"GET /v1/projects/{project}/models/{embedder}/vectors":   {toRead, s.getWordVectors},
		"GET /v1/projects/{project}/vocabulary":                  {toRead, s.getVocabulary},
		"GET /v1/projects/{project}/words":                       {toRead, s.getWords},
		"GET /v1/projects/{project}/limits":                      {toRead, s.getLimits},
		"GET /v1/projects/{project}/imports/{import}":            {toRead, s.getImport},
		"GET /v1/projects/{project}/draft":                       {toRead, s.getAnswer},
		"GET /v1/projects/{project}/releases":                    {toRead, s.getReleases},
		"GET /v1/projects/{project}/releases/{release}":          {toRead, s.getAnswer},
		"GET /v1/projects/{project}/releases/{release}/compare":  {toRead, s.getComparison},
		"GET /v1/projects/{project}/releases/{release}/verify":   {toRead, s.getVerdict},
		"GET /v1/projects/{project}/releases/{release}/progress": {toRead, s.getProgress},
		"GET /v1/projects/{project}/tests/{id}":                  {toRead, s.getTest},
		"GET /v1/projects/{project}/review":                      {toRead, s.getReview},
		"POST /v1/projects/{project}/suite":                      {toRead, s.postSuite},
		"POST /v1/projects/{project}/preview":                    {toRead, s.postPreview},
		"POST /v1/projects/{project}/match":                      {toRead, s.postMatch},
		"GET /v1/projects/{project}/replay":                      {toRead, s.getReplay},
		"GET /v1/dead-letters":                                   {toRead, s.getDeadLetters},
		"POST /v1/dead-letters/{id}/retry":                       {toWrite, s.retryDeadLetter},
		"GET /v1/status":                                         {toReadAll, s.getStatus},
		"GET /healthz":                                           {nothing, isAlive},
		"GET /readyz":                                            {nothing, s.getReady},
		"GET /metrics": {toReadAll, func(w http.ResponseWriter, r *http.Request, _ *Token) error {
			metrics.ServeHTTP(w, r)
			return nil
		}},
	}
	s.addPages(routes)
	return routes
}

var ok = map[string]string{"status": "ok"}

func (s *server) serve(route route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		token, err := s.authorize(r, route.need)
		if err == nil {
			err = checkNames(r)
		}
		if err == nil {
			err = route.handle(w, r, token)
		}
		if err != nil {
			s.fail(w, r, err)
		}
	}
}

// checkNames keeps from the database what it could not hold, such as NUL.
func checkNames(r *http.Request) error {
	query := r.URL.Query()
	for _, name := range []string{
		r.PathValue("project"), r.PathValue("release"), r.PathValue("import"), r.PathValue("embedder"), r.PathValue("source"), r.PathValue("id"),
		query.Get("request"), query.Get("with"), query.Get("with_request"),
	} {
		if err := suite.CheckID(name); name != "" && err != nil {
			return refuse(http.StatusBadRequest, "a name in the address %v", err)
		}
	}
	return nil
}

// refusal is an error with the status to answer it with.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	f := &refusal{message: err.Error()}
	switch {
	case errors.As(err, &f):
	case errors.Is(err, store.ErrNotFound):
		f.status = http.StatusNotFound
	case errors.Is(err, event.ErrTooLarge):
		f.status = http.StatusRequestEntityTooLarge
	case errors.As(err, new(event.InvalidError)):
		f.status = http.StatusBadRequest
	case errors.Is(err, failure.ErrBusy):
		f.status = http.StatusTooManyRequests
	case errors.Is(err, answers.ErrNoRecommendation), errors.Is(err, state.ErrImporting), errors.Is(err, models.ErrNoWordVectors):
		f.status = http.StatusConflict
	case errors.Is(err, answers.ErrCannotReplay), engine.IsRequestError(err):
		f.status = http.StatusUnprocessableEntity
	case r.Context().Err() != nil:
		return
	default: // the cause may name hosts and users, so it stays in the log
		s.Log.Warn("a request failed", "route", r.Pattern, "error", err)
		f = &refusal{http.StatusServiceUnavailable, "the database or the broker did not take the request; the service's log has the cause"}
	}
	switch f.status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "2")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	if r.Method == http.MethodGet && (r.URL.Path == "/" || strings.HasPrefix(r.URL.Path, "/projects/")) {
		s.failPage(w, f)
		return
	}
	_ = respond(w, f.status, map[string]string{"error": f.message})
}

// respond never fails: once the status is sent, there is no one left to tell.
func respond(w http.ResponseWriter, status int, body any) error {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = report.JSON(w, body)
	return nil
}

// withBody reads a request's body within the limits, and holds its room while use runs.
func (s *server) withBody(w http.ResponseWriter, r *http.Request, use func(body []byte) error) error {
	tooLarge := refuse(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d MiB", MaxBody>>20)
	size := r.ContentLength
	if size > MaxBody {
		return tooLarge
	} else if size < 0 {
		size = MaxBody
	}
	return withRoom(r.Context(), s.held, size, func() error {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, MaxBody))
		if errors.As(err, new(*http.MaxBytesError)) {
			return tooLarge
		} else if err != nil {
			return refuse(http.StatusBadRequest, "reading the body: %v", err)
		}
		return use(body)
	})
}

// decode runs work that decodes size bytes, once there is room for it.
func (s *server) decode(ctx context.Context, size int, work func() error) error {
	return withRoom(ctx, s.decoding, int64(min(size, maxDecoding)), work)
}

func withRoom(ctx context.Context, room *semaphore.Weighted, size int64, work func() error) error {
	ctx, cancel := context.WithTimeout(ctx, waitForRoom)
	defer cancel()
	if room.Acquire(ctx, size) != nil {
		return refuse(http.StatusTooManyRequests, "too many large requests at once")
	}
	defer room.Release(size)
	return work()
}

// isAlive answers as long as the process runs.
func isAlive(w http.ResponseWriter, _ *http.Request, _ *Token) error {
	return respond(w, http.StatusOK, ok)
}
