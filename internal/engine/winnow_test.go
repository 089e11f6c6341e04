package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// shop is a made-up suite. Each area is a requirement, whose later tests repeat more of the earlier ones.
func shop() (tests []suite.Test) {
	for _, area := range []struct {
		name  string
		tests int
	}{{"cart", 16}, {"login", 8}, {"search", 8}, {"invoice", 4}, {"profile", 4}} {
		for n := range area.tests {
			test := suite.Test{ID: fmt.Sprintf("%s-%02d", area.name, n), Title: "Use the " + area.name, Requirements: []string{area.name}, Seconds: 60}
			test.Steps = "Open the shop\nGo to the " + area.name
			for step := range area.tests - n {
				test.Steps += fmt.Sprintf("\nTry %c%dx%d", area.name[0], n, step)
			}
			tests = append(tests, test)
		}
	}
	return tests
}

// bench answers for one suite, so that what is remembered between answers is tested too.
type bench struct {
	t        *testing.T
	plugs    *host.Host
	embedded *Embedded
}

func newBench(t *testing.T, tests []suite.Test) *bench {
	b := &bench{t: t, plugs: plugintest.Host(t, host.Config{})}
	var err error
	if b.embedded, err = new(Embedded).Next(t.Context(), b.plan(schema.Settings{}), tests, Fresh(b.plugs, nil)); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) plan(settings schema.Settings) *Plan {
	b.t.Helper()
	plan, err := newPlan(b.t.Context(), b.plugs, settings)
	if err != nil {
		b.t.Fatal(err)
	}
	return plan
}

func (b *bench) follow(plan *Plan, facts Facts) *schema.Recommendation {
	b.t.Helper()
	rec, err := b.embedded.Prepare(plan, facts).Answer(b.t.Context(), true)
	if err != nil {
		b.t.Fatal(err)
	}
	return rec.Recommendation
}

func (b *bench) ask(settings schema.Settings, facts Facts) *schema.Recommendation {
	b.t.Helper()
	return b.follow(b.plan(settings), facts)
}

func changed(changes ...suite.ProductChange) Facts {
	return Facts{Release: suite.Release{Changes: changes}}
}

func reasonOf(rec *schema.Recommendation, id string) string {
	for _, k := range rec.Kept {
		if k.ID == id {
			return k.Reason + ": " + k.Detail
		}
	}
	return "dropped"
}

func countOf(rec *schema.Recommendation, area string) (n int) {
	for _, id := range rec.Selected {
		if strings.HasPrefix(id, area) {
			n++
		}
	}
	return n
}

// In this history each fault is caught because of one signal, and is missed without it.
func TestEverySignalCatchesAFault(t *testing.T) {
	b := newBench(t, shop())
	facts := changed(suite.ProductChange{ID: "9f2c1", Text: "Fix l7x0 in the linker"}) // too weak for a claim, which would keep its test anyway
	facts.Release.Edited = []string{"search-06"}
	for _, test := range shop() {
		for _, release := range []string{"1", "2", "3"} {
			result := suite.Result{Test: test.ID, Status: suite.Passed, Release: release}
			if test.ID == "cart-14" && release == "2" {
				result.Status = suite.Failed
			}
			facts.Results = append(facts.Results, result)
		}
	}
	faults := map[string]struct{ test, budget, reason string }{
		"match":        {"login-07", "8", "distinct: among the most distinct"},
		"failures":     {"cart-14", "8", "history: failed in 1 of its last 3 runs"},
		"edits":        {"search-06", "8", "history: new or edited since the last release"},
		"size":         {"invoice-01", "12", "distinct: among the most distinct"},
		"distinctness": {"cart-00", "12", "distinct: among the most distinct"},
	}
	diffs := map[string]string{"pairs": "+unlock(hatch)", "strings": `+say("hatch is now open")`}
	for _, signal := range forecast.Signals() {
		t.Run(signal, func(t *testing.T) {
			if signal == "meaning" { // it needs an embedder
				catchesByMeaning(t)
				return
			}
			if diff, ok := diffs[signal]; ok {
				catchesByDiff(t, signal, diff)
				return
			}
			fault := faults[signal]
			plan := b.plan(schema.Settings{Budget: fault.budget})
			if got := reasonOf(b.follow(plan, facts), fault.test); got != fault.reason {
				t.Errorf("%s: %s, want %s", fault.test, got, fault.reason)
			}
			delete(plan.Weights, signal)
			if without := b.follow(plan, facts); slices.Contains(without.Selected, fault.test) {
				t.Errorf("%s is kept without the signal too, so this shows nothing: %v", fault.test, without.Selected)
			}
		})
	}
}

