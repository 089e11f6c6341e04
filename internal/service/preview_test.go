package service

import (
	"errors"
	"fmt"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func (r *rig) preview(request schema.Release) Answer {
	r.t.Helper()
	a, err := r.Preview(r.t.Context(), r.project, request, false)
	must(r.t, err)
	return a
}

func TestAPreviewIsWhatARequestWouldGet(t *testing.T) {
	for _, embedder := range []string{"", "word2vec", "counting"} {
		t.Run("embedder "+embedder, func(t *testing.T) {
			r := newRig(t, Config{Quiet: time.Hour, Overdue: time.Hour})
			r.upsert(nil, "alpha", "beta", "gamma", "delta")
			r.change("old", nil)
			r.release("1", nil)
			r.start()
			r.upsert(fields{"steps": "edited"}, "gamma")
			r.change("next", fields{"text": "beta"})
			r.change("named", fields{"release": "2"})

			if got := changesOf(r.preview(schema.Release{})); got != "next" {
				t.Errorf("with no name it has the changes %q", got)
			}
			previewed := r.preview(schema.Release{Release: "2", Settings: schema.Settings{Budget: "2", Embedder: embedder}}).Recommendation
			r.release("2", fields{"budget": "2", "embedder": embedder})
			r.expect("2", "beta gamma")
			requested := r.await("2").Recommendation
			previewed.Request = requested.Request
			previewed.Asked = requested.Asked
			previewed.Method.Generation = requested.Method.Generation
			if got, want := event.JSON(previewed), event.JSON(requested); string(got) != string(want) {
				t.Errorf("previewed %s\nrequested %s", got, want)
			}
		})
	}
}

func TestAPreviewLeavesNoTrace(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{}})
	r.upsert(nil, "A", "B")
	r.change("c", nil)
	stored := func() []any {
		head, err := r.store.Project(t.Context(), "p")
		must(t, err)
		models, err := r.store.Models(t.Context(), "p")
		must(t, err)
		requests, err := r.store.Requests(t.Context(), store.Filter{})
		must(t, err)
		status, err := r.Status(t.Context())
		must(t, err)
		return []any{head, models, requests, status.Outbox}
	}
	before := stored()
	for _, embedder := range []string{"tfidf", "word2vec"} {
		if a := r.preview(schema.Release{Release: "1", Settings: schema.Settings{Embedder: embedder}}); changesOf(a) != "c" {
			t.Errorf("got %+v", a.Recommendation)
		}
	}
	if after := stored(); !reflect.DeepEqual(before, after) {
		t.Errorf("the store had %+v, and has %+v", before, after)
	}
	r.start()
	r.release("2", nil)
	r.expectChanges("2", "c")
}

func TestAPreviewThatCannotBeGiven(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	t.Run("no project", func(t *testing.T) {
		if f := r.preview(schema.Release{}).Failure; f == nil || f.Code != schema.CodeNoTests {
			t.Errorf("got %+v", f)
		}
	})
	r.upsert(nil, "A")
	t.Run("a request that would fail", func(t *testing.T) {
		if f := r.preview(schema.Release{Settings: schema.Settings{Budget: "8h"}}).Failure; f == nil || f.Code != schema.CodeInvalidRequest {
			t.Errorf("got %+v", f)
		}
	})
	r.log("import.started", fields{"import": "nightly"})
	for _, name := range []string{"an import", "a release that waits for an import"} {
		t.Run(name, func(t *testing.T) {
			if _, err := r.Preview(t.Context(), "p", schema.Release{}, false); !errors.Is(err, ErrImporting) {
				t.Errorf("got %v", err)
			}
		})
		r.release("1", nil)
	}
}

func TestPreviewsAndJobsShareAProject(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A")
	r.start()
	var previews sync.WaitGroup
	for range 4 {
		previews.Go(func() {
			for range 10 {
				if a, err := r.Preview(t.Context(), "p", schema.Release{}, true); err != nil || a.Recommendation == nil {
					t.Errorf("got %+v, %v", a.Failure, err)
				}
			}
		})
	}
	for n := range 20 {
		r.upsert(nil, fmt.Sprint("T", n))
		if total := r.preview(schema.Release{}).Recommendation.Total; total != n+2 {
			t.Errorf("a preview saw %d of %d tests", total, n+2)
		}
	}
	previews.Wait()
	r.await("")
	if counts, err := r.Counts(t.Context(), "p"); err != nil || counts.Tests != 21 {
		t.Errorf("the job counted %+v, %v", counts, err)
	}
}
