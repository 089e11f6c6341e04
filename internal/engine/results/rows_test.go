package results

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

var oneTest = []suite.Test{{ID: "C11"}}

func TestARowOfASheetHasOneValue(t *testing.T) {
	for _, c := range []struct{ name, results, runs string }{
		{"a changed row replaces its value", "failed sheet=s run=f; passed sheet=s run=p", "passed"},
		{"a failure with a defect was still found", "failed sheet=s run=f defect=D; passed sheet=s run=p", "failed passed"},
		{"a skip or a block clears no failure", "failed sheet=s run=f; skipped sheet=s run=k; blocked sheet=s run=b", "failed blocked"},
		{"but replaces a pass", "passed sheet=s run=p; blocked sheet=s run=b", "blocked"},
		{"a stale pass changes nothing", "passed sheet=s run=p; failed sheet=s run=f; passed sheet=s run=q seconds=40", "failed"},
		{"one with a new note does", "passed sheet=s run=p; failed sheet=s run=f; passed sheet=s run=q note=OK", "passed"},
		{"an unchanged failure does not come back", "failed sheet=s run=f; passed; failed sheet=s run=f", "failed passed"},
		{"one with a new note does", "failed sheet=s run=f; passed; failed sheet=s run=g note=again", "passed failed"},
		{"and so does one that was a pass meanwhile", "failed sheet=s run=f; passed sheet=s run=p; failed sheet=s run=f", "failed"},
		{"another sheet is another row", "failed sheet=s run=f; passed sheet=t run=p", "failed passed"},
		{"and so is another configuration", "failed sheet=s run=f on=A; passed sheet=s run=p on=B", "failed passed"},
	} {
		var runs []string
		for _, run := range NewMatcher(oneTest).Resolve(parse(c.results), nil).Runs {
			runs = append(runs, run.Status)
		}
		if got := strings.Join(runs, " "); got != c.runs {
			t.Errorf("%s: the runs are %q", c.name, got)
		}
	}
}

func TestAnUnchangedRowIsARepeat(t *testing.T) {
	const failure = "failed sheet=s run=f"
	for logged, want := range map[string]bool{failure + "; passed": true, failure + "; passed sheet=s run=p": false} {
		if got := NewMatcher(oneTest).Repeats(parse(logged), parse(failure)); got[0] != want {
			t.Errorf("after %s it is a repeat: %t", logged, got[0])
		}
	}
}

func TestVerdictsOfTheSecondCandidate(t *testing.T) {
	for _, c := range []struct {
		results   string
		isCarried bool
		want      string
	}{
		{"passed in=1", true, "passed"},
		{"passed in=1", false, ""},
		{"blocked in=1", false, ""},
		{"failed in=1", false, "failed"},
		{"failed in=1; passed in=2", false, "passed"},
		{"failed in=1; blocked in=2", false, "failed"},
		{"failed in=2; passed in=1", true, "failed"},
		{"passed in=2; failed in=1", false, "passed"},
		{"passed in=2; skipped in=2", false, "passed"},
		{"blocked in=2", false, "blocked"},
	} {
		verdicts := NewMatcher(oneTest).Verdicts(parse(c.results), []string{"1", "2"}, map[string]bool{"C11": c.isCarried})
		if got := verdicts["C11"].Status; got != c.want {
			t.Errorf("%s (carried: %t) gives %q", c.results, c.isCarried, got)
		}
	}
}
