package service

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/store"
)

func TestAStatelessEmbedderIsSentOnlyWhatChanged(t *testing.T) {
	r := newRig(t, Config{})
	sent := func(want int) {
		t.Helper()
		r.await("")
		if lines, _ := os.ReadFile(r.sent); strings.Count(string(lines), "\n") != want {
			t.Fatalf("want %d texts sent, got:\n%s", want, lines)
		}
	}
	r.log("project.configured", fields{"embedder": "counting"})
	r.upsert(nil, "A", "B", "C")
	r.start()
	sent(3)
	r.start()
	r.upsert(fields{"steps": "edited"}, "B")
	r.upsert(fields{"seconds": 5}, "C")
	sent(4)

	r.upsert(nil, "crash")
	r.release("1", nil)
	r.release("2", fields{"embedder": "tfidf"})
	r.expect("1", "embedder_failed")
	r.expect("2", "A B C crash")
}

func TestModelsStayWarmUntilTheyDrift(t *testing.T) {
	r := newRig(t, Config{})
	latest := func() (m store.Model) {
		r.await("")
		testbed.Eventually(t, "earlier generations are gone", func() bool {
			models, err := r.store.Models(t.Context(), "p")
			must(t, err)
			m = models[0]
			return len(models) == 1
		})
		return m
	}
	r.log("project.configured", fields{"embedder": "word2vec"})
	r.upsert(nil, strings.Fields("A B C D E F G H I J")...)
	r.release("1", nil)
	r.start()
	for edits := range 5 {
		if m := latest(); m.Generation != int64(edits+1) || m.Drift != edits%4 {
			t.Fatalf("after %d edits the model is %+v", edits, m)
		}
		r.start()
		r.upsert(fields{"steps": fmt.Sprint("edit", edits)}, "A")
	}
	r.expect("1", "A B C D E F G H I J")

	// A release that arrives late must not use a model that has seen past its cut.
	m := latest()
	r.at(1, r.clock-1, "release.requested", fields{"release": "late"})
	if used := r.await("late").Recommendation.Method.Generation; used <= m.Generation {
		t.Errorf("it used %d, and not a new one", used)
	}
}

func TestAModelThatCanBeRecomputedIsNotStored(t *testing.T) {
	r := newRig(t, Config{})
	for _, id := range []string{"A", "B", "C"} {
		r.upsert(nil, id)
		r.release(id, nil)
		r.start() // so that it has no state to go on from
		r.await(id)
	}
	r.start()
	r.release("again", nil)
	r.expect("again", "A B C")
	r.expect("A", "A")
	models, err := r.store.Models(t.Context(), "p")
	must(t, err)
	model, err := r.store.Model(t.Context(), "p", models[0].Generation)
	must(t, err)
	if len(models) != 1 || len(model.State) > 0 || r.await("again").Recommendation.Method.Generation != 3 {
		t.Errorf("there are %d models, and the last has generation %d and %d bytes", len(models), model.Generation, len(model.State))
	}
}
