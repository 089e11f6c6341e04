package engine

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/embedders/word2vec"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

func TestMain(m *testing.M) {
	thesaurus := plugintest.Thesaurus("thesaurus", "account", "profile", "car", "vehicle", "starts", "runs", "cold", "chilly")
	plugintest.Main(m, tfidf.Embedder(), word2vec.Embedder(), thesaurus)
}

func pipeline(t *testing.T) func([]suite.Test, schema.Settings, Facts) (*schema.Recommendation, error) {
	plugs := plugintest.Host(t, host.Config{})
	return func(tests []suite.Test, settings schema.Settings, facts Facts) (*schema.Recommendation, error) {
		plan, err := newPlan(t.Context(), plugs, settings)
		if err != nil {
			return nil, err
		}
		embedded, err := new(Embedded).Next(t.Context(), plan, tests, Fresh(plugs, nil))
		if err != nil {
			return nil, err
		}
		answer, err := embedded.Prepare(plan, facts).Answer(t.Context(), true)
		return answer.Recommendation, err
	}
}

// drawSuite draws tests with no, one or many requirements, and texts that are often equal or empty.
func drawSuite(t *rapid.T, most int) []suite.Test {
	tests := make([]suite.Test, rapid.IntRange(1, most).Draw(t, "tests"))
	for i := range tests {
		tests[i] = suite.Test{
			ID:           fmt.Sprint("T", i),
			Steps:        strings.Join(rapid.SliceOfN(rapid.SampledFrom(strings.Fields("set check open 6 V lamp door")), 0, 5).Draw(t, "words"), " "),
			Requirements: rapid.SliceOfNDistinct(rapid.SampledFrom(strings.Fields("R1 R2 R3 R4 R5 R6 R7")), 0, 3, rapid.ID).Draw(t, "requirements"),
			Seconds:      float64(rapid.IntRange(1, 100).Draw(t, "seconds")),
			Labels:       rapid.SliceOfN(rapid.SampledFrom([]string{"smoke", "slow", "ui"}), 0, 2).Draw(t, "labels"),
			Priority:     rapid.SampledFrom([]string{"", "High", "Low"}).Draw(t, "priority"),
		}
	}
	return tests
}

func drawStrategy(t *rapid.T) schema.Settings {
	s := schema.Settings{Strategy: rapid.SampledFrom([]string{settings.Winnow, settings.Winnow, settings.RTM, settings.RandomReq}).Draw(t, "strategy"), Seed: new(rapid.Int64().Draw(t, "seed"))}
	if s.Strategy == settings.RTM {
		s.Init, s.Repair = rapid.IntRange(1, 3).Draw(t, "init"), new(rapid.Bool().Draw(t, "repair"))
	}
	if rapid.IntRange(0, 4).Draw(t, "words") == 0 {
		s.Embedder, s.Options = "word2vec", schema.Options{"dim": "8"}
	}
	return s
}

// smallestCover tries every subset.
func smallestCover(tests []suite.Test) int {
	all, best := len((&suite.Suite{Tests: tests}).AllRequirements()), len(tests)
	for subset := range uint(1) << len(tests) {
		covered := map[string]bool{}
		for i := 0; i < len(tests) && bits.OnesCount(subset) < best; i++ {
			for _, r := range tests[i].Requirements {
				if subset>>i&1 == 1 {
					covered[r] = true
				}
			}
		}
		if len(covered) == all {
			best = min(best, bits.OnesCount(subset))
		}
	}
	return best
}

