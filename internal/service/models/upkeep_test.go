package models_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
)

var twenty = strings.Fields("A B C D E F G H I J K L M N O P Q R S T")

func TestMaintainedModelsFollowAllThatHasText(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Log("project.configured", fields{"maintain": []string{"word2vec", "glove"}})
	r.Upsert(nil, twenty...)
	r.Start()
	for _, step := range []struct {
		name, word string
		log        func()
		knows      bool
	}{
		{"an edit", "zebra", func() { r.Upsert(fields{"steps": "zebra"}, "A") }, true},
		{"a deletion", "zebra", func() { r.Log("test.deleted", fields{"id": "A"}) }, false},
		{"a requirement", "yak", func() { r.Log("requirement.upserted", fields{"id": "R", "text": "feed the yak"}) }, true},
		{"a recorded change", "walrus", func() { r.Log("change.recorded", fields{"id": "1", "text": "wash the walrus"}) }, true},
		{"a request's change", "vole", func() { r.Release("1", fields{"changes": []fields{{"text": "find the vole"}}}) }, true},
		{"a requirement's end", "yak", func() { r.Log("requirement.deleted", fields{"id": "R"}) }, false},
	} {
		before := r.CurrentModels()
		step.log()
		after := r.CurrentModels()
		for _, embedder := range []string{"word2vec", "glove"} {
			t.Run(step.name+" in "+embedder, func(t *testing.T) {
				if m := after[embedder]; m.Stale || m.Generation <= before[embedder].Generation || r.Knows(embedder, step.word) != step.knows {
					t.Errorf("it went from %+v to %+v, and should know %s: %t", before[embedder], m, step.word, step.knows)
				}
			})
		}
	}
	t.Run("but nothing else", func(t *testing.T) {
		before := r.CurrentModels()["glove"]
		r.Upsert(fields{"seconds": 9}, "B")
		r.Log("result.recorded", fields{"test": "B", "status": "passed"})
		if after := r.CurrentModels()["glove"]; after.Generation != before.Generation || after.Stale {
			t.Errorf("it went from %+v to %+v", before, after)
		}
	})
	if draft := r.Await("").Recommendation; draft.Method.Embedder != "tfidf" {
		t.Errorf("the draft uses %s", draft.Method.Embedder)
	}
}

func TestAReleaseFindsAMaintainedModelWarm(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Log("project.configured", fields{"maintain": []string{"word2vec", "counting"}})
	r.Log("requirement.upserted", fields{"id": "R", "text": "feed the yak"})
	r.Upsert(nil, twenty...)
	r.Start()
	maintained := r.CurrentModels()["word2vec"]
	r.Start()

	t.Run("one that is trained", func(t *testing.T) {
		r.Release("1", fields{"embedder": "word2vec"})
		r.Expect("1", strings.Join(twenty, " "))
		if used := r.Await("1").Recommendation.Method.Generation; used != maintained.Generation {
			t.Errorf("it used generation %d, not %d", used, maintained.Generation)
		}
	})
	t.Run("one that is pretrained", func(t *testing.T) {
		r.Release("2", fields{"embedder": "counting"})
		r.Expect("2", strings.Join(twenty, " "))
		if sent, _ := os.ReadFile(r.Sent); strings.Count(string(sent), "\n") != len(twenty) {
			t.Errorf("it was sent:\n%s", sent)
		}
	})
	t.Run("right after an edit, it keeps what else it has learnt", func(t *testing.T) {
		r.Stop()
		r.Upsert(fields{"steps": "zebra"}, "A")
		r.Release("3", fields{"embedder": "word2vec"})
		r.Start()
		used := r.Await("3").Recommendation.Method.Generation
		if now := r.CurrentModels()["word2vec"].Generation; used != now || used == maintained.Generation || !r.Knows("word2vec", "yak") {
			t.Errorf("it used generation %d, between %d and %d", used, maintained.Generation, now)
		}
	})
}

func TestALateReleaseUsesNoModelThatSawALaterRequirement(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Maintain: []string{"word2vec"}})
	r.Upsert(nil, twenty...)
	r.Log("requirement.upserted", fields{"id": "R", "text": "feed the yak"})
	r.Start()
	maintained := r.CurrentModels()["word2vec"]
	r.At(1, r.Clock-1, "release.requested", fields{"release": "late", "embedder": "word2vec", "budget": "100%"})
	r.Expect("late", strings.Join(twenty, " "))
	if r.Await("late").Recommendation.Method.Generation == maintained.Generation {
		t.Error("it used the maintained model")
	}
}

