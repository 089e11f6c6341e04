package suite

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestAChangeLinksTheKeysThatItNames(t *testing.T) {
	c := ProductChange{ID: "APP-1", Text: "Mend SYS_BRK_012 in v2", Requirements: []string{"Doors"}}
	if got := c.Links(); !slices.Equal(got, []string{"Doors", "APP-1", "SYS_BRK_012"}) {
		t.Errorf("got %q", got)
	}
}

func TestATitleIsOneShortLine(t *testing.T) {
	for text, want := range map[string]string{"\n Door \nmore": "Door", strings.Repeat("ж", 121): strings.Repeat("ж", 119) + "…"} {
		if got := (&ProductChange{Text: text}).Title(); got != want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
}

func TestCheckingAChangeNamesTheField(t *testing.T) {
	for want, c := range map[string]ProductChange{
		"<nil>":           {Paths: []string{"a.go"}},
		"id: ":            {ID: "\n", Text: "x"},
		"requirements[1]": {Requirements: []string{"R", ""}},
		"text: has":       {Text: strings.Repeat("x", MaxText+1)},
		"text: is empty":  {Text: " "},
	} {
		if got := fmt.Sprint(c.Check()); !strings.HasPrefix(got, want) {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}

func TestIdentifiedKeepsTheLatestOfEachID(t *testing.T) {
	got := Identified([]ProductChange{{ID: "A", Text: "old"}, {Text: "x"}, {ID: "A", Text: "new"}, {Text: "x"}, {Text: "y"}})
	if len(got) != 3 || got[0].Text != "new" || got[1].ID == "" || got[1].ID == got[2].ID {
		t.Errorf("got %+v", got)
	}
}

func TestWhichRunsArePartial(t *testing.T) {
	for name, c := range map[string]struct {
		selected, ran int
		want          bool
	}{
		"only what was selected": {90, 90, true},
		"more, and most":         {30, 80, false},
		"more, but too few":      {30, 79, true},
		"all were selected":      {100, 100, false},
	} {
		if got := (&Release{Total: 100, Selected: c.selected}).IsPartial(c.ran); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func TestPeopleKnowACommitByItsTitleAndATicketByItsKey(t *testing.T) {
	for want, c := range map[string]ProductChange{
		`"Reset passwords"`: {ID: "9f2c1ab07e", Text: "Reset passwords\n\nWith a link."},
		"BRK-311":           {ID: "BRK-311", Text: "Reset passwords"},
		"9f2c1ab07e":        {ID: "9f2c1ab07e", Paths: []string{"a.go"}},
	} {
		if got := c.Name(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