func TestSizeCoverageAndRepeatability(t *testing.T) {
	recommend := pipeline(t)
	rapid.Check(t, func(t *rapid.T) {
		tests, settings, percent := drawSuite(t, 13), drawStrategy(t), rapid.IntRange(0, 100).Draw(t, "percent")
		if settings.Budget = fmt.Sprint(percent, "%"); percent == 0 {
			settings.Budget = "min"
		}
		rec, err := recommend(tests, settings, Facts{})
		if err != nil {
			t.Fatal(err)
		}
		asked := (len(tests)*percent + 50) / 100
		if want := max(1, asked, smallestCover(tests)); len(suite.Set(rec.Selected)) != want || len(rec.Selected) != want {
			t.Fatalf("selected %v, want %d tests", rec.Selected, want)
		}
		if warned := strings.Contains(fmt.Sprint(rec.Warnings), "too small"); warned != (percent > 0 && asked < len(rec.Selected)) {
			t.Fatalf("asked for %d and got %d, with the warnings %q", asked, len(rec.Selected), rec.Warnings)
		}
		for _, r := range (&suite.Suite{Tests: tests}).AllRequirements() {
			if !slices.ContainsFunc(rec.Selected, func(id string) bool { return slices.Contains(suite.Index(tests)[id].Requirements, r.ID) }) {
				t.Fatalf("%s is not covered by %v", r.ID, rec.Selected)
			}
		}
		for _, d := range rec.Dropped {
			if !slices.Contains(rec.Selected, d.Nearest) || slices.Contains(rec.Selected, d.ID) {
				t.Fatalf("%+v, with %v selected", d, rec.Selected)
			}
		}
		again, err := recommend(rapid.Permutation(tests).Draw(t, "order"), settings, Facts{})
		if err != nil || !slices.Equal(again.Selected, rec.Selected) || again.Audit != rec.Audit {
			t.Fatalf("%v in another order gives %v, %v", rec.Selected, again, err)
		}
	})
}

