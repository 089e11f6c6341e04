package models_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/store"
)

func TestAStatelessEmbedderIsSentOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	sent := func(want int) {
		t.Helper()
		r.Await("")
		if lines, _ := os.ReadFile(r.Sent); strings.Count(string(lines), "\n") != want {
			t.Fatalf("want %d texts sent, got:\n%s", want, lines)
		}
	}
	r.Log("project.configured", fields{"embedder": "counting"})
	r.Upsert(nil, "A", "B", "C")
	r.Start()
	sent(3)
	r.Start()
	r.Upsert(fields{"steps": "edited"}, "B")
	r.Upsert(fields{"seconds": 5}, "C")
	sent(4)

	r.Upsert(nil, "crash")
	r.Release("1", nil)
	r.Release("2", fields{"embedder": "tfidf"})
	r.Expect("1", "embedder_failed")
	r.Expect("2", "A B C crash")
}

func TestModelsStayWarmUntilTheyDrift(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	latest := func() (m store.Model) {
		r.Await("")
		testbed.Eventually(t, "earlier generations are gone", func() bool {
			models, err := r.Config.Store.Models(t.Context(), "p")
			testbed.Must(t, err)
			m = models[0]
			return len(models) == 1
		})
		return m
	}
	r.Log("project.configured", fields{"embedder": "word2vec"})
	r.Upsert(nil, strings.Fields("A B C D E F G H I J")...)
	r.Release("1", nil)
	r.Start()
	for edits := range 5 {
		if m := latest(); m.Generation != int64(edits+1) || m.Drift != edits%4 {
			t.Fatalf("after %d edits the model is %+v", edits, m)
		}
		r.Start()
		r.Upsert(fields{"steps": fmt.Sprint("edit", edits)}, "A")
	}
	r.Expect("1", "A B C D E F G H I J")

	// A release that arrives late must not use a model that has seen past its cut.
	m := latest()
	r.At(1, r.Clock-1, "release.requested", fields{"release": "late"})
	if used := r.Await("late").Recommendation.Method.Generation; used <= m.Generation {
		t.Errorf("it used %d, and not a new one", used)
	}
}

func TestAModelThatCanBeRecomputedIsNotStored(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	for _, id := range []string{"A", "B", "C"} {
		r.Upsert(nil, id)
		r.Release(id, nil)
		r.Start() // so that it has no state to go on from
		r.Await(id)
	}
	r.Start()
	r.Release("again", nil)
	r.Expect("again", "A B C")
	r.Expect("A", "A")
	models, err := r.Config.Store.Models(t.Context(), "p")
	testbed.Must(t, err)
	model, err := r.Config.Store.Model(t.Context(), "p", models[0].Generation)
	testbed.Must(t, err)
	if len(models) != 1 || len(model.State) > 0 || r.Await("again").Recommendation.Method.Generation != 3 {
		t.Errorf("there are %d models, and the last has generation %d and %d bytes", len(models), model.Generation, len(model.State))
	}
}
