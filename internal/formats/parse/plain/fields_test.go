package plain

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

func TestTextOfAFieldOfJSON(t *testing.T) {
	for value, want := range map[string]string{
		`null`:                        "",
		`12.50`:                       "12.5",
		`true`:                        "true",
		`"<p>Open</p><p>Shut</p>"`:    "Open\nShut",
		`[{"value":"A"},{"key":"B"}]`: "A\nB",
		`{"other":1}`:                 "",
		`{"type":"doc","content":[{"content":[{"text":"Ask "},{"attrs":{"text":"@qa"}},{"type":"hardBreak"},{"text":"Wait"}]}]}`: "Ask @qa\nWait",
	} {
		var decoded any
		testbed.Must(t, json.Unmarshal([]byte(value), &decoded))
		if got := TextOf(decoded); got != want {
			t.Errorf("TextOf(%s) = %q; want %q", value, got, want)
		}
	}
}

func TestMembersAreFoundInAnyCase(t *testing.T) {
	var o Object
	testbed.Must(t, json.Unmarshal([]byte(`{"ID":7,"Done":true,"Fields":{"name":" a "},"Steps":[{"n":1},2]}`), &o))
	got := fmt.Sprintln(o.Text("id"), o.Text("done"), o.Object("fields").Text("NAME"), len(o.Objects("steps")), o.Get("none"))
	if got != "7 true a 1 <nil>\n" {
		t.Errorf("got %s", got)
	}
}

func TestStatus(t *testing.T) {
	for word, want := range map[string]string{
		"Passed":              suite.Passed,
		"✔️":                  suite.Passed,
		"\x1b[31mFAIL\x1b[0m": suite.Failed,
		"❌":                   suite.Failed,
		"blocked":             suite.Blocked,
		"skipped":             suite.Skipped,
		"door":                "",
	} {
		if got := Status(word); got != want {
			t.Errorf("Status(%q) = %q; want %q", word, got, want)
		}
	}
}

func TestLinksLoseTheirSummaries(t *testing.T) {
	for text, want := range map[string][]string{
		"REQ-7 Sign in":   {"REQ-7"},
		"[REQ-7] Sign in": {"REQ-7"},
		"Sign in(#7)":     {"7"},
		"R7: Sign in; R8": {"R7", "R8"},
		"S3 upload":       {"S3 upload"},
		"需求-1、需求-2":       {"需求-1", "需求-2"},
	} {
		if got := SplitLinks(text); !slices.Equal(got, want) {
			t.Errorf("SplitLinks(%q) = %q; want %q", text, got, want)
		}
	}
}

func TestTheShapesOfIDs(t *testing.T) {
	for text, want := range map[string][2]bool{"TC-1": {true, true}, "TC 001": {true, true}, "17": {true, false}, "Door": {false, false}} {
		if got := [2]bool{IsID(text), IsNamedID(text)}; got != want {
			t.Errorf("%q is an id, and one with a name: %v; want %v", text, got, want)
		}
	}
	if LooseID("TC 001") != LooseID("tc-001") || LooseID("TC-1") == LooseID("TC-2") {
		t.Error("the spelling of an id counts, or its number does not")
	}
}

func TestAValueIsNamedByTheScaleInItsHeader(t *testing.T) {
	for _, c := range [][3]string{{"asil", "D", "ASIL D"}, {"asil", "QM", "QM"}, {"safetyclass", "B", "Class B"}, {"priority", "D", "D"}} {
		if got := OnScale(c[0], c[1]); got != c[2] {
			t.Errorf("%s under %s is %q; want %q", c[1], c[0], got, c[2])
		}
	}
}

func TestListsAreTidied(t *testing.T) {
	if got := Distinct(SplitLabels("smoke, ui;\nsmoke,\u200B")); !slices.Equal(got, []string{"smoke", "ui"}) {
		t.Errorf("got %q", got)
	}
}

func TestAVerdictMaySayMore(t *testing.T) {
	for want, cells := range map[string][]string{
		suite.Passed:  {"Pass (minor cosmetic)", "Passed with remarks", "OK - slow", "Automation Passed", "Retest passed", "1 - Pass"},
		suite.Failed:  {"Failed(P3)", "FAIL: see BUG-1", "Automation Failed", "Known failure", "Failed on Edge", "Not passed"},
		suite.Blocked: {"Blocked by BUG-2"},
		suite.Skipped: {"Inconclusive", "N/A (no oven)"},
		"":            {"P1", "Pass?", "Partially passed", "Never passed", "Did not pass", "Pass, then failed", "Pass (only on Edge)", "No errors", "Pass/Fail", "To pass"},
	} {
		for _, cell := range cells {
			if got := Verdict(cell); got != want {
				t.Errorf("%q is %q; want %q", cell, got, want)
			}
		}
	}
}

func TestAttachmentsAreNoWords(t *testing.T) {
	for _, markup := range []string{
		"![](index.php?/attachments/get/17)", "!door 2.png|width=200!", "!xray-attachment://5e1c-77|height=9!", "[^log.txt]",
	} {
		if got := Text("Pull! " + markup + "It opens!"); got != "Pull! It opens!" {
			t.Errorf("with %s it is %q", markup, got)
		}
	}
}
