// Package servicetest gives the tests of the service's parts a whole service, which they feed record by record.
package servicetest

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Rig is a service that tests feed record by record.
type Rig struct {
	*service.Service
	Config service.Config
	T      *testing.T
	// Database is the path or the URL of its database.
	Database string
	// Project is the project of the events that the rig makes.
	Project string
	// Sent is the file of the embedder counting, and Clock the timestamp of the last record.
	Sent  string
	Clock int64
	// Stop ends the jobs that Start began.
	Stop func()
	// Broker is set if the service has one.
	Broker *Broker
}

// New returns a Rig with an empty database. It does no job before Start or Turn.
func New(t *testing.T, config service.Config) *Rig {
	r := &Rig{T: t, Project: "p", Database: testbed.Database(t), Sent: filepath.Join(t.TempDir(), "sent"), Stop: func() {}}
	db, err := store.Open(t.Context(), r.Database)
	testbed.Must(t, err)
	config.Store = db
	config.Quiet = cmp.Or(config.Quiet, time.Millisecond)
	config.Grace = cmp.Or(config.Grace, 100*time.Millisecond)
	config.Plugins = plugintest.Host(t, host.Config{Options: map[string]string{"counting.log": r.Sent, "word2vec.dim": "8"}})
	r.Broker, _ = config.Broker.(*Broker)
	r.Config = config
	r.Service = service.New(config)
	t.Cleanup(func() {
		r.Stop()
		testbed.Must(t, db.Close())
	})
	return r
}

// Start runs the jobs in a new service, which remembers nothing.
func (r *Rig) Start() {
	r.Stop()
	r.Service = service.New(r.Config)
	r.Stop = Run(r.Service)
}

// Run runs a service until stop is called.
func Run(s *service.Service) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { s.Run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

// Fields are the data of an event.
type Fields = map[string]any

// Event returns an event of the project.
func (r *Rig) Event(eventType string, data Fields) schema.Event {
	data["project"] = r.Project
	return schema.Event{SpecVersion: "1.0", ID: event.NewID(), Source: "test", Type: "winnow." + eventType, Data: event.JSON(data)}
}

// Consume logs events in a partition, with a timestamp.
func (r *Rig) Consume(number int, stamp int64, events ...schema.Event) {
	r.T.Helper()
	from, err := r.Ingest.Place(r.T.Context(), "t", number)
	testbed.Must(r.T, err)
	from.Topic = "t"
	from.Partition = number
	stretch := store.Stretch{From: from, Next: from.Next}
	var records []event.Record
	for _, e := range events {
		records = append(records, event.Record{Offset: stretch.Next, Time: time.UnixMilli(stamp), Value: event.JSON(e)})
		stretch.Next++
	}
	testbed.Must(r.T, r.Ingest.Consume(r.T.Context(), stretch, records))
}

// At logs one event in a partition, with a timestamp.
func (r *Rig) At(number int, stamp int64, eventType string, data Fields) {
	r.Consume(number, stamp, r.Event(eventType, data))
}

// LogAll logs events in the first partition, after all so far.
func (r *Rig) LogAll(events ...schema.Event) {
	r.Clock++
	r.Consume(0, r.Clock, events...)
}

// Log logs one event as LogAll does.
func (r *Rig) Log(eventType string, data Fields) { r.LogAll(r.Event(eventType, data)) }

// Upsert logs a test for each id, which has more fields than its own.
func (r *Rig) Upsert(more Fields, ids ...string) {
	var events []schema.Event
	for _, id := range ids {
		data := Fields{"id": id, "title": "check " + id + " twice", "requirements": []string{"R"}}
		maps.Copy(data, more)
		events = append(events, r.Event("test.upserted", data))
	}
	r.LogAll(events...)
}

// Release requests a release of every test, unless more says otherwise.
func (r *Rig) Release(name string, more Fields) {
	data := Fields{"release": name, "budget": "100%"}
	maps.Copy(data, more)
	r.Log("release.requested", data)
}

// Turn does one turn of the job, in the test's own goroutine.
func (r *Rig) Turn() {
	r.T.Helper()
	lease, err := r.Config.Store.Claim(r.T.Context(), store.Wanted{Term: time.Minute})
	testbed.Must(r.T, err)
	if lease != nil {
		r.Jobs.RunJob(r.T.Context(), lease)
	}
}

// Hang requests a release whose embedder never answers.
func (r *Rig) Hang(name string) {
	r.Upsert(nil, "hang")
	r.Release(name, Fields{"embedder": "counting"})
}

// Change records a change to the product.
func (r *Rig) Change(id string, more Fields) {
	data := Fields{"id": id, "text": "about " + id}
	maps.Copy(data, more)
	r.Log("change.recorded", data)
}
