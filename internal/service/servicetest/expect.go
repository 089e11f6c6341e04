package servicetest

import (
	"os"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/web/api"
)

// Await returns a release's answer, or the draft once it is current.
func (r *Rig) Await(name string) (a answers.Answer) {
	r.T.Helper()
	testbed.Eventually(r.T, "there is an answer", func() bool {
		var err error
		a, err = r.Answers.Answer(r.T.Context(), answers.Ref{Project: r.Project, Release: name}, false)
		testbed.Must(r.T, err)
		return a.Failure != nil || a.Recommendation != nil && (name != "" || !*a.Recommendation.Stale)
	})
	return a
}

// Expect checks a release's tests, or the code of its failure.
func (r *Rig) Expect(name, want string) {
	r.T.Helper()
	var got string
	a := r.Await(name)
	if a.Failure != nil {
		got = a.Failure.Code
	} else {
		got = strings.Join(slices.Sorted(slices.Values(a.Recommendation.Selected)), " ")
	}
	if got != want {
		r.T.Errorf("release %s gave %q, want %q (%+v)", name, got, want, a.Failure)
	}
	if a.Failure == nil {
		if v, err := r.Verifier.Verify(r.T.Context(), answers.Ref{Project: r.Project, Release: name}); err != nil || !v.Verified || v.Recomputed.Audit == nil {
			r.T.Errorf("release %s is not verified: %+v, %v", name, v, err)
		}
	}
}

// Waits checks that a release comes to wait for something.
func (r *Rig) Waits(name, what string) {
	r.T.Helper()
	testbed.Eventually(r.T, "the release waits for "+what, func() bool {
		a, err := r.Answers.Answer(r.T.Context(), answers.Ref{Project: r.Project, Release: name}, false)
		testbed.Must(r.T, err)
		if a.Recommendation != nil || a.Failure != nil {
			r.T.Fatalf("it did not wait for %s: %+v %+v", what, a.Recommendation, a.Failure)
		}
		return strings.Contains(a.Waiting, what)
	})
}

// Embedding returns once the counting embedder has been sent so many texts.
func (r *Rig) Embedding(texts int) {
	testbed.Eventually(r.T, "the embedder is at work", func() bool {
		lines, _ := os.ReadFile(r.Sent)
		return strings.Count(string(lines), "\n") >= texts
	})
}

// ExpectChanges checks the ids of a release's changes, and that it verifies.
func (r *Rig) ExpectChanges(name, want string) {
	r.T.Helper()
	a := r.Await(name)
	if a.Failure != nil {
		r.T.Fatalf("release %s failed: %+v", name, a.Failure)
	}
	if got := ChangesOf(a); got != want {
		r.T.Errorf("release %s has the changes %q, want %q", name, got, want)
	}
	if v, err := r.Verifier.Verify(r.T.Context(), answers.Ref{Project: r.Project, Release: name}); err != nil || !v.Verified || v.Recomputed.Audit == nil {
		r.T.Errorf("release %s is not verified: %+v, %v", name, v, err)
	}
}

// ChangesOf returns the ids of the changes of an answer.
func ChangesOf(a answers.Answer) string {
	var ids []string
	for _, c := range a.Recommendation.Changes {
		ids = append(ids, c.ID)
	}
	return strings.Join(ids, " ")
}

// CurrentModels returns the project's models, by embedder, once each has seen the whole log.
func (r *Rig) CurrentModels() map[string]api.Model {
	r.T.Helper()
	testbed.Eventually(r.T, "the models have seen the log", func() bool {
		head, err := r.Config.Store.Project(r.T.Context(), r.Project)
		testbed.Must(r.T, err)
		all, err := r.Models.List(r.T.Context(), r.Project)
		testbed.Must(r.T, err)
		stored, err := r.Config.Store.Upkeep(r.T.Context(), r.Project)
		testbed.Must(r.T, err)
		isBehind := func(m api.Model) bool { return stored[m.Embedder].Seq < head.Head }
		return len(all) == len(stored) && !slices.ContainsFunc(all, isBehind)
	})
	all, err := r.Models.List(r.T.Context(), r.Project)
	testbed.Must(r.T, err)
	byEmbedder := map[string]api.Model{}
	for _, m := range all {
		byEmbedder[m.Embedder] = m
	}
	return byEmbedder
}

// Knows reports whether a current model has a vector for a word.
func (r *Rig) Knows(embedder, word string) bool {
	r.T.Helper()
	r.CurrentModels()
	words, vectors, err := r.Models.WordVectors(r.T.Context(), r.Project, embedder)
	testbed.Must(r.T, err)
	at := slices.Index(words, word)
	return at >= 0 && len(vectors[at].Values) > 0
}
