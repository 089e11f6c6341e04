package web

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats/wordfile"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

func maintain(project string, embedders ...string) schema.Event {
	return event.New("test", event.NewID(), schema.ProjectConfigured, schema.Configuration{Project: project, Maintain: embedders})
}

func titled(id, title string) schema.Event {
	return event.New("test", event.NewID(), schema.TestUpserted, map[string]string{"project": "brakes", "id": id, "title": title})
}

func TestVocabularyComesInPages(t *testing.T) {
	t.Parallel()
	const route = "GET /v1/projects/brakes/vocabulary"
	s := newSite(t, service.Config{}).run()
	s.post(titled("1", "open door door"), titled("2", "open Öl_1 lamp"), titled("3", "open door Zebra"))
	s.await(200, "GET /v1/projects/brakes/draft")
	words := func(line string) (all []string) {
		for line != "GET " {
			page := read[api.Vocabulary](s, s.want(200, line, ""))
			for _, w := range page.Words {
				all = append(all, fmt.Sprint(w.Word, ":", w.Count))
			}
			line = "GET " + page.Next
		}
		return all
	}
	for query, want := range map[string]string{
		"":                    "open:3 door:2 Zebra:1 lamp:1 Öl_1:1",
		"?limit=2":            "open:3 door:2 Zebra:1 lamp:1 Öl_1:1",
		"?limit=2&page=3":     "Öl_1:1",
		"?page=9":             "",
		"?prefix=%C3%96l":     "Öl_1:1",
		"?prefix=%25":         "",
		"?prefix=d&limit=100": "door:2",
	} {
		t.Run("asking "+query, func(t *testing.T) {
			if got := strings.Join(words(route+query), " "); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
	for _, query := range []string{"limit=0", "limit=10001", "limit=x", "page=0", "page=99999999999999999999", "prefix=%00"} {
		field, _, _ := strings.Cut(query, "=")
		if r := s.want(400, route+"?"+query, ""); !r.has(field + ": ") {
			t.Errorf("the refusal of %s does not name it: %s", query, r.Body)
		}
	}
	s.want(404, "GET /v1/projects/unknown/vocabulary", "")
}

func TestModelsAreShownAndExported(t *testing.T) {
	t.Parallel()
	const models = "GET /v1/projects/brakes/models"
	s := newSite(t, service.Config{})
	s.post(titled("1", "open the door"), titled("2", "shut the door"), maintain("brakes", "glove", "tfidf", "<b>typo"))
	list := func() []api.Model { return read[struct{ Models []api.Model }](s, s.want(200, models, "")).Models }

	t.Run("before any is trained", func(t *testing.T) {
		if all := list(); len(all) != 3 || !all[0].Stale || all[0].Generation != 0 {
			t.Errorf("got %+v", all)
		}
		s.want(409, models+"/glove/vectors", "")
	})
	s.run().until("each was tried", func() bool { return list()[2].Error != "" })
	t.Run("the list", func(t *testing.T) {
		all := list()
		if glove := all[0]; glove.Stale || glove.Words != 4 || glove.Generation == 0 {
			t.Errorf("got %+v", glove)
		}
		if typo := all[2]; !typo.Stale || !strings.Contains(typo.Error, "is not installed") {
			t.Errorf("got %+v", typo)
		}
	})
	t.Run("the vectors", func(t *testing.T) {
		file, err := wordfile.Read(s.want(200, models+"/glove/vectors", "").Body)
		if err != nil {
			t.Fatal(err)
		}
		if vectors, _ := file.Embed(t.Context(), []string{"shut"}); len(vectors[0].Values) != 300 {
			t.Errorf("got %d values", len(vectors[0].Values))
		}
		s.want(409, models+"/tfidf/vectors", "")
		s.want(404, models+"/word2vec/vectors", "")
	})
	t.Run("the page", func(t *testing.T) {
		page := s.want(200, "GET /projects/brakes", "")
		if !page.has("door (2)") || !page.has("glove<td") || !page.has("&lt;b&gt;typo") || page.has("<b>typo") {
			t.Errorf("got %s", page.Body)
		}
	})
}
