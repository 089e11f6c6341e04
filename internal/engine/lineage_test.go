package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

func drawTest(t *rapid.T, id string) suite.Test {
	line := rapid.Map(rapid.SliceOfN(rapid.SampledFrom(strings.Fields("set check open shut 6 12 V lamp door is not refused TBD")), 0, 6),
		func(words []string) string { return strings.Join(words, " ") })
	return suite.Test{
		ID:           id,
		Title:        line.Draw(t, "title"),
		Steps:        strings.Join(rapid.SliceOfN(line, 0, 3).Draw(t, "steps"), "\n"),
		Requirements: rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"R1", "R2", "R3", "R4"}), 0, 2, rapid.ID).Draw(t, "requirements"),
		Seconds:      float64(rapid.IntRange(0, 2).Draw(t, "seconds")),
	}
}

// edit adds, replaces or deletes a few tests.
func edit(t *rapid.T, tests []suite.Test) []suite.Test {
	tests = slices.Clone(tests)
	for range rapid.IntRange(0, 4).Draw(t, "edits") {
		id := fmt.Sprint("T", rapid.IntRange(1, 60).Draw(t, "id"))
		tests = slices.DeleteFunc(tests, func(test suite.Test) bool { return test.ID == id })
		if rapid.IntRange(0, 3).Draw(t, "kind") > 0 {
			tests = append(tests, drawTest(t, id))
		}
	}
	return tests
}

func TestASuiteThatFollowedEditsEqualsAFreshOne(t *testing.T) {
	plugs := plugintest.Host(t, host.Config{})
	choices := []schema.Settings{{}, {}, {}, {Preprocess: "lower"}, {Embedder: "thesaurus"}, {Strategy: settings.RTM}}
	rapid.Check(t, func(t *rapid.T) {
		var tests []suite.Test
		for i := range rapid.IntRange(1, 50).Draw(t, "tests") {
			tests = append(tests, drawTest(t, fmt.Sprint("T", i)))
		}
		isLarge := rapid.IntRange(0, 3).Draw(t, "size") > 0
		followed := &Embedded{}
		for range 5 {
			tests = edit(t, tests)
			plan, err := newPlan(t.Context(), plugs, rapid.SampledFrom(choices).Draw(t, "settings"))
			if err != nil {
				t.Fatal(err)
			}
			plan.Approximate = isLarge
			var facts Facts
			if rapid.Bool().Draw(t, "has a change") {
				facts = changed(suite.ProductChange{ID: "c", Text: "the lamp of the door"})
				facts.Requirements = []suite.Requirement{{ID: "R1", Title: rapid.SampledFrom([]string{"", "lamp", "horn"}).Draw(t, "title")}}
			}
			fresh, freshErr := new(Embedded).Next(t.Context(), plan, tests, Fresh(plugs, nil))
			followed, err = followed.Next(t.Context(), plan, tests, Fresh(plugs, nil))
			if err := errors.Join(err, freshErr); err != nil {
				t.Fatal(err)
			}
			want, wantErr := fresh.Prepare(plan, facts).Answer(t.Context(), true)
			got, err := followed.Prepare(plan, facts).Answer(t.Context(), true)
			if err := errors.Join(err, wantErr); err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(got.Recommendation, want.Recommendation) {
				t.Fatalf("got\n%+v\nwant\n%+v", got, want)
			}
		}
	})
}

func TestALargeSuiteSendsThePluginNothing(t *testing.T) {
	b := newBench(t, shop())
	errAsked := errors.New("the plugin was asked")
	source := func(context.Context, Job) (Embedding, error) { return Embedding{}, errAsked }
	for name, c := range map[string]struct {
		settings schema.Settings
		want     error
	}{
		"by default":                     {schema.Settings{}, nil},
		"but version 1 must stay as is":  {schema.Settings{StrategyVersion: 1}, errAsked},
		"and so must the paper's TF-IDF": {schema.Settings{Embedder: "tfidf"}, errAsked},
	} {
		t.Run(name, func(t *testing.T) {
			plan := b.plan(c.settings)
			plan.Approximate = true
			if _, err := new(Embedded).Next(t.Context(), plan, shop(), source); !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}

func TestHoldsLooksAtEveryFieldOfATest(t *testing.T) {
	b := newBench(t, shop())
	plan := b.plan(schema.Settings{})
	reversed := shop()
	slices.Reverse(reversed)
	if !b.embedded.Holds(plan, reversed) || b.embedded.Holds(plan, reversed[1:]) || b.embedded.Holds(b.plan(schema.Settings{Embedder: "tfidf"}), reversed) {
		t.Error("it must hold the same tests in any order, and neither fewer nor under another model")
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[suite.Test]()) {
		t.Run(field.Name, func(t *testing.T) {
			tests := shop()
			value := reflect.ValueOf(&tests[3]).Elem().FieldByIndex(field.Index)
			other := map[reflect.Kind]any{reflect.String: "other", reflect.Float64: 0.5, reflect.Slice: []string{"other"}}[value.Kind()]
			value.Set(reflect.ValueOf(other))
			if b.embedded.Holds(plan, tests) {
				t.Error("a change to it goes unnoticed")
			}
		})
	}
}
