package changes_test

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/formattest"
)

const older = "\n## 1.0\n- Old\n"

var changelogs = map[string]struct{ file, release, want string }{
	"a placeholder":           {file: "## Unreleased\n_No changes yet._\n## 2.0\n- New\n" + older, want: "New"},
	"empty headings":          {file: "## Unreleased\n### Docs\n### Bugs fixed\n- TBD\n## 2.0\n- New\n" + older, want: "New"},
	"what is unreleased":      {file: "## Unreleased\n- Next\n" + older + "## 2.0\n- New\n", want: "Next"},
	"parts that list none":    {file: "## 2.0\n### ❤️ Contributors\n- Ann\n#### New ones\n- Bo\n### Fixed\n- New\n### Known issues\n- Slow\n" + older, want: "New"},
	"the same under labels":   {file: "## 2.0\n**Known issues**\n- Slow\n\nFixes:\n- New\n\n**Full Changelog**: https://a.example/b\n" + older, want: "New"},
	"a change like noise":     {file: "## 2.0\n- Downloads resume\n- Nothing is lost on a crash\n", want: "Downloads resume|Nothing is lost on a crash"},
	"candidates, rising":      {file: "## 2.0-beta.3\n- Early\n## 2.0-rc.9\n- First\n## 2.0-rc.10\n- Last\n", want: "Last"},
	"a final one, rising":     {file: "## 2.0rc1\n- First\n## 2.0\n- Final\n", want: "Final"},
	"a final one with none":   {file: "## 2.0.0\nNo changes since rc2.\n## 2.0.0-rc2\n- Last\n## 2.0.0-rc1\n- First\n" + older, want: "Last|First"},
	"a time and a zone":       {file: "History of Oven\n\n{{$NEXT}}\n\n2.0  2026-03-01 08:15 Europe/Oslo\n\n  [Docs]\n\n  - New\n\n1.0  2025-01-01 UTC\n  - Old\n", want: "New"},
	"a date in words":         {file: "2.0  Mon Mar  2 2026\n- New\n\n1.0 - 1st January 2025\n- Old\n", want: "New"},
	"a date and an author":    {file: "2026-03-01  Ann <ann@a.example>\n\n* New\n\n2025-01-01  Bo <bo@a.example>\n\n* Old\n", want: "New"},
	"AsciiDoc":                {file: "= History\n\n== 2.0: March 2, 2026\n\n - New\n\n== 1.0: May 1, 2025\n\n - Old\n", want: "New"},
	"the release's own":       {file: "## 2.0\n- New\n" + older, release: "v1.0.0", want: "Old"},
	"a candidate's version":   {file: "## 2.0\n- New\n" + older, release: "1.0-rc2", want: "Old"},
	"a release of no version": {file: "## 2.0\n- New\n" + older, release: "sprint-1", want: "New"},
	"its own, which is empty": {file: "## 2.0\n" + older, release: "2.0", want: "CHANGES: the version 2.0 has no changes in it"},
}

func TestWhatAChangelogGives(t *testing.T) {
	for name, c := range changelogs {
		t.Run(name, func(t *testing.T) {
			var got []string
			list, err := changes.ReadFrom("CHANGES", strings.NewReader(c.file), changes.Options{Release: c.release})
			if err != nil {
				got = append(got, err.Error())
				list = &changes.List{}
			}
			for _, change := range list.Changes {
				got = append(got, change.Text)
			}
			if strings.Join(got, "|") != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func FuzzChanges(f *testing.F) {
	for _, c := range changelogs {
		f.Add(c.file, c.release)
	}
	f.Add("Key,Summary\nA-1,Door\n", "")
	f.Add(`{"issues":[{"key":"A-1","fields":{"summary":"Door"}}]}`, "")
	f.Fuzz(func(t *testing.T, file, release string) {
		list, err := changes.ReadFrom("file", strings.NewReader(file), changes.Options{Release: release, Watch: formattest.Bounds()})
		if err != nil {
			return
		}
		for _, c := range list.Changes {
			if err := c.Check(); err != nil {
				t.Errorf("%+v: %v", c, err)
			}
		}
	})
}

func TestHeadingsOfNoKnownFormAreWarnedOf(t *testing.T) {
	list, err := readChangesOf(t, "NEWS", "Oven 2.0 is out\n\n- New\n\nOven 1.0 is out\n\n- Old\n")
	if err != nil || !strings.Contains(strings.Join(list.Warnings, ""), `"Oven 2.0 is out" may head versions`) {
		t.Errorf("got %v and %v", list, err)
	}
}
