package event

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestIgnored(t *testing.T) {
	for name, c := range map[string]struct{ eventType, data, want string }{
		"a plural":                  {schema.ReleaseRequested, `{"release": "1", "pins": ["A"]}`, `"pins" of winnow.release.requested is unknown, and was ignored; was "pin" meant?`},
		"another spelling":          {schema.ProjectConfigured, `{"keepFailed": true}`, `was "keep_failed" meant?`},
		"anything in a request":     {schema.ReleaseRequested, `{"colour": 1}`, `"colour"`},
		"letters swapped":           {schema.TestUpserted, `{"titel": "A"}`, `was "title" meant?`},
		"a system's own field":      {schema.TestUpserted, `{"author": "A"}`, ""},
		"another case, which works": {schema.ReleaseRequested, `{"Budget": "5"}`, ""},
		"keys further in":           {schema.ReleaseRequested, `{"options": {"pins": 1, "x": [{"pins": 2}]}, "pin": ["a", "pins"]}`, ""},
		"keys in a text":            {schema.TestUpserted, `{"title": "\\\", \"titel\": {\\", "id": "A"}`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := strings.Join(Ignored(c.eventType, []byte(c.data)), "\n")
			if !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestDependenciesInAnyForm(t *testing.T) {
	for written, want := range map[string]string{`["A", 7]`: "A 7", `"A; B"`: "A B", `{"id": "A"}`: "", `null`: ""} {
		t.Run(written, func(t *testing.T) {
			value, err := Value(schema.TestUpserted, []byte(`{"id": "T", "depends_on": `+written+`}`))
			if test, _ := value.(suite.Test); err != nil || strings.Join(test.DependsOn, " ") != want {
				t.Errorf("got %+v, %v", value, err)
			}
		})
	}
}
