package git

import (
	"maps"
	"strings"
	"testing"
)

func TestWhatAMergeSays(t *testing.T) {
	for message, want := range map[string]string{
		"Merge pull request #12 from team/REQ-7-reset\n\nReset passwords":                                "wip (Reset passwords)\n\nREQ-7",
		"Merge branch 'reset' into 'main'\n\nReset passwords\n\nCloses REQ-7\n\nSee merge request a/b!3": "wip (Reset passwords)\n\nREQ-7",
		"Merge branch 'REQ-7' into 'main'\n\nSee merge request a/b!3":                                    "wip\n\nREQ-7",
		"Merged in feature/REQ-7 (pull request #1)\n\nREQ-7 Reset passwords":                             "wip (REQ-7 Reset passwords)",
		"Merged PR 123: Reset passwords\n\nWith a link.":                                                 "wip (Reset passwords)",
		"REQ-7: Reset passwords (#12)":                                                                   "wip (REQ-7: Reset passwords (#12))",
		"Merge the baskets of two devices":                                                               "wip (Merge the baskets of two devices)",
		"Merge branch 'main' into REQ-7\n\n# Conflicts:\n#\ta.go":                                        "wip",
		"Merge branch 'REQ-15_lock_out' into 'main'\n\n#42 Lock accounts":                                "wip (#42 Lock accounts)\n\nREQ-15",
		"Merge 1a2b3c4 into 5d6e7f8":                                                                     "wip",
		"Merge pull request #12 from team/wip\n\nwip":                                                    "wip",
	} {
		if got := noteOf(message).addTo("wip"); got != want {
			t.Errorf("after %q: %q", message, got)
		}
	}
}

func TestAMergeSpeaksOnlyOfTheCommitsThatItBroughtIn(t *testing.T) {
	r := newRepository(t)
	r.commit("Start", "start")
	r.git("tag", "v1")
	r.git("switch", "--create", "reset")
	r.commit("wip", "a")
	r.git("switch", "--create", "mail")
	r.commit("typo", "b")
	r.git("switch", "reset")
	r.git("merge", "--no-ff", "--message", "Send the link", "mail")
	r.git("switch", "main")
	r.commit("Other work", "c")
	r.git("switch", "reset")
	r.git("merge", "--no-ff", "--no-edit", "main")
	r.git("switch", "main")
	r.git("merge", "--no-ff", "--message", "Merge pull request #1 from team/REQ-7\n\nReset passwords", "reset")
	r.commit("Later work", "d")

	changes, err := Changes(t.Context(), r.dir, "v1..HEAD")
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, c := range changes {
		got[strings.Join(c.Paths, " ")] = c.Text
	}
	want := map[string]string{"a": "wip (Reset passwords)\n\nREQ-7", "b": "typo (Send the link)\n\nREQ-7", "c": "Other work", "d": "Later work"}
	if !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