func TestTheOperatorsDefault(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A", "B")
	r.Start()
	r.Await("")
	for _, step := range []struct {
		name string
		do   func()
		want string
	}{
		{"reaches an idle project", func() { r.Config.Maintain = []string{"glove"}; r.Start() }, "[glove]"},
		{"yields to a project's list", func() { r.Log("project.configured", fields{"maintain": []string{"word2vec", "word2vec"}}) }, "[word2vec]"},
		{"and to an empty one", func() { r.Log("project.configured", fields{"maintain": []string{}}) }, "[]"},
		{"comes back where there is none", func() { r.Log("project.configured", fields{"budget": "30%"}) }, "[glove]"},
		{"and can be taken away", func() { r.Config.Maintain = nil; r.Start() }, "[]"},
	} {
		t.Run(step.name, func(t *testing.T) {
			step.do()
			var current []string
			for name, m := range r.CurrentModels() {
				if !m.Stale && m.Words > 0 {
					current = append(current, name)
				}
			}
			r.Await("")
			stored, err := r.Config.Store.Models(t.Context(), r.Project)
			testbed.Must(t, err)
			const ofDraft = 1
			if fmt.Sprint(current) != step.want || len(stored) != ofDraft+len(current) {
				t.Errorf("%v are current and %d models are stored, want %s", current, len(stored), step.want)
			}
		})
	}
}

func TestAMaintainedMiniLMJoinsTheMatchOfChanges(t *testing.T) {
	t.Parallel()
	setUp := func(t *testing.T, maintained string) *servicetest.Rig {
		r := servicetest.New(t, service.Config{})
		r.Log("project.configured", fields{"maintain": []string{maintained, "glove"}})
		r.Upsert(nil, twenty...)
		r.Upsert(fields{"title": "vehicle"}, "V")
		r.Start()
		return r
	}
	asked := func(more fields) fields {
		more["changes"] = []fields{{"id": "c", "text": "car"}}
		return more
	}
	t.Run("unless the request says otherwise", func(t *testing.T) {
		r := setUp(t, "minilm")
		r.Release("1", asked(fields{}))
		r.Release("2", asked(fields{"match_with": "none"}))
		for name, want := range map[string]string{"1": "minilm [V]", "2": " []"} {
			r.ExpectChanges(name, "c")
			rec := r.Await(name).Recommendation
			if got := fmt.Sprint(rec.Method.MatchWith, " ", rec.Changes[0].Tests); got != want {
				t.Errorf("release %s has %q, want %q", name, got, want)
			}
		}
		r.Log("project.configured", fields{"maintain": []string{}})
		r.ExpectChanges("1", "c")
	})
	t.Run("one that is missing fails only a release that names it", func(t *testing.T) {
		r := setUp(t, "minilm-multilingual")
		r.Release("1", asked(fields{}))
		r.Release("2", asked(fields{"match_with": "minilm-multilingual"}))
		r.ExpectChanges("1", "c")
		r.Expect("2", "embedder_failed")
		const advice = "winnow models pull minilm-multilingual"
		if shortfalls := r.Await("1").Recommendation.Shortfalls; len(shortfalls) != 1 || !strings.Contains(shortfalls[0], advice) {
			t.Errorf("it falls short by %q", shortfalls)
		}
		models := r.CurrentModels()
		if missing := models["minilm-multilingual"]; !missing.Stale || !strings.Contains(missing.Error, advice) || models["glove"].Stale {
			t.Errorf("got %+v", models)
		}
	})
}

func TestUpkeepGivesWayToARelease(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Maintain: []string{"counting"}})
	r.Upsert(nil, "hang")
	r.Start()
	r.Embedding(1)
	r.Release("1", nil)
	r.Expect("1", "hang")
}

func manyIDs(n int) (ids []string) {
	for i := range n {
		ids = append(ids, fmt.Sprint("T", i))
	}
	return ids
}

func TestASlowModelWorksInTurns(t *testing.T) {
	t.Parallel()
	t.Run("and goes on where it paused", func(t *testing.T) {
		const tests = 200
		r := servicetest.New(t, service.Config{Maintain: []string{"counting"}, Pace: jobs.Pace{UpkeepTurn: time.Nanosecond, Quiet: time.Nanosecond}})
		r.Upsert(nil, manyIDs(tests)...)
		sent := func() int {
			lines, _ := os.ReadFile(r.Sent)
			return strings.Count(string(lines), "\n")
		}
		r.Turn()
		if first := sent(); first == 0 || first == tests {
			t.Errorf("its first turn embedded %d of %d tests", first, tests)
		}
		r.Start()
		if m := r.CurrentModels()["counting"]; m.Stale || m.Texts != tests || sent() != tests {
			t.Errorf("it was sent %d texts, and ended as %+v", sent(), m)
		}
	})
	t.Run("and lets the draft follow an edit", func(t *testing.T) {
		r := servicetest.New(t, service.Config{Maintain: []string{"slow"}})
		r.Upsert(nil, manyIDs(4000)...)
		r.Start()
		isDrafted := func() bool {
			head, err := r.Config.Store.Project(t.Context(), r.Project)
			testbed.Must(t, err)
			draft, err := r.Config.Store.Draft(t.Context(), r.Project, false)
			return err == nil && draft.Seq == head.Head
		}
		testbed.Eventually(t, "the first draft is made", isDrafted)
		r.Upsert(fields{"steps": "zebra"}, "T1")
		testbed.Eventually(t, "the next draft is made", isDrafted)
		models, err := r.Models.List(t.Context(), r.Project)
		testbed.Must(t, err)
		if models[0].Generation > 0 {
			t.Errorf("the draft waited for %+v", models[0])
		}
	})
}
