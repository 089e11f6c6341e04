package suite

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestCheckID(t *testing.T) {
	for id, want := range map[string]string{
		"TC 1":                       "<nil>",
		strings.Repeat("x", MaxID):   "<nil>",
		strings.Repeat("x", MaxID+1): "the limit is 1024",
		" ":                          "is empty",
		"a\xFF":                      "not valid UTF-8",
		"a\nb":                       "control character",
	} {
		if got := fmt.Sprint(CheckID(id)); !strings.Contains(got, want) {
			t.Errorf("CheckID(%.10q) = %s; want %s", id, got, want)
		}
	}
}

func TestWhatIsAnEdit(t *testing.T) {
	old := Test{ID: "T", Title: "Door", Steps: "Open", Requirements: []string{"R1", "R2"}}
	for name, c := range map[string]struct {
		change func(*Test)
		isEdit bool
	}{
		"a title":          {func(t *Test) { t.Title = "Lid" }, true},
		"steps":            {func(t *Test) { t.Steps = "Shut" }, true},
		"a new link":       {func(t *Test) { t.Requirements = []string{"R3"} }, true},
		"a link that went": {func(t *Test) { t.Requirements = []string{"R1"} }, false},
		"an estimate":      {func(t *Test) { t.Seconds = 5 }, false},
		"a label":          {func(t *Test) { t.Labels = []string{"smoke"} }, false},
	} {
		t.Run(name, func(t *testing.T) {
			changed := old
			c.change(&changed)
			if changed.IsEditOf(&old) != c.isEdit || changed.Equal(&old) {
				t.Errorf("it is an edit: %t; it is equal: %t", changed.IsEditOf(&old), changed.Equal(&old))
			}
		})
	}
}

func TestEqualSeesEveryField(t *testing.T) {
	for i := range reflect.TypeFor[Test]().NumField() {
		var changed Test
		switch field := reflect.ValueOf(&changed).Elem().Field(i); field.Kind() {
		case reflect.String:
			field.SetString("x")
		case reflect.Float64:
			field.SetFloat(1)
		default:
			field.Set(reflect.ValueOf([]string{"x"}))
		}
		if changed.Equal(&Test{}) || !changed.Equal(&changed) {
			t.Errorf("Equal is wrong about %s", reflect.TypeFor[Test]().Field(i).Name)
		}
	}
}

func TestAllRequirementsHasThoseThatAreOnlyLinked(t *testing.T) {
	s := Suite{Tests: []Test{{Requirements: []string{"B", "A"}}}, Requirements: []Requirement{{ID: "B", Title: "Lid"}, {ID: "C"}}}
	if got, want := s.AllRequirements(), []Requirement{{ID: "A"}, {ID: "B", Title: "Lid"}, {ID: "C"}}; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestLocations(t *testing.T) {
	for text, want := range map[string]Location{
		"a/door.feature:20:21": {Path: "a/door.feature", Lines: []int{20, 21}},
		`C:\a\door.feature:3`:  {Path: "C:/a/door.feature", Lines: []int{3}},
		`./a\b.feature`:        {Path: `./a\b.feature`},
		"":                     {},
	} {
		got := ParseLocation(text)
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(ParseLocation(got.String()), want) {
			t.Errorf("ParseLocation(%q) = %+v, which is written as %q", text, got, got)
		}
	}
}

func TestTheWorseStatusStands(t *testing.T) {
	worstFirst := []string{Failed, Passed, Blocked, Skipped}
	for i, worse := range worstFirst {
		for _, other := range worstFirst[i:] {
			if Worse(worse, other) != worse || Worse(other, worse) != worse {
				t.Errorf("%s does not stand against %s", worse, other)
			}
		}
	}
}

func TestWordsForMessages(t *testing.T) {
	added, removed := Difference([]string{"a", "b"}, []string{"b", "c"})
	for _, c := range [][2]string{
		{Count(1, "test"), "1 test"},
		{Count(0, "test"), "0 tests"},
		{Join(strings.Fields("a b c d e f g h")), "a, b, c, d, e, f, g, h"},
		{JoinFirst([]string{"a", "b", "c"}, 1), "a and 2 more"},
		{fmt.Sprint(added, removed), "[c] [a]"},
		{FormatSeconds(0.0011), "2ms"},
		{FormatSeconds(3600.2), "1h1s"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q; want %q", c[0], c[1])
		}
	}
}

func TestABudgetInWorkingDays(t *testing.T) {
	for text, hours := range map[string]float64{"6 days": 48, "1d 4h": 12, "1,5 days": 12, "1wk": 40, "2 working days and 1 hour": 17} {
		if budget, err := ParseBudget(text); err != nil || budget.Seconds() != 3600*hours {
			t.Errorf("%q is %v s: %v", text, budget.Seconds(), err)
		}
	}
}
