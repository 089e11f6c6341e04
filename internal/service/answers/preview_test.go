package answers_test

import (
	"errors"
	"fmt"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func preview(r *servicetest.Rig, request schema.Release) answers.Answer {
	r.T.Helper()
	a, err := r.Previews.Preview(r.T.Context(), r.Project, request, false)
	testbed.Must(r.T, err)
	return a
}

func TestAPreviewIsWhatARequestWouldGet(t *testing.T) {
	t.Parallel()
	for _, embedder := range []string{"", "word2vec", "counting"} {
		t.Run("embedder "+embedder, func(t *testing.T) {
			r := servicetest.New(t, service.Config{Pace: jobs.Pace{Quiet: time.Hour, Overdue: time.Hour}})
			r.Upsert(nil, "alpha", "beta", "gamma", "delta")
			r.Change("old", nil)
			r.Release("1", nil)
			r.Start()
			r.Upsert(fields{"steps": "edited"}, "gamma")
			r.Change("next", fields{"text": "beta"})
			r.Change("named", fields{"release": "2"})

			if got := servicetest.ChangesOf(preview(r, schema.Release{})); got != "next" {
				t.Errorf("with no name it has the changes %q", got)
			}
			previewed := preview(r, schema.Release{Release: "2", Settings: schema.Settings{Budget: "2", Embedder: embedder}}).Recommendation
			r.Release("2", fields{"budget": "2", "embedder": embedder})
			r.Expect("2", "beta gamma")
			requested := r.Await("2").Recommendation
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
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}})
	r.Upsert(nil, "A", "B")
	r.Change("c", nil)
	stored := func() []any {
		head, err := r.Config.Store.Project(t.Context(), "p")
		testbed.Must(t, err)
		models, err := r.Config.Store.Models(t.Context(), "p")
		testbed.Must(t, err)
		requests, err := r.Config.Store.Requests(t.Context(), store.Filter{})
		testbed.Must(t, err)
		status, err := r.Status(t.Context())
		testbed.Must(t, err)
		return []any{head, models, requests, status.Outbox}
	}
	before := stored()
	for _, embedder := range []string{"tfidf", "word2vec"} {
		if a := preview(r, schema.Release{Release: "1", Settings: schema.Settings{Embedder: embedder}}); servicetest.ChangesOf(a) != "c" {
			t.Errorf("got %+v", a.Recommendation)
		}
	}
	if after := stored(); !reflect.DeepEqual(before, after) {
		t.Errorf("the store had %+v, and has %+v", before, after)
	}
	r.Start()
	r.Release("2", nil)
	r.ExpectChanges("2", "c")
}

func TestAPreviewThatCannotBeGiven(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	t.Run("no project", func(t *testing.T) {
		if f := preview(r, schema.Release{}).Failure; f == nil || f.Code != schema.CodeNoTests {
			t.Errorf("got %+v", f)
		}
	})
	r.Upsert(nil, "A")
	t.Run("a request that would fail", func(t *testing.T) {
		if f := preview(r, schema.Release{Settings: schema.Settings{Budget: "8h"}}).Failure; f == nil || f.Code != schema.CodeInvalidRequest {
			t.Errorf("got %+v", f)
		}
	})
	r.Log("import.started", fields{"import": "nightly"})
	for _, name := range []string{"an import", "a release that waits for an import"} {
		t.Run(name, func(t *testing.T) {
			if _, err := r.Previews.Preview(t.Context(), "p", schema.Release{}, false); !errors.Is(err, state.ErrImporting) {
				t.Errorf("got %v", err)
			}
		})
		r.Release("1", nil)
	}
}

func TestPreviewsAndJobsShareAProject(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A")
	r.Start()
	var previews sync.WaitGroup
	for range 4 {
		previews.Go(func() {
			for range 10 {
				if a, err := r.Previews.Preview(t.Context(), "p", schema.Release{}, true); err != nil || a.Recommendation == nil {
					t.Errorf("got %+v, %v", a.Failure, err)
				}
			}
		})
	}
	for n := range 20 {
		r.Upsert(nil, fmt.Sprint("T", n))
		if total := preview(r, schema.Release{}).Recommendation.Total; total != n+2 {
			t.Errorf("a preview saw %d of %d tests", total, n+2)
		}
	}
	previews.Wait()
	r.Await("")
	if counts, err := r.Projects.Counts(t.Context(), "p"); err != nil || counts.Tests != 21 {
		t.Errorf("the job counted %+v, %v", counts, err)
	}
}