// TestRules holds every rule, alone and combined, against a plain reading of the manual.
func TestRules(t *testing.T) {
	recommend := pipeline(t)
	rapid.Check(t, func(t *rapid.T) {
		tests, s := drawSuite(t, 25), drawStrategy(t)
		maybe := func(name string, values ...string) []string {
			return values[:len(values)*(rapid.IntRange(0, 3).Draw(t, name)/3)]
		}
		flag := func(name string) *bool { return new(len(maybe(name, "")) > 0) }
		s.Budget = rapid.SampledFrom([]string{"min", "30%", "4", "2m", "10m"}).Draw(t, "budget")
		s.Rules = schema.Rules{
			Pin: maybe("pin", "T0"), PinLabels: maybe("pin labels", "SMOKE"), PinPriorities: maybe("pin priorities", "high"),
			Exclude: maybe("exclude", "T1", "T2"), ExcludeLabels: maybe("exclude labels", "slow"), ExcludePriorities: maybe("exclude priorities", "Low"),
			ScopeLabels: maybe("scope labels", "ui", "smoke"), ScopeRequirements: maybe("scope", "R1", "R2", "R3"),
			MinPerRequirement: rapid.IntRange(0, 2).Draw(t, "min"), MinTests: map[string]int{"R1": rapid.IntRange(1, 3).Draw(t, "R1")},
			KeepChanged: flag("changed"), CoverChanged: flag("cover"), KeepFailed: flag("failed"), MaxSkips: new(rapid.IntRange(0, 2).Draw(t, "skips")),
		}
		// T3 was edited, T4 failed last, T5 was skipped twice and T6 once, and R2's text has changed.
		baseline := &suite.Suite{Tests: slices.Clone(tests), Requirements: []suite.Requirement{{ID: "R2", Text: "old"}}}
		if len(tests) > 3 {
			baseline.Tests[3].Title = "old"
		}
		facts := Facts{
			Requirements: []suite.Requirement{{ID: "R2", Text: "new"}}, Baseline: baseline,
			Skipped: []map[string]bool{{"T5": true, "T6": true}, {"T5": true}},
			Results: []suite.Result{{Test: "T7", Status: "failed"}, {Test: "T4", Status: "failed"}, {Test: "T4", Status: "skipped"}, {Test: "T7", Status: "passed"}},
		}

		if rapid.Bool().Draw(t, "changes") {
			facts.Release = suite.Release{Changes: []suite.ProductChange{{ID: "c", Text: "lamp", Requirements: []string{"R3"}}}, Edited: []string{"T3"}}
		}

		inScope := func(t suite.Test) bool {
			return (len(s.ScopeLabels) == 0 || slices.Contains(t.Labels, "ui") || slices.Contains(t.Labels, "smoke")) &&
				(len(s.ScopeRequirements) == 0 || slices.ContainsFunc(t.Requirements, func(r string) bool { return r <= "R3" }))
		}
		pinned := func(t suite.Test) bool {
			return slices.Contains(s.Pin, t.ID) || len(s.PinLabels) > 0 && slices.Contains(t.Labels, "smoke") || len(s.PinPriorities) > 0 && t.Priority == "High"
		}
		barred := func(t suite.Test) bool {
			return !inScope(t) || slices.Contains(s.Exclude, t.ID) ||
				!pinned(t) && (len(s.ExcludeLabels) > 0 && slices.Contains(t.Labels, "slow") || len(s.ExcludePriorities) > 0 && t.Priority == "Low")
		}
		due := map[string]bool{"T3": *s.KeepChanged, "T4": *s.KeepFailed, "T5": *s.MaxSkips > 0, "T6": *s.MaxSkips == 1}

		rec, err := recommend(tests, s, facts)
		if !slices.ContainsFunc(tests, func(t suite.Test) bool { return !barred(t) }) {
			if !IsRequestError(err) {
				t.Fatalf("nothing can be kept, and the error is %v", err)
			}
			return
		} else if err != nil {
			t.Fatal(err)
		}
		kept, have, available, seconds := suite.Set(rec.Selected), map[string]int{}, map[string]int{}, 0.0
		for _, test := range tests {
			if barred(test) && kept[test.ID] || !barred(test) && (pinned(test) || due[test.ID]) && !kept[test.ID] {
				t.Fatalf("%+v: kept is %v", test, kept[test.ID])
			}
			for _, r := range test.Requirements {
				available[r] += map[bool]int{false: 1}[barred(test)]
				have[r] += map[bool]int{true: 1}[kept[test.ID]]
			}
			seconds += map[bool]float64{true: test.Seconds}[kept[test.ID]]
		}
		for r := range available {
			need := map[bool]int{true: s.MinTests["R1"], false: max(1, s.MinPerRequirement)}[r == "R1"] + map[bool]int{true: 1}[r == "R2" && *s.CoverChanged]
			if (len(s.ScopeRequirements) == 0 || r <= "R3") && have[r] < min(need, available[r]) {
				t.Fatalf("%s has %d tests of %d, and needs %d", r, have[r], available[r], need)
			}
		}
		for _, r := range rec.Requirements.Missed {
			if !strings.Contains(fmt.Sprint(rec.Warnings), r) {
				t.Fatalf("%s is missed with no warning: %q", r, rec.Warnings)
			}
		}
		budget, _ := suite.ParseBudget(s.Budget)
		for _, warning := range rec.Warnings {
			if _, least, ok := strings.Cut(warning, "the least that fits is "); ok {
				budget, _ = suite.ParseBudget(strings.Fields(least)[0])
			}
		}
		if limit := budget.Seconds(); limit > 0 && seconds > limit || limit == 0 && !budget.IsMin() && len(kept) > budget.Tests(rec.Total) {
			t.Fatalf("%d tests of %v s exceed the budget %s: %q", len(kept), seconds, s.Budget, rec.Warnings)
		}
	})
}

var small = []suite.Test{
	{ID: "A", Title: "Low voltage", Steps: "Set U_BAT to 6\nCheck the lamp", Requirements: []string{"R1"}},
	{ID: "B", Title: "Low voltage", Steps: "Set U_BAT to 6\nCheck the lamp\nCheck the buzzer", Requirements: []string{"R1"}},
	{ID: "C", Title: "Flash", Steps: "Download new software", Requirements: []string{"R1"}},
	{ID: "D", Requirements: []string{"R1"}},
	{ID: "E", Title: " ", Requirements: []string{"R1"}},
}

