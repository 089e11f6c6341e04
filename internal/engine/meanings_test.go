package engine

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func (b *bench) understand(plan *Plan, facts Facts, source Source) Facts {
	b.t.Helper()
	if err := b.embedded.understand(b.t.Context(), plan, &facts, source); err != nil {
		b.t.Fatal(err)
	}
	return facts
}

// catchesByMeaning has a change that shares no word with the two tests that it is about.
func catchesByMeaning(t *testing.T) {
	tests := shop()
	tests[12].Title = "Vehicle runs chilly" // the best, which is kept anyway
	tests[13].Title = tests[12].Title
	b := newBench(t, tests)
	plan := b.plan(schema.Settings{Budget: "8", MatchWith: "thesaurus"})
	facts := b.understand(plan, changed(suite.ProductChange{ID: "c", Text: "Car starts cold"}), Fresh(b.plugs, nil))
	rec := b.follow(plan, facts)
	if got := reasonOf(rec, "cart-13"); got != "matches: matches c (by its meaning)" {
		t.Errorf("its reason is %s", got)
	}
	if !slices.Equal(rec.Changes[0].Tests, []string{"cart-12", "cart-13"}) || rec.Method.MatchWith != "thesaurus" {
		t.Errorf("the change has %v, matched with %q", rec.Changes[0].Tests, rec.Method.MatchWith)
	}
	delete(plan.Weights, "meaning")
	if slices.Contains(b.follow(plan, facts).Selected, "cart-13") {
		t.Error("it is kept without the signal too, so this shows nothing")
	}
}

func TestAMatcherIsAskedOnlyWhatIsNew(t *testing.T) {
	b := newBench(t, shop())
	plan := b.plan(schema.Settings{MatchWith: "thesaurus"})
	var asked []string
	weights := "first"
	source := func(ctx context.Context, job Job) (Embedding, error) {
		asked = job.Inputs
		embedding, err := Fresh(b.plugs, nil)(ctx, job)
		embedding.Weights = weights
		return embedding, err
	}
	const titles = 5
	for _, step := range []struct {
		name    string
		facts   Facts
		weights string
		want    int
	}{
		{"with no change", Facts{}, "first", 0},
		{"at first", changed(suite.ProductChange{ID: "1", Text: "one"}), "first", titles + 1},
		{"for the same again", changed(suite.ProductChange{ID: "1", Text: "one"}), "first", 0},
		{"for another change", changed(suite.ProductChange{ID: "2", Text: "two"}), "first", 1},
		{"once its weights are others", changed(suite.ProductChange{ID: "3", Text: "three"}), "second", titles + 1},
	} {
		t.Run(step.name, func(t *testing.T) {
			asked = nil
			weights = step.weights
			b.understand(plan, step.facts, source)
			if len(asked) != step.want {
				t.Errorf("it was asked for %q, want %d texts", asked, step.want)
			}
		})
	}
}

func TestOnlyAPretrainedEmbedderOfTextsMatches(t *testing.T) {
	b := newBench(t, shop())
	for name, want := range map[string]string{"word2vec": "match_with: ", "tfidf": "match_with: ", "typo": "is not installed"} {
		t.Run(name, func(t *testing.T) {
			_, err := newPlan(t.Context(), b.plugs, schema.Settings{MatchWith: name})
			if !IsRequestError(err) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
