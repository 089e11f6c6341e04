package service

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/web/api"
)

var twenty = strings.Fields("A B C D E F G H I J K L M N O P Q R S T")

// models returns the project's, by embedder, once each has seen the whole log.
func (r *rig) models() map[string]api.Model {
	r.t.Helper()
	testbed.Eventually(r.t, "the models have seen the log", func() bool {
		head, err := r.store.Project(r.t.Context(), r.project)
		must(r.t, err)
		all, err := r.Models(r.t.Context(), r.project)
		must(r.t, err)
		stored, err := r.store.Upkeep(r.t.Context(), r.project)
		must(r.t, err)
		isBehind := func(m api.Model) bool { return stored[m.Embedder].Seq < head.Head }
		return len(all) == len(stored) && !slices.ContainsFunc(all, isBehind)
	})
	all, err := r.Models(r.t.Context(), r.project)
	must(r.t, err)
	byEmbedder := map[string]api.Model{}
	for _, m := range all {
		byEmbedder[m.Embedder] = m
	}
	return byEmbedder
}

func (r *rig) knows(embedder, word string) bool {
	r.t.Helper()
	r.models()
	words, vectors, err := r.WordVectors(r.t.Context(), r.project, embedder)
	must(r.t, err)
	at := slices.Index(words, word)
	return at >= 0 && len(vectors[at].Values) > 0
}

func TestMaintainedModelsFollowAllThatHasText(t *testing.T) {
	r := newRig(t, Config{})
	r.log("project.configured", fields{"maintain": []string{"word2vec", "glove"}})
	r.upsert(nil, twenty...)
	r.start()
	for _, step := range []struct {
		name, word string
		log        func()
		knows      bool
	}{
		{"an edit", "zebra", func() { r.upsert(fields{"steps": "zebra"}, "A") }, true},
		{"a deletion", "zebra", func() { r.log("test.deleted", fields{"id": "A"}) }, false},
		{"a requirement", "yak", func() { r.log("requirement.upserted", fields{"id": "R", "text": "feed the yak"}) }, true},
		{"a recorded change", "walrus", func() { r.log("change.recorded", fields{"id": "1", "text": "wash the walrus"}) }, true},
		{"a request's change", "vole", func() { r.release("1", fields{"changes": []fields{{"text": "find the vole"}}}) }, true},
		{"a requirement's end", "yak", func() { r.log("requirement.deleted", fields{"id": "R"}) }, false},
	} {
		before := r.models()
		step.log()
		after := r.models()
		for _, embedder := range []string{"word2vec", "glove"} {
			t.Run(step.name+" in "+embedder, func(t *testing.T) {
				if m := after[embedder]; m.Stale || m.Generation <= before[embedder].Generation || r.knows(embedder, step.word) != step.knows {
					t.Errorf("it went from %+v to %+v, and should know %s: %t", before[embedder], m, step.word, step.knows)
				}
			})
		}
	}
	t.Run("but nothing else", func(t *testing.T) {
		before := r.models()["glove"]
		r.upsert(fields{"seconds": 9}, "B")
		r.log("result.recorded", fields{"test": "B", "status": "passed"})
		if after := r.models()["glove"]; after.Generation != before.Generation || after.Stale {
			t.Errorf("it went from %+v to %+v", before, after)
		}
	})
	if draft := r.await("").Recommendation; draft.Method.Embedder != "tfidf" {
		t.Errorf("the draft uses %s", draft.Method.Embedder)
	}
}

func TestAReleaseFindsAMaintainedModelWarm(t *testing.T) {
	r := newRig(t, Config{})
	r.log("project.configured", fields{"maintain": []string{"word2vec", "counting"}})
	r.log("requirement.upserted", fields{"id": "R", "text": "feed the yak"})
	r.upsert(nil, twenty...)
	r.start()
	maintained := r.models()["word2vec"]
	r.start()

	t.Run("one that is trained", func(t *testing.T) {
		r.release("1", fields{"embedder": "word2vec"})
		r.expect("1", strings.Join(twenty, " "))
		if used := r.await("1").Recommendation.Method.Generation; used != maintained.Generation {
			t.Errorf("it used generation %d, not %d", used, maintained.Generation)
		}
	})
	t.Run("one that is pretrained", func(t *testing.T) {
		r.release("2", fields{"embedder": "counting"})
		r.expect("2", strings.Join(twenty, " "))
		if sent, _ := os.ReadFile(r.sent); strings.Count(string(sent), "\n") != len(twenty) {
			t.Errorf("it was sent:\n%s", sent)
		}
	})
	t.Run("right after an edit, it keeps what else it has learnt", func(t *testing.T) {
		r.stop()
		r.upsert(fields{"steps": "zebra"}, "A")
		r.release("3", fields{"embedder": "word2vec"})
		r.start()
		used := r.await("3").Recommendation.Method.Generation
		if now := r.models()["word2vec"].Generation; used != now || used == maintained.Generation || !r.knows("word2vec", "yak") {
			t.Errorf("it used generation %d, between %d and %d", used, maintained.Generation, now)
		}
	})
}

