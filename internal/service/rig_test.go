package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/winnow/winnow/embedders/glove"
	"github.com/winnow/winnow/embedders/minilm"
	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/embedders/word2vec"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

var must = testbed.Must

// counting writes a line to a file for each text that it is sent. It crashes on
// "crash", and never answers for "hang".
type counting string

func (path counting) Embed(ctx context.Context, inputs []string) (vectors []plugins.Vector, err error) {
	file, err := os.OpenFile(string(path), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	for _, input := range inputs {
		fmt.Fprintf(file, "%q\n", input)
		if strings.Contains(input, "crash") {
			os.Exit(1)
		}
		if strings.Contains(input, "hang") {
			<-ctx.Done()
		}
		vectors = append(vectors, plugins.Vector{Values: []float32{float32(len(input)), float32(input[0])}})
	}
	return vectors, errors.Join(err, file.Close())
}

func TestMain(m *testing.M) {
	// One stands in for MiniLM, and the other for a sibling that has not been pulled.
	meaning := plugintest.Thesaurus("minilm", "car", "vehicle")
	missing := minilm.Embedder(pretrained.Named("minilm-multilingual"))
	missing.Options[0].Default = "no-such-folder"
	plugintest.Serve(tfidf.Embedder(), word2vec.Embedder(), glove.Embedder(), meaning, missing, plugintest.Slow("slow", 300*time.Millisecond), plugins.Embedder{
		Name: "counting", Version: "1", Options: []plugins.Option{{Name: "log"}},
		Open: func(_ context.Context, c plugins.Config) (plugins.Model, error) {
			return counting(c.Options["log"]), nil
		},
	})
	goleak.VerifyTestMain(m)
}

// rig is a service that tests feed record by record.
type rig struct {
	*Service
	t       *testing.T
	project string
	sent    string // the counting embedder's file
	clock   int64
	stop    func()
	// broker is set if the service has one.
	broker *fakeBroker
}

func newRig(t *testing.T, config Config) *rig {
	r := &rig{t: t, project: "p", sent: filepath.Join(t.TempDir(), "sent"), stop: func() {}}
	db, err := store.Open(t.Context(), testbed.Database(t))
	must(t, err)
	config.Store = db
	config.Quiet = cmp.Or(config.Quiet, time.Millisecond)
	config.Plugins = plugintest.Host(t, host.Config{Options: map[string]string{"counting.log": r.sent, "word2vec.dim": "8"}})
	r.broker, _ = config.Broker.(*fakeBroker)
	r.Service = New(config)
	t.Cleanup(func() {
		r.stop()
		must(t, db.Close())
	})
	return r
}

// start runs the jobs in a new service, which remembers nothing.
func (r *rig) start() {
	r.stop()
	r.Service = New(r.config)
	r.stop = run(r.Service)
}

func run(s *Service) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { s.Run(ctx) })
	return func() {
		cancel()
		wg.Wait()
	}
}

type fields = map[string]any

func (r *rig) event(eventType string, data fields) schema.Event {
	data["project"] = r.project
	return schema.Event{SpecVersion: "1.0", ID: event.NewID(), Source: "test", Type: "winnow." + eventType, Data: event.JSON(data)}
}

// consume logs events in a partition, with a timestamp.
func (r *rig) consume(number int, stamp int64, events ...schema.Event) {
	r.t.Helper()
	from, err := r.Place(r.t.Context(), "t", number)
	must(r.t, err)
	from.Topic = "t"
	from.Partition = number
	stretch := store.Stretch{From: from, Next: from.Next}
	var records []event.Record
	for _, e := range events {
		records = append(records, event.Record{Offset: stretch.Next, Time: time.UnixMilli(stamp), Value: event.JSON(e)})
		stretch.Next++
	}
	must(r.t, r.Consume(r.t.Context(), stretch, records))
}

func (r *rig) at(number int, stamp int64, eventType string, data fields) {
	r.consume(number, stamp, r.event(eventType, data))
}

func (r *rig) logAll(events ...schema.Event) {
	r.clock++
	r.consume(0, r.clock, events...)
}

func (r *rig) log(eventType string, data fields) { r.logAll(r.event(eventType, data)) }

func (r *rig) upsert(more fields, ids ...string) {
	for _, id := range ids {
		data := fields{"id": id, "title": "check " + id + " twice", "requirements": []string{"R"}}
		maps.Copy(data, more)
		r.log("test.upserted", data)
	}
}

func (r *rig) release(name string, more fields) {
	data := fields{"release": name, "budget": "100%"}
	maps.Copy(data, more)
	r.log("release.requested", data)
}

// await returns a release's answer, or the draft once it is current.
func (r *rig) await(name string) (a Answer) {
	r.t.Helper()
	testbed.Eventually(r.t, "there is an answer", func() bool {
		var err error
		a, err = r.Answer(r.t.Context(), Ref{Project: r.project, Release: name}, false)
		must(r.t, err)
		return a.Failure != nil || a.Recommendation != nil && (name != "" || !*a.Recommendation.Stale)
	})
	return a
}

// expect checks a release's tests, or the code of its failure.
func (r *rig) expect(name, want string) {
	r.t.Helper()
	var got string
	a := r.await(name)
	if a.Failure != nil {
		got = a.Failure.Code
	} else {
		got = strings.Join(slices.Sorted(slices.Values(a.Recommendation.Selected)), " ")
	}
	if got != want {
		r.t.Errorf("release %s gave %q, want %q (%+v)", name, got, want, a.Failure)
	}
	if a.Failure == nil {
		if v, err := r.Verify(r.t.Context(), Ref{Project: r.project, Release: name}); err != nil || !v.Verified {
			r.t.Errorf("release %s is not verified: %+v, %v", name, v, err)
		}
	}
}

// waits checks that a release comes to wait for something.
func (r *rig) waits(name, what string) {
	r.t.Helper()
	testbed.Eventually(r.t, "the release waits for "+what, func() bool {
		a, err := r.Answer(r.t.Context(), Ref{Project: r.project, Release: name}, false)
		must(r.t, err)
		if a.Recommendation != nil || a.Failure != nil {
			r.t.Fatalf("it did not wait for %s: %+v %+v", what, a.Recommendation, a.Failure)
		}
		return strings.Contains(a.Waiting, what)
	})
}

// embedding returns once the counting embedder has been sent so many texts.
func (r *rig) embedding(texts int) {
	testbed.Eventually(r.t, "the embedder is at work", func() bool {
		lines, _ := os.ReadFile(r.sent)
		return strings.Count(string(lines), "\n") >= texts
	})
}

// expectChanges checks the ids of a release's changes, and that it verifies.
func (r *rig) expectChanges(name, want string) {
	r.t.Helper()
	a := r.await(name)
	if a.Failure != nil {
		r.t.Fatalf("release %s failed: %+v", name, a.Failure)
	}
	if got := changesOf(a); got != want {
		r.t.Errorf("release %s has the changes %q, want %q", name, got, want)
	}
	if v, err := r.Verify(r.t.Context(), Ref{Project: r.project, Release: name}); err != nil || !v.Verified {
		r.t.Errorf("release %s is not verified: %+v, %v", name, v, err)
	}
}

func changesOf(a Answer) string {
	var ids []string
	for _, c := range a.Recommendation.Changes {
		ids = append(ids, c.ID)
	}
	return strings.Join(ids, " ")
}
