package state_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestAnyHistoryEqualsAFreshProject(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	state := func() string {
		r.Release("last", fields{"budget": "50%"})
		a := r.Await("last")
		terms, err := r.Config.Store.Vocabulary(t.Context(), r.Project)
		testbed.Must(t, err)
		words := map[string]int{}
		for _, term := range terms {
			words[term.Term] = term.Tests
		}
		if a.Failure != nil {
			return fmt.Sprint(words, a.Failure.Code)
		}
		return fmt.Sprint(words, a.Recommendation.Selected, a.Recommendation.Fitness, a.Recommendation.Audit)
	}
	rapid.Check(t, func(rt *rapid.T) {
		live := map[string]fields{}
		r.Project = testbed.Name()
		for range rapid.IntRange(1, 12).Draw(rt, "changes") {
			id, steps := rapid.StringMatching(`[A-E]`).Draw(rt, "id"), rapid.StringMatching(`([a-f] ){0,5}`).Draw(rt, "steps")
			switch kept := rapid.SampledFrom([]string{"", "title", "steps"}).Draw(rt, "kept"); {
			case steps == "":
				delete(live, id)
				r.Log("test.deleted", fields{"id": id})
			case kept == "":
				live[id] = fields{"title": "whole", "steps": steps}
				r.Upsert(live[id], id)
			default:
				old := live[id][kept]
				live[id] = fields{"title": steps, "steps": steps, kept: old}
				r.Upsert(fields{"title": steps, "steps": steps, "keep": []string{kept}}, id)
			}
			if rapid.IntRange(0, 5).Draw(rt, "learn now") == 0 {
				state()
			}
		}
		edited := state()
		r.Project = testbed.Name()
		for id, test := range live {
			r.Upsert(test, id)
		}
		if fresh := state(); fresh != edited {
			rt.Fatalf("edited: %s\nfresh:  %s", edited, fresh)
		}
	})
}

// randomEvents has edits, results and imports, with times that are out of order.
func randomEvents(r *servicetest.Rig, rng *rand.Rand) (events []schema.Event) {
	for n := range 25 {
		id := string(rune('A' + rng.IntN(4)))
		name := string(rune('i' + rng.IntN(2)))
		edit := fields{"id": id, "steps": fmt.Sprint("edit ", n), "requirements": []string{"A", "B"}, "version": max(0, rng.IntN(6)-3), "overwrite": rng.IntN(15) == 0}
		if rng.IntN(2) == 0 {
			edit["import"] = name
		}
		partial := maps.Clone(edit)
		partial["title"] = fmt.Sprint("title ", n)
		partial["keep"] = [][]string{{"title"}, {"steps"}, {"steps", "requirements"}}[rng.IntN(3)]
		e := []schema.Event{
			r.Event("test.upserted", edit), r.Event("test.upserted", partial), r.Event("test.upserted", partial), r.Event("test.deleted", edit),
			r.Event("requirement.upserted", edit), r.Event("requirement.deleted", edit),
			r.Event("result.recorded", fields{"test": id, "status": "passed", "seconds": n + 1}),
			r.Event("import.started", fields{"import": name}),
			r.Event("import.finished", fields{"import": name, "count": rng.IntN(2), "replace": rng.IntN(2) == 0}),
		}[rng.IntN(9)]
		e.Time = time.UnixMilli(int64(n - rng.IntN(8))).UTC().Format(time.RFC3339Nano) // never after the rig logs it
		events = append(events, e)
	}
	// So that there is a test, and the newest import is closed.
	return append(events, event.Import("test", r.Project, "last", event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "Z"}}}})...)
}

// describeSuite leaves out the results of tests that the suite lacks, as the readers of files do.
func describeSuite(s suite.Suite) string {
	var lines []string
	for _, t := range s.Tests {
		lines = append(lines, fmt.Sprint(t.ID, t.Title, t.Steps, t.Requirements))
	}
	for _, requirement := range s.Requirements {
		lines = append(lines, requirement.ID)
	}
	slices.Sort(lines)
	tests := suite.Index(s.Tests)
	for _, r := range s.Results {
		if tests[r.Test] != nil {
			lines = append(lines, fmt.Sprint(r.Test, r.Status, r.Seconds))
		}
	}
	return strings.Join(lines, "; ")
}

func TestTheServiceAndAFileReadALogAlike(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{ImportSilence: time.Millisecond}})
	r.Start()
	for seed := range uint64(30) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r.T = t
			r.Project = testbed.Name()
			var file bytes.Buffer
			for _, e := range randomEvents(r, rand.New(rand.NewPCG(seed, 1))) {
				r.LogAll(e)
				file.Write(event.JSON(e))
			}
			r.Release("1", nil)
			read, err := formats.ReadOne("events", &file, document.Options{})
			testbed.Must(t, err)
			r.Expect("1", strings.Join(slices.Sorted(maps.Keys(suite.Index(read.Tests))), " "))
			a, err := r.Answers.Answer(t.Context(), answers.Ref{Project: r.Project, Release: "1"}, true)
			testbed.Must(t, err)
			if got, want := describeSuite(*a.Suite), describeSuite(read.Suite); got != want {
				t.Errorf("service: %s\nfile:    %s", got, want)
			}
			if ids, err := r.Projects.TestIDs(t.Context(), r.Project); err != nil || len(ids) != len(read.Tests) {
				t.Errorf("the current suite is %v: %v", ids, err)
			}
		})
	}
}
