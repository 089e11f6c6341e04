package results

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

// parse reads results such as "failed run=1 on=A", parted by ";". They are of C11 unless they have another name.
func parse(text string) (all []suite.Result) {
	for one := range strings.SplitSeq(text, ";") {
		words := strings.Fields(one)
		r := suite.Result{Test: "C11", Status: words[0]}
		for _, word := range words[1:] {
			switch field, value, _ := strings.Cut(word, "="); field {
			case "name":
				r.Test = value
			case "run":
				r.Run = value
			case "on":
				r.Configuration = value
			case "in":
				r.Release = value
			case "sheet":
				r.Sheet = value
			case "defect":
				r.Defects = []string{value}
			case "note":
				r.Note = value
			case "attempt":
				r.Attempt, _ = strconv.Atoi(value)
			case "seconds":
				r.Seconds, _ = strconv.ParseFloat(value, 64)
			}
		}
		all = append(all, r)
	}
	return all
}

func TestWhichFailuresStand(t *testing.T) {
	for _, c := range []struct{ name, results, failing, runs string }{
		{"a later pass clears", "failed; passed", "", "failed passed"},
		{"a later run clears", "failed run=1; passed run=2", "", "failed passed"},
		{"a pass in the same run does not", "failed run=1; passed run=1", `[""]`, "failed"},
		{"nor does another example", "failed run=1 name=C11_a; passed run=1 name=C11_b", `[""]`, "failed"},
		{"nor does a skip", "failed; skipped; blocked", `[""]`, "failed skipped blocked"},
		{"nor does another configuration", "failed on=A; passed on=B", `["A"]`, "failed passed"},
		{"nor does none", "failed on=A; passed", `["A"]`, "failed passed"},
		{"the same configuration clears", "failed on=A; failed on=B; passed on=A", `["B"]`, "failed failed passed"},
		{"in any letter case", "failed on=Edge; passed on=edge", "", "failed passed"},
		{"any configuration clears a failure on none", "failed; passed on=A", "", "failed passed"},
		{"a rerun is flaky", "failed run=1; passed run=1 attempt=2", "", "flaky"},
		{"a rerun that arrives first", "passed run=1 attempt=2; failed run=1 attempt=1", "", "flaky"},
		{"a rerun on another configuration", "failed run=1 on=A; passed run=1 on=B attempt=2", `["A"]`, "failed"},
		{"a rerun that was skipped", "failed run=1; skipped run=1 attempt=2", `[""]`, "failed"},
		{"a run that skips the failed example", "failed run=1 name=C11_a; skipped run=2 name=C11_a; passed run=2 name=C11_b", `[""]`, "failed passed"},
		{"a run after the failed example was removed", "failed run=1 name=C11_a; passed run=2 name=C11_b", "", "failed passed"},
		{"a run that goes on elsewhere", "passed run=1 on=A; failed run=2 on=A; passed run=1 on=B", `["A"]`, "failed passed"},
		{"a late skip revives nothing", "failed run=1; passed run=2; skipped run=1", "", "failed passed"},
		{"a failure on none, in the same run", "failed run=1; passed run=1 on=A", `[""]`, "failed"},
		{"a report that comes twice counts once", "failed run=1; failed run=1", `[""]`, "failed"},
		{"but again after a pass", "failed run=1; passed run=2; failed run=1; failed run=1", `[""]`, "failed passed failed"},
		{"with all its examples", "failed run=1 name=C11_a; failed run=1 name=C11_b; passed; failed run=1 name=C11_a; failed run=1 name=C11_b", `[""]`, "failed passed failed"},
		{"and each time", "failed run=1; passed; failed run=1; passed; failed run=1; passed", "", "failed passed failed passed failed passed"},
		{"though not after a run elsewhere", "failed run=1 on=A; passed run=2 on=B; failed run=1 on=A", `["A"]`, "passed failed"},
		{"or after a skip", "failed run=1; skipped run=2; failed run=1", `[""]`, "skipped failed"},
		{"runs that overlap", "passed run=1; passed run=2; failed run=1", `[""]`, "passed failed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := NewMatcher(kiln).Resolve(parse(c.results), nil)
			var failing string
			if on, ok := h.Failing["C11"]; ok {
				failing = fmt.Sprintf("%q", on)
			}
			var runs []string
			for _, r := range h.Runs {
				if r.IsFlaky() {
					r.Status = "flaky"
				}
				runs = append(runs, r.Status)
			}
			if failing != c.failing || strings.Join(runs, " ") != c.runs {
				t.Errorf("it fails on %s after %v; want %s after %s", failing, runs, c.failing, c.runs)
			}
		})
	}
}

func TestRepeats(t *testing.T) {
	m := NewMatcher([]suite.Test{{ID: "C11"}})
	for _, c := range []struct {
		name, logged, next string
		want               []bool
	}{
		{"the failure that stands", "failed run=1", "failed run=1", []bool{true}},
		{"one that was cleared under another name", "failed run=1 name=test_C11; passed", "failed run=1 name=test_C11", []bool{false}},
		{"one that the new results clear first", "failed run=1", "passed run=2; failed run=1", []bool{false, false}},
		{"one of another run", "failed run=1", "failed run=2", []bool{false}},
		{"one of no test", "failed run=1 name=lid", "failed run=1 name=lid", []bool{true}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := m.Repeats(parse(c.logged), parse(c.next)); !slices.Equal(got, c.want) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
	if strays := m.Resolve(parse("failed run=1 name=lid; failed run=1 name=lid"), nil).Strays; len(strays) != 1 {
		t.Errorf("a repeat of no test counts as %d strays", len(strays))
	}
}

func TestTheSecondsOfARun(t *testing.T) {
	for _, c := range []struct {
		name, results string
		want          float64
	}{
		{"examples add up", "passed run=1 name=C11_a seconds=2; passed run=1 name=C11_b seconds=2", 4},
		{"the slowest configuration counts", "passed run=1 on=A seconds=2; passed run=1 on=B seconds=3", 3},
		{"a result that came twice counts once", "passed run=1 seconds=2; passed run=1 seconds=2", 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			runs := NewMatcher(kiln).Resolve(parse(c.results), nil).Runs
			if len(runs) != 1 || runs[0].Seconds != c.want {
				t.Errorf("got %+v, want one run of %g seconds", runs, c.want)
			}
		})
	}
}

func TestStrays(t *testing.T) {
	h := NewMatcher(kiln).Resolve(parse("passed name=a; failed name=z; failed name=b; passed name=b; passed name=Saves; failed name=gone"), map[string]bool{"gone": true})
	want := []string{
		"4 results matched no test: b, z, a",
		"1 result matched no test, being ambiguous: Saves could be M1 or M2",
		"1 failure cannot count, having matched no test: z",
	}
	if got := AccountOf(h.Strays).All(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if len(h.Runs) != 1 || h.Runs[0].Test != "gone" {
		t.Errorf("a deleted test must keep its run; got %+v", h.Runs)
	}
}

func TestResultsThatAllHaveTestsNeedNoAccount(t *testing.T) {
	matcher := NewMatcher(kiln)
	if got := AccountOf(Strays(parse("failed; passed"), matcher.Find)).All(); got != nil {
		t.Errorf("got %q", got)
	}
	if got := Strays(parse("failed; passed name=z"), matcher.Find); len(got) != 1 || got[0].Test != "z" {
		t.Errorf("the strays are %+v", got)
	}
}
