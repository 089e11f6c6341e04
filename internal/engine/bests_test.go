package engine

import (
	"fmt"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// crowded has sixty tests of searching, which one change names, and one of printing, which is the least distinct.
func crowded() (tests []suite.Test, facts Facts) {
	for n := range 60 {
		tests = append(tests, ofR(fmt.Sprint("search", n), "Search by name", fmt.Sprintf("Type part%d and piece%d and bit%d", n, n, n)))
	}
	tests = append(tests, ofR("print", "Print", "Choose the duplex tray"), ofR("copy", "Copy", "Choose the paper tray and the duplex tray of the copier, and wait for its lamp"))
	facts.Release.Changes = []suite.ProductChange{{ID: "big", Text: "Search by name", Requirements: []string{"R"}}, {ID: "small", Text: "Use the duplex tray"}}
	for range 5 {
		for _, t := range tests[:60] {
			facts.Results = append(facts.Results, suite.Result{Test: t.ID, Status: suite.Failed})
		}
		facts.Results = append(facts.Results, suite.Result{Test: "print", Status: suite.Passed}, suite.Result{Test: "copy", Status: suite.Passed})
	}
	return tests, facts
}

func TestEachChangeGetsItsBestTestBeforeAnyGetsMany(t *testing.T) {
	tests, facts := crowded()
	rec := planner(t)(tests, schema.Settings{Budget: "3"}, facts)
	if !slices.Contains(rec.Selected, "print") || len(rec.Shortfalls) > 0 {
		t.Errorf("it selected %v, with the shortfalls %q", rec.Selected, rec.Shortfalls)
	}
	rec = planner(t)(tests, schema.Settings{Budget: "3", Rules: schema.Rules{Exclude: []string{"print"}}}, facts)
	if !slices.Contains(rec.Selected, "copy") {
		t.Errorf("without the best it selected %v", rec.Selected)
	}
}

func TestAChangeThatTheBudgetLeavesWithNoTestIsAShortfall(t *testing.T) {
	tests, facts := crowded()
	facts.Release.Changes = append(facts.Release.Changes, suite.ProductChange{ID: "other", Text: "Replace the compiler"})
	rec := planner(t)(tests, schema.Settings{Budget: "1", Rules: schema.Rules{Pin: []string{"search1"}}}, facts)
	if got := fmt.Sprint(rec.Shortfalls); got != "[the budget leaves no test for 1 change that tests speak to: small]" {
		t.Errorf("got %s", got)
	}
}
