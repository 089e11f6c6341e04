package git

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite/patch"
)

func TestDiffs(t *testing.T) {
	r := newRepository(t)
	r.commit("made.go linguist-generated\n", ".gitattributes")
	r.commit("beep", "a.go", "spaced.go", "moved.go")
	r.git("tag", "v1")
	r.git("mv", "moved.go", "there.go")
	r.commit("honk", "a.go", "made.go", "yarn.lock")
	r.commit("  beep", "spaced.go")
	r.commit(strings.Repeat("x", 50_000)+"\nhoot", "long.js")
	r.git("config", "diff.external", "false")
	r.git("config", "color.ui", "always")

	changes, err := Changes(t.Context(), r.dir, "v1..HEAD")
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	err = Diffs(t.Context(), r.dir, "v1..HEAD", func(id string, files []patch.File) { got[id] = fmt.Sprint(files) })
	want := map[string]string{changes[0].ID: "[{[] [honk] [beep]}]", changes[1].ID: "[]", changes[2].ID: "[{[] [hoot] []}]"}
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %.200q, %v", got, err)
	}
}
