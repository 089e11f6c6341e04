package report

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestListsForRunners(t *testing.T) {
	tests := []suite.Test{
		{ID: "late", Location: "features/b.feature:9"},
		{ID: "rows", Location: "features/a.feature:20:21"},
		{ID: "early", Location: "features/b.feature:3"},
		{ID: "comment", Location: "#c.feature:3"},
		{ID: "wild", Location: "features/[x].feature:3"},
		{ID: "braces", Location: "features/a{b,c}.feature:3"},
		{ID: "harmless", Location: "features/(auth)/{id}.feature:3"},
		{ID: "backslash", Location: `features/a\b.feature:3`},
		{ID: "windows", Location: `features\a.feature:3`},
		{ID: "whole", Location: "features/a.feature"},
		{ID: "broken", Location: "a\n--require=b.feature:3"},
		{ID: "manual"},
		{ID: "signs", Title: "Door [hot], *any*?\n--dryrun", Location: "tests/01__kiln_panel.robot:4"},
		{ID: "gas", Title: "Ignites", Section: "Burner", Location: "tests/gas/burner.robot:4"},
		{ID: "coal", Title: "Ignites", Section: "Burner", Rule: "Tests.Solid fuel", Location: "tests/coal/burner.robot:4"},
		{ID: "oil", Title: "Ignites", Section: "Burner", Location: "tests/oil/burner.robot:4"},
	}
	for _, c := range []struct{ name, format, selected, want, lacks string }{
		{
			name: "a file's lines stay together", format: "behave", selected: "late rows early",
			want: "features/b.feature:3\nfeatures/b.feature:9\nfeatures/a.feature:20\nfeatures/a.feature:21\n",
		},
		{name: "a path like a comment", format: "behave", selected: "comment", want: "./#c.feature:3\n"},
		{name: "a path like a pattern", format: "behave", selected: "early wild", want: "features/b.feature:3\n", lacks: "wild"},
		{
			name: "paths that cucumber-js would not find", format: "cucumber", selected: "harmless wild braces backslash",
			want: "features/(auth)/{id}.feature:3\n", lacks: "wild, braces, backslash",
		},
		{name: "a backslash in a name", format: "behave", selected: "backslash", want: `features/a\b.feature:3` + "\n"},
		{name: "a path from Windows", format: "cucumber", selected: "windows", want: "features/a.feature:3\n"},
		{
			name: "tests that it cannot be given", format: "cucumber", selected: "early whole broken manual gas",
			want: "features/b.feature:3\n", lacks: "whole, broken, manual, gas",
		},
		{
			name: "signs in a name", format: "robot", selected: "signs",
			want: "--test *.Kiln Panel.Door [[]hot], [*]any[*][?] --dryrun\n--test Kiln Panel.Door [[]hot], [*]any[*][?] --dryrun\n",
		},
		{name: "a folder with a name of its own", format: "robot", selected: "coal", want: "--test *.Solid fuel.Burner.Ignites\n--test Solid fuel.Burner.Ignites\n"},
		{name: "a namesake in another folder", format: "robot", selected: "oil", want: "--test *.Oil.Burner.Ignites\n--test Oil.Burner.Ignites\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := New(&schema.Recommendation{Selected: strings.Fields(c.selected)}, &suite.Suite{Tests: tests})
			warning := must(r.Check(c.format))
			if _, lacks, _ := strings.Cut(warning, ": "); lacks != c.lacks {
				t.Errorf("the warning is %q, want one of %q", warning, c.lacks)
			}
			if got := write(r, c.format).String(); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
	for format := range runners {
		t.Run("an empty list for "+format, func(t *testing.T) {
			var written strings.Builder
			r := New(&schema.Recommendation{Selected: []string{"manual"}}, &suite.Suite{Tests: tests})
			if err := r.Write(&written, format, false); err == nil || written.Len() > 0 {
				t.Errorf("it wrote %q, with the error %v", &written, err)
			}
		})
	}
}
