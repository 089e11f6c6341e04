package engine

import (
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

func TestADenseEmbedderAddsToTheWording(t *testing.T) {
	recommend := pipeline(t)
	selected := func(tests []suite.Test, settings schema.Settings) []string {
		t.Helper()
		rec, err := recommend(tests, settings, Facts{})
		if err != nil {
			t.Fatal(err)
		}
		return rec.Selected
	}
	t.Run("it drops a test that says the same in other words", func(t *testing.T) {
		tests := []suite.Test{
			{ID: "car", Title: "car starts cold, car starts cold", Steps: "cold starts car\nstarts cold car"},
			{ID: "vehicle", Title: "vehicle runs chilly, vehicle runs chilly", Steps: "chilly runs vehicle\nruns chilly vehicle"},
			{ID: "lamp-1", Title: "the lamp lights when the door opens"},
			{ID: "lamp-2", Title: "the lamp lights when the hood shuts"},
			{ID: "horn-1", Title: "a horn sounds after one press"},
			{ID: "horn-2", Title: "a horn rests after two taps"},
		}
		hasBoth := func(ids []string) bool { return slices.Contains(ids, "car") && slices.Contains(ids, "vehicle") }
		if ids := selected(tests, schema.Settings{Budget: "5"}); !hasBoth(ids) {
			t.Errorf("the wording alone keeps %v, so this shows nothing", ids)
		}
		if ids := selected(tests, schema.Settings{Budget: "5", Embedder: "thesaurus"}); hasBoth(ids) {
			t.Errorf("it keeps %v", ids)
		}
	})
	t.Run("where it sees nothing more, the wording decides", func(t *testing.T) {
		want := selected(shop(), schema.Settings{})
		got := selected(shop(), schema.Settings{Embedder: "thesaurus"})
		alone := selected(shop(), schema.Settings{Embedder: "thesaurus", StrategyVersion: 1})
		added, _ := suite.Difference(want, got)
		addedAlone, _ := suite.Difference(want, alone)
		if len(added) > 0 || len(addedAlone) == 0 {
			t.Errorf("it adds %v to the default's selection, and in version 1 %v", added, addedAlone)
		}
	})
}

func TestPhrasesAndTFIDFAreNamedApart(t *testing.T) {
	b := newBench(t, shop())
	for name, c := range map[string]struct {
		settings schema.Settings
		features string
	}{
		"the default":       {schema.Settings{}, "phrases"},
		"phrases":           {schema.Settings{Embedder: "phrases"}, "phrases"},
		"phrases under rtm": {schema.Settings{Embedder: "phrases", Strategy: settings.RTM}, "phrases"},
		"tfidf":             {schema.Settings{Embedder: "tfidf"}, "words"},
		"rtm's default":     {schema.Settings{Strategy: settings.RTM}, "words"},
	} {
		t.Run(name, func(t *testing.T) {
			if m := b.plan(c.settings).Method; m.Embedder != "tfidf" || m.Options["features"] != c.features {
				t.Errorf("got %s with %v", m.Embedder, m.Options)
			}
		})
	}
}