func TestTheContainedTestGoesFirstAndBlankOnesStay(t *testing.T) {
	rec, err := pipeline(t)(small, schema.Settings{Budget: "4"}, Facts{Requirements: []suite.Requirement{{ID: "R9"}}})
	if err != nil {
		t.Fatal(err)
	}
	if d := rec.Dropped; len(d) != 1 || d[0].ID != "A" || d[0].Nearest != "B" {
		t.Errorf("dropped %+v", d)
	}
	if got := fmt.Sprint(rec.Warnings, rec.Requirements); !strings.Contains(got, "nobody's duplicate: D, E] {2 1 [R9]") {
		t.Errorf("got %s", got)
	}
}

func TestRefusals(t *testing.T) {
	recommend := pipeline(t)
	for want, settings := range map[string]schema.Settings{
		"no test has a duration":           {Budget: "8h"},
		"budget: \"half\"":                 {Budget: "half"},
		"no such test: Z":                  {Rules: schema.Rules{Pin: []string{"Z"}}},
		"A is both pinned and excluded":    {Rules: schema.Rules{Pin: []string{"A"}, Exclude: []string{"A"}}},
		"fast-cs cannot honour tests that": {Strategy: "fast-cs", Rules: schema.Rules{Pin: []string{"A"}}},
		"random cannot honour a least":     {Strategy: settings.Random, Rules: schema.Rules{MinPerRequirement: 2}},
		"give only one of them":            {Budget: "2", Confidence: "90%"},
		"confidence: \"0.9\"":              {Confidence: "0.9"},
		"confidence: needs the strategy":   {Strategy: settings.RTM, Confidence: "90%"},
		"the latest of rtm is 1":           {Strategy: settings.RTM, StrategyVersion: 2},
		"wmd needs a word-level":           {Similarity: "wmd"},
		"\"bert\" is not installed":        {Embedder: "bert"},
		"only the operator":                {Embedder: "word2vec", Options: schema.Options{"threads": "2"}},
	} {
		if _, err := recommend(small, settings, Facts{}); !IsRequestError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBaselinesSayWhatTheyMiss(t *testing.T) {
	recommend := pipeline(t)
	var tests []suite.Test
	for i := range 30 {
		tests = append(tests, suite.Test{ID: fmt.Sprint(i), Title: fmt.Sprint("check value", i*i), Requirements: []string{fmt.Sprint("R", i%6)}})
	}
	for _, strategy := range settings.Strategies[4:] {
		fixed, err := recommend(tests, schema.Settings{Strategy: strategy, Budget: "4"}, Facts{})
		if err != nil || len(suite.Set(fixed.Selected)) != 4 || len(fixed.Requirements.Missed) < 2 || !strings.Contains(fixed.Warnings[0], "misses") {
			t.Errorf("%s: %+v, %v", strategy, fixed, err)
		}
		adequate, err := recommend(tests, schema.Settings{Strategy: strategy, Budget: "min"}, Facts{})
		if err != nil || len(adequate.Selected) != 6 || adequate.Requirements.Covered != 6 {
			t.Errorf("%s, adequate: %+v, %v", strategy, adequate, err)
		}
	}
}

func TestDurations(t *testing.T) {
	tests := []suite.Test{{ID: "run", Steps: "a", Seconds: 99}, {ID: "estimated", Steps: "a\nb", Seconds: 60}, {ID: "unknown", Steps: "a\nb\nc"}}
	results := []*suite.Result{{Test: "run", Status: "passed", Seconds: 10}, {Test: "run", Status: "blocked", Seconds: 1}}
	if seconds, origins := Durations(tests, results, 0); !slices.Equal(seconds, []float64{10, 60, 60}) || !slices.Equal(origins, []Origin{Recorded, Estimated, Guessed}) {
		t.Errorf("%v from %v", seconds, origins)
	}
}