// catchesByDiff tries one part of a diff by itself, since the parts share their words.
func catchesByDiff(t *testing.T, signal, diff string) {
	tests := shop()
	fault := &tests[15]
	fault.Steps += "\nUnlock the hatch\nThe hatch is now open"
	b := newBench(t, tests)
	facts := changed(suite.ProductChange{ID: "c", Text: "wip", Diff: diff + strings.Repeat("\n+zebra(quagga, okapi)", 100)})
	plan := b.plan(schema.Settings{Budget: "1", Rules: schema.Rules{Coverage: "none"}})
	plan.Weights = forecast.Weights{signal: plan.Weights[signal]}
	if with := b.follow(plan, facts); with.Selected[0] != fault.ID {
		t.Errorf("it selects %v", with.Selected)
	}
	delete(plan.Weights, signal)
	if without := b.follow(plan, facts); without.Selected[0] == fault.ID {
		t.Errorf("%s is kept without the signal too, so this shows nothing", fault.ID)
	}
}

func TestEachReleaseGetsItsOwnAnswer(t *testing.T) {
	b := newBench(t, shop())
	quarter := schema.Settings{Budget: "25%"}
	plain := b.ask(quarter, Facts{})
	t.Run("a change draws the budget to its tests", func(t *testing.T) {
		for _, area := range []string{"login", "search"} {
			rec := b.ask(quarter, changed(suite.ProductChange{ID: "c", Text: "Rework the " + area}))
			if countOf(rec, area) < countOf(plain, area)+3 || len(rec.Selected) != 10 || rec.Requirements.Covered != 5 {
				t.Errorf("%s: %v, and with no change %v", area, rec.Selected, plain.Selected)
			}
			if rec.Audit.Input == plain.Audit.Input {
				t.Error("the audit's digest does not cover the changes")
			}
		}
	})
	t.Run("the answer says which tests speak to each change", func(t *testing.T) {
		rec := b.ask(quarter, changed(
			suite.ProductChange{ID: "z", Text: "Bump the linter\n\nIt was old."},
			suite.ProductChange{ID: "a", Requirements: []string{"invoice"}},
		))
		none, linked := rec.Changes[0], rec.Changes[1]
		if none.ID != "z" || none.Title != "Bump the linter" || none.Tests == nil || len(none.Tests)+none.Skipped > 0 {
			t.Errorf("got %+v", none)
		}
		if len(linked.Tests) != countOf(rec, "invoice") || len(linked.Tests)+linked.Skipped != 4 {
			t.Errorf("got %+v", linked)
		}
		if got := reasonOf(rec, linked.Tests[0]); got != "matches: matches a (a test of invoice)" {
			t.Errorf("got %s", got)
		}
	})
	t.Run("a change that matches nothing changes nothing", func(t *testing.T) {
		rec := b.ask(quarter, changed(suite.ProductChange{ID: "z", Text: "Bump the linter"}))
		if !slices.Equal(rec.Selected, plain.Selected) || *rec.Risk != *plain.Risk {
			t.Errorf("%v at %+v, want %v at %+v", rec.Selected, rec.Risk, plain.Selected, plain.Risk)
		}
	})
	t.Run("version 1 ranks by text alone", func(t *testing.T) {
		rec := b.ask(schema.Settings{Budget: "25%", StrategyVersion: 1}, changed(suite.ProductChange{ID: "c", Text: "login"}))
		if !slices.Equal(rec.Selected, plain.Selected) || rec.Method.StrategyVersion != 1 || !strings.Contains(fmt.Sprint(rec.Warnings), "does not look at changes") {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("every budget is the start of one list", func(t *testing.T) {
		facts := changed(suite.ProductChange{ID: "c", Text: "login"})
		whole := b.ask(schema.Settings{Budget: "100%"}, facts).Selected
		if part := b.ask(quarter, facts).Selected; !slices.Equal(part, whole[:len(part)]) {
			t.Errorf("%v is not the start of %v", part, whole)
		}
	})
}

func TestATimeBudgetWeighsWorthAgainstTime(t *testing.T) {
	tests := shop()
	slow := slices.IndexFunc(tests, func(t suite.Test) bool { return t.ID == "login-00" })
	tests[slow].Seconds = 420
	settings := schema.Settings{Budget: "7m", Rules: schema.Rules{Coverage: "none"}}
	rec := newBench(t, tests).ask(settings, changed(suite.ProductChange{ID: "c", Text: "login"}))
	if countOf(rec, "login") != 7 || rec.Time.Selected != 420 {
		t.Errorf("%v take %v s", rec.Selected, rec.Time.Selected)
	}
}

func TestCoverage(t *testing.T) {
	b := newBench(t, shop())
	facts := changed(suite.ProductChange{ID: "c", Requirements: []string{"invoice", "profile"}})
	for name, c := range map[string]struct {
		rules   schema.Rules
		covered int
	}{
		"all":                            {schema.Rules{Coverage: "all"}, 5},
		"changed":                        {schema.Rules{Coverage: "changed"}, 2},
		"none":                           {schema.Rules{Coverage: "none"}, 1},
		"a requirement's own rule holds": {schema.Rules{Coverage: "changed", MinTests: map[string]int{"cart": 1}}, 3},
	} {
		for _, strategy := range []string{settings.Winnow, settings.RTM, settings.RandomReq} {
			t.Run(name+", "+strategy, func(t *testing.T) {
				rec := b.ask(schema.Settings{Budget: "min", Strategy: strategy, Rules: c.rules}, facts)
				if len(rec.Selected) != c.covered || rec.Requirements.Covered != c.covered || len(rec.Requirements.Missed) != 5-c.covered {
					t.Errorf("%v cover %+v", rec.Selected, rec.Requirements)
				}
				if c.covered > 1 && (countOf(rec, "invoice") != 1 || countOf(rec, "profile") != 1) {
					t.Errorf("%v lack a changed requirement", rec.Selected)
				}
			})
		}
	}
	t.Run("a requirement that does not exist is a warning", func(t *testing.T) {
		rec := b.ask(schema.Settings{Rules: schema.Rules{Coverage: "changed"}}, changed(suite.ProductChange{ID: "c", Requirements: []string{"R-404"}}))
		if got := fmt.Sprint(rec.Warnings); !strings.Contains(got, "no such requirement: R-404") || !strings.Contains(got, "none has to be covered") {
			t.Errorf("got %s", got)
		}
	})
}

func TestConfidence(t *testing.T) {
	b := newBench(t, shop())
	facts := changed(suite.ProductChange{ID: "c", Text: "login"})
	t.Run("it is the smallest budget that is expected to reach it", func(t *testing.T) {
		rec := b.ask(schema.Settings{Confidence: "90%"}, facts)
		same := b.ask(schema.Settings{Budget: rec.Budget}, facts)
		fewer := b.ask(schema.Settings{Budget: fmt.Sprint(len(rec.Selected) - 1)}, facts)
		if rec.Risk.Caught < 0.9 || fewer.Risk.Caught >= 0.9 || !slices.Equal(same.Selected, rec.Selected) {
			t.Errorf("%d tests give %+v, and one fewer %+v", len(rec.Selected), rec.Risk, fewer.Risk)
		}
	})
	t.Run("the rules still hold", func(t *testing.T) {
		if rec := b.ask(schema.Settings{Confidence: "1%"}, facts); len(rec.Selected) != 5 || len(rec.Warnings) > 0 {
			t.Errorf("got %v, %v", rec.Selected, rec.Warnings)
		}
	})
	t.Run("exclusions can put it out of reach", func(t *testing.T) {
		rec := b.ask(schema.Settings{Confidence: "100%", Rules: schema.Rules{Exclude: []string{"login-00"}}}, facts)
		if len(rec.Selected) != 39 || !strings.Contains(fmt.Sprint(rec.Warnings), "out of reach") {
			t.Errorf("%d tests, %v", len(rec.Selected), rec.Warnings)
		}
	})
}

func TestWhatIsRememberedIsNeverStale(t *testing.T) {
	shared := newBench(t, shop())
	failed := []suite.Result{{Test: "cart-14", Status: suite.Failed}, {Test: "cart-13", Status: suite.Passed}}
	titled := changed(suite.ProductChange{ID: "c", Text: "billing"})
	titled.Requirements = []suite.Requirement{{ID: "invoice", Title: "Billing"}}
	var seen [][]string
	for i, facts := range []Facts{
		changed(suite.ProductChange{ID: "c", Text: "billing"}),
		titled,
		{Results: failed},
		{Results: failed, Earlier: []suite.Release{{Name: "1", Edited: []string{"search-07"}}}},
	} {
		got := shared.ask(schema.Settings{Budget: "100%"}, facts).Selected
		want := newBench(t, shop()).ask(schema.Settings{Budget: "100%"}, facts).Selected
		if !slices.Equal(got, want) {
			t.Errorf("facts %d give %v after the others, and %v alone", i, got, want)
		}
		if slices.ContainsFunc(seen, func(earlier []string) bool { return slices.Equal(earlier, want) }) {
			t.Errorf("facts %d give the same as earlier ones, so they show nothing", i)
		}
		seen = append(seen, want)
	}
}