func TestALateReleaseUsesNoModelThatSawALaterRequirement(t *testing.T) {
	r := newRig(t, Config{Maintain: []string{"word2vec"}})
	r.upsert(nil, twenty...)
	r.log("requirement.upserted", fields{"id": "R", "text": "feed the yak"})
	r.start()
	maintained := r.models()["word2vec"]
	r.at(1, r.clock-1, "release.requested", fields{"release": "late", "embedder": "word2vec", "budget": "100%"})
	r.expect("late", strings.Join(twenty, " "))
	if r.await("late").Recommendation.Method.Generation == maintained.Generation {
		t.Error("it used the maintained model")
	}
}

func TestTheOperatorsDefault(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A", "B")
	r.start()
	r.await("")
	for _, step := range []struct {
		name string
		do   func()
		want string
	}{
		{"reaches an idle project", func() { r.config.Maintain = []string{"glove"}; r.start() }, "[glove]"},
		{"yields to a project's list", func() { r.log("project.configured", fields{"maintain": []string{"word2vec", "word2vec"}}) }, "[word2vec]"},
		{"and to an empty one", func() { r.log("project.configured", fields{"maintain": []string{}}) }, "[]"},
		{"comes back where there is none", func() { r.log("project.configured", fields{"budget": "30%"}) }, "[glove]"},
		{"and can be taken away", func() { r.config.Maintain = nil; r.start() }, "[]"},
	} {
		t.Run(step.name, func(t *testing.T) {
			step.do()
			var current []string
			for name, m := range r.models() {
				if !m.Stale && m.Words > 0 {
					current = append(current, name)
				}
			}
			r.await("")
			stored, err := r.store.Models(t.Context(), r.project)
			must(t, err)
			const ofDraft = 1
			if fmt.Sprint(current) != step.want || len(stored) != ofDraft+len(current) {
				t.Errorf("%v are current and %d models are stored, want %s", current, len(stored), step.want)
			}
		})
	}
}

func TestAMaintainedMiniLMJoinsTheMatchOfChanges(t *testing.T) {
	setUp := func(t *testing.T, maintained string) *rig {
		r := newRig(t, Config{})
		r.log("project.configured", fields{"maintain": []string{maintained, "glove"}})
		r.upsert(nil, twenty...)
		r.upsert(fields{"title": "vehicle"}, "V")
		r.start()
		return r
	}
	asked := func(more fields) fields {
		more["changes"] = []fields{{"id": "c", "text": "car"}}
		return more
	}
	t.Run("unless the request says otherwise", func(t *testing.T) {
		r := setUp(t, "minilm")
		r.release("1", asked(fields{}))
		r.release("2", asked(fields{"match_with": "none"}))
		for name, want := range map[string]string{"1": "minilm [V]", "2": " []"} {
			r.expectChanges(name, "c")
			rec := r.await(name).Recommendation
			if got := fmt.Sprint(rec.Method.MatchWith, " ", rec.Changes[0].Tests); got != want {
				t.Errorf("release %s has %q, want %q", name, got, want)
			}
		}
		r.log("project.configured", fields{"maintain": []string{}})
		r.expectChanges("1", "c")
	})
	t.Run("one that is missing fails only a release that names it", func(t *testing.T) {
		r := setUp(t, "minilm-multilingual")
		r.release("1", asked(fields{}))
		r.release("2", asked(fields{"match_with": "minilm-multilingual"}))
		r.expectChanges("1", "c")
		r.expect("2", "embedder_failed")
		const advice = "winnow models pull minilm-multilingual"
		if shortfalls := r.await("1").Recommendation.Shortfalls; len(shortfalls) != 1 || !strings.Contains(shortfalls[0], advice) {
			t.Errorf("it falls short by %q", shortfalls)
		}
		models := r.models()
		if missing := models["minilm-multilingual"]; !missing.Stale || !strings.Contains(missing.Error, advice) || models["glove"].Stale {
			t.Errorf("got %+v", models)
		}
	})
}

func TestUpkeepGivesWayToARelease(t *testing.T) {
	r := newRig(t, Config{Maintain: []string{"counting"}})
	r.upsert(nil, "hang")
	r.start()
	r.embedding(1)
	r.release("1", nil)
	r.expect("1", "hang")
}

func manyIDs(n int) (ids []string) {
	for i := range n {
		ids = append(ids, fmt.Sprint("T", i))
	}
	return ids
}

func TestASlowModelWorksInTurns(t *testing.T) {
	t.Run("and outlasts the job's timeout", func(t *testing.T) {
		r := newRig(t, Config{Maintain: []string{"slow"}, JobTimeout: 3 * time.Second})
		r.upsert(nil, manyIDs(1500)...)
		r.start()
		if m := r.models()["slow"]; m.Stale || m.Texts != 1500 {
			t.Errorf("it ended as %+v", m)
		}
	})
	t.Run("and lets the draft follow an edit", func(t *testing.T) {
		r := newRig(t, Config{Maintain: []string{"slow"}})
		r.upsert(nil, manyIDs(10_000)...)
		r.start()
		isDrafted := func() bool {
			head, err := r.store.Project(t.Context(), r.project)
			must(t, err)
			draft, err := r.store.Draft(t.Context(), r.project, false)
			return err == nil && draft.Seq == head.Head
		}
		testbed.Eventually(t, "the first draft is made", isDrafted)
		r.upsert(fields{"steps": "zebra"}, "T1")
		testbed.Eventually(t, "the next draft is made", isDrafted)
		models, err := r.Models(t.Context(), r.project)
		must(t, err)
		if models[0].Generation > 0 {
			t.Errorf("the draft waited for %+v", models[0])
		}
	})
}
