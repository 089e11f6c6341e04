package ingest_test

import (
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func TestCancelling(t *testing.T) {
	t.Parallel()
	t.Run("stops the work, and lets the next release go", func(t *testing.T) {
		r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}})
		r.Hang("slow")
		r.Release("next", nil)
		r.Start()
		r.Embedding(1)
		r.Log("release.cancelled", fields{"release": "slow"})
		r.Expect("slow", schema.CodeCancelled)
		r.Expect("next", "hang")
		if published := r.Published("suite"); len(published) != 2 {
			t.Errorf("%d answers were published", len(published))
		}
	})

	t.Run("does not wait for the release ahead", func(t *testing.T) {
		r := servicetest.New(t, service.Config{})
		r.Hang("slow")
		r.Release("queued", nil)
		r.Start()
		r.Embedding(1)
		r.Log("release.cancelled", fields{"release": "queued"})
		r.Expect("queued", schema.CodeCancelled)
	})

	t.Run("reaches only what it names, and what came before it", func(t *testing.T) {
		r := servicetest.New(t, service.Config{})
		r.Upsert(nil, "A")
		r.Release("other request", nil)
		r.Log("release.cancelled", fields{"release": "other request", "request": "another"})
		r.Log("release.cancelled", fields{"release": "later"})
		r.Release("later", nil)
		r.At(1, 99, "release.cancelled", fields{"release": "overtaken"})
		r.Release("overtaken", nil)
		r.Start()
		r.Expect("other request", "A")
		r.Expect("later", "A")
		r.Expect("overtaken", schema.CodeCancelled)
		r.Log("release.cancelled", fields{"release": "later"})
		r.Expect("later", "A")
	})
}

func TestARequestThatKafkaLostIsFailed(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{EndOffsets: []int64{1}}})
	requests, err := event.CheckAll([]schema.Event{r.Event("release.requested", fields{"release": "1"})}, event.MaxBytes)
	testbed.Must(t, err)
	testbed.Must(t, r.Ingest.Submit(t.Context(), requests))

	r.Start()
	r.Waits("1", "") // its partition is not read yet

	testbed.Must(t, r.Ingest.Consume(t.Context(), store.Stretch{From: store.Place{Offset: store.Offset{Topic: "t"}}, Next: 1}, nil))
	r.Expect("1", schema.CodeLost)
	if failed := r.Published("suite.failed"); len(failed) != 1 {
		t.Errorf("%d failures were published", len(failed))
	}
}
