package engine

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// planner is a pipeline that must not fail.
func planner(t *testing.T) func([]suite.Test, schema.Settings, Facts) *schema.Recommendation {
	recommend := pipeline(t)
	return func(tests []suite.Test, settings schema.Settings, facts Facts) *schema.Recommendation {
		t.Helper()
		rec, err := recommend(tests, settings, facts)
		if err != nil {
			t.Fatal(err)
		}
		return rec
	}
}

func sampleTests(t *testing.T) []suite.Test {
	read, err := formats.Read([]string{"../../examples/diagnostics.csv"}, nil, document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return read.Tests
}

func ofR(id, title, steps string) suite.Test {
	return suite.Test{ID: id, Title: title, Steps: steps, Requirements: []string{"R"}}
}

func TestTheSampleKeepsItsOpposites(t *testing.T) {
	rec := planner(t)(sampleTests(t), schema.Settings{Budget: "50%"}, Facts{})
	for id, what := range map[string]string{"TC-074": "a valid key", "TC-075": "a wrong key", "TC-010": "450 ms", "TC-018": "50 ms"} {
		if !slices.Contains(rec.Selected, id) {
			t.Errorf("%s, with %s, is not kept", id, what)
		}
	}
}

func TestOpposites(t *testing.T) {
	const start = "Open the shop and put a chair in the basket\nPay by card\n"
	tests := []suite.Test{
		ofR("paid", "Pay by card", start+"The payment is booked"),
		ofR("refused", "Pay by card", start+"The payment is declined"),
		ofR("voucher", "Redeem a voucher", "Type its number at the till\nThe total falls"),
		ofR("invoice", "Ask for an invoice", "Tick the box and give an address\nA letter is queued"),
	}
	recommend := planner(t)
	t.Run("come before more of the same", func(t *testing.T) {
		rec := recommend(tests, schema.Settings{Budget: "2"}, Facts{})
		if !slices.Contains(rec.Selected, "refused") || len(rec.Gaps.Split) > 0 {
			t.Errorf("selected %v, and split %v", rec.Selected, rec.Gaps.Split)
		}
	})
	t.Run("are listed where the budget splits them", func(t *testing.T) {
		rec := recommend(tests[:2], schema.Settings{Budget: "1"}, Facts{})
		if d := rec.Dropped[0]; len(rec.Gaps.Split) != 1 || rec.Gaps.Split[0].Dropped != d.ID || d.Why != schema.ForBudget || !d.Opposite {
			t.Errorf("dropped %+v, and split %v", d, rec.Gaps.Split)
		}
	})
	t.Run("are not shown by an excluded test", func(t *testing.T) {
		more := append(slices.Clone(tests), ofR("refused too", "Pay by card", start+"The payment is declined at once"))
		for excluded, want := range map[string]string{"refused": "refused too", "refused too": "refused"} {
			rec := recommend(more, schema.Settings{Budget: "2", Rules: schema.Rules{Exclude: []string{excluded}}}, Facts{})
			if !slices.Contains(rec.Selected, want) {
				t.Errorf("without %s it selected %v", excluded, rec.Selected)
			}
		}
	})
}

func TestReasonsAndGapsAreTrue(t *testing.T) {
	tests := []suite.Test{
		ofR("kept", "Open the door", "Pull the handle of the front door"),
		ofR("twin", "Open the door", "Pull the handle of the front door"),
		ofR("similar", "Open the door", "Pull the handle of the front door again"),
		ofR("stranger", "Change colours", "Choose a theme"),
		{ID: "stub", Title: "Export", Steps: "NEEDS Steps", Requirements: []string{"S"}},
		{ID: "barred", Title: "Import", Steps: "Load a file", Requirements: []string{"T"}},
	}
	rules := schema.Rules{Pin: []string{"kept"}, Exclude: []string{"barred"}}
	rec := planner(t)(tests, schema.Settings{Budget: "2", Rules: rules}, Facts{})
	why := map[string]string{}
	for _, d := range rec.Dropped {
		why[d.ID] = fmt.Sprint(d.Why, "/", d.Alike)
	}
	if got := fmt.Sprint(why); got != "map[barred:excluded/false similar:budget/true stranger:budget/false twin:redundant/false]" {
		t.Errorf("got %s", got)
	}
	if got := fmt.Sprint(rec.Gaps.Uncovered, rec.Gaps.Stubs, rec.Warnings); !strings.HasPrefix(got, "[T] [stub]") || !strings.Contains(got, "only by a stub, whose steps are yet to be written: S (stub)") {
		t.Errorf("got %s", got)
	}
}

func TestPriorities(t *testing.T) {
	recommend := planner(t)
	t.Run("of tests", func(t *testing.T) {
		kept := map[string]int{}
		for _, priorities := range [][]string{{"High", "Low"}, {"Low", "High"}} {
			tests := sampleTests(t)
			for i := range tests {
				tests[i].Priority = priorities[i%2]
			}
			for _, id := range recommend(tests, schema.Settings{}, Facts{}).Selected {
				kept[suite.Index(tests)[id].Priority]++
			}
		}
		if float64(kept["High"]) < 1.3*float64(kept["Low"]) {
			t.Errorf("kept %v", kept)
		}
	})
	t.Run("of requirements", func(t *testing.T) {
		tests := sampleTests(t)
		var requirements []suite.Requirement
		for i, r := range (&suite.Suite{Tests: tests}).AllRequirements() {
			requirements = append(requirements, suite.Requirement{ID: r.ID, Priority: []string{"ASIL D", "QM"}[i%2]})
		}
		isHigh := func(id string) bool {
			return slices.ContainsFunc(requirements, func(r suite.Requirement) bool {
				return r.Priority != "QM" && slices.Contains(suite.Index(tests)[id].Requirements, r.ID)
			})
		}
		keptOfHigh := func(facts Facts) int {
			selected := recommend(tests, schema.Settings{}, facts).Selected
			return len(selected) - len(slices.DeleteFunc(selected, isHigh))
		}
		if with, without := keptOfHigh(Facts{Requirements: requirements}), keptOfHigh(Facts{}); with <= without {
			t.Errorf("it keeps %d of their tests at ASIL D, and %d with no priority", with, without)
		}
	})
	t.Run("of an unknown scale", func(t *testing.T) {
		tests := []suite.Test{{ID: "A", Title: "one", Priority: "Tin"}, {ID: "B", Title: "two", Priority: "Gold"}}
		if rec := recommend(tests, schema.Settings{}, Facts{}); !strings.Contains(fmt.Sprint(rec.Warnings), "Gold, Tin") {
			t.Errorf("warned %q", rec.Warnings)
		}
		for want, scale := range map[string][]string{"A": {"Tin", "Gold"}, "B": {"Gold", "Tin"}} {
			rec := recommend(tests, schema.Settings{Rules: schema.Rules{PriorityScale: scale}}, Facts{})
			if rec.Selected[0] != want || len(rec.Warnings) > 0 {
				t.Errorf("%v selected %v, and warned %q", scale, rec.Selected, rec.Warnings)
			}
		}
	})
}

func TestAKeptTestBringsWhatItNeedsWithinTheBudget(t *testing.T) {
	recommend := pipeline(t)
	rapid.Check(t, func(t *rapid.T) {
		tests := drawSuite(t, 15)
		for i := 1; i < len(tests); i++ {
			for _, earlier := range rapid.SliceOfNDistinct(rapid.IntRange(0, i-1), 0, 1, rapid.ID).Draw(t, "needs") {
				tests[i].DependsOn = append(tests[i].DependsOn, tests[earlier].ID)
			}
		}
		limit := rapid.IntRange(1, 900).Draw(t, "seconds")
		rec, err := recommend(tests, schema.Settings{Budget: fmt.Sprint(limit, "s")}, Facts{})
		if err != nil {
			t.Fatal(err)
		}
		for at, id := range rec.Selected {
			for _, needed := range suite.Index(tests)[id].DependsOn {
				if !slices.Contains(rec.Selected[:at], needed) {
					t.Fatalf("%s is not before %s in %v", needed, id, rec.Selected)
				}
			}
		}
		if rec.Time.Selected > float64(limit) && len(rec.Shortfalls) == 0 {
			t.Fatalf("it takes %v s of %d, and does not say so", rec.Time.Selected, limit)
		}
	})
}

func TestDependenciesThatCannotBeMet(t *testing.T) {
	recommend := pipeline(t)
	for want, needs := range map[string][2]string{"A → B → A": {"B", "A"}, "no such test: Z (for B)": {"B", "Z"}} {
		t.Run(want, func(t *testing.T) {
			tests := []suite.Test{{ID: "A", Title: "a", DependsOn: needs[:1]}, {ID: "B", Title: "b", DependsOn: needs[1:]}}
			if _, err := recommend(tests, schema.Settings{}, Facts{}); !IsRequestError(err) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestADefaultDurationAllowsATimeBudgetAndShards(t *testing.T) {
	tests := sampleTests(t)
	for i := range tests {
		tests[i].Seconds = 0
	}
	rec := planner(t)(tests, schema.Settings{Budget: "10 hours", Rules: schema.Rules{DefaultSeconds: new(600.0), Split: new(3)}}, Facts{})
	if len(rec.Selected) != 60 || len(rec.Shards) != 3 {
		t.Fatalf("selected %d tests in %d shards", len(rec.Selected), len(rec.Shards))
	}
	for _, shard := range rec.Shards {
		if shard.Seconds < 0.9*12000 || shard.Seconds > 1.1*12000 || shard.Seconds != 600*float64(len(shard.Tests)) {
			t.Errorf("got %+v", shard)
		}
	}
}

func TestRotationKeepsToTheBudget(t *testing.T) {
	recommend := planner(t)
	tests := sampleTests(t)
	var facts Facts
	for release := range 10 {
		rec := recommend(tests, schema.Settings{Budget: "40%", Rules: schema.Rules{MaxSkips: new(3)}}, facts)
		if len(rec.Selected) != 55 {
			t.Fatalf("release %d keeps %d tests", release, len(rec.Selected))
		}
		facts.Skipped = slices.Insert(facts.Skipped, 0, Skipped(rec))
		for _, d := range rec.Dropped {
			if facts.overdue(d.ID, 4) {
				t.Fatalf("release %d skips %s for the fourth time", release, d.ID)
			}
		}
	}
}

func TestNoiseInDurationsMovesFewTests(t *testing.T) {
	recommend := planner(t)
	tests := sampleTests(t)
	random := rand.New(rand.NewPCG(1, 2))
	var facts Facts
	var last []string
	for release := range 6 {
		for _, test := range tests {
			facts.Results = append(facts.Results, suite.Result{Test: test.ID, Status: suite.Passed, Seconds: test.Seconds * (0.8 + 0.4*random.Float64())})
		}
		rec := recommend(tests, schema.Settings{Budget: "2h"}, facts)
		if _, gone := suite.Difference(last, rec.Selected); 10*len(gone) > len(last) {
			t.Errorf("release %d displaces %d of %d tests", release, len(gone), len(last))
		}
		facts.Incumbent = Incumbents(rec)
		last = rec.Selected
	}
}

func TestNoTestOfAnotherRequirementMakesOneRedundant(t *testing.T) {
	const steps = "Sign in\nOpen a public channel\nClick the video icon"
	recommend := planner(t)
	for requirement, want := range map[string]string{"R": schema.Redundant, "S": schema.ForBudget} {
		tests := []suite.Test{ofR("A", "Start a call", steps), {ID: "B", Title: "Start a call", Steps: steps, Requirements: []string{requirement}}}
		rec := recommend(tests, schema.Settings{Budget: "1", Rules: schema.Rules{Coverage: "none"}}, Facts{})
		if d := rec.Dropped[0]; d.Why != want {
			t.Errorf("with %s it dropped %+v", requirement, d)
		}
	}
}

func TestASignOrACapitalKeepsATestFromBeingRedundant(t *testing.T) {
	recommend := planner(t)
	for steps, want := range map[[2]string]string{
		{"Enter 5", "Enter 5."}:                schema.Redundant,
		{"Enter 5", "Enter -5"}:                schema.ForBudget,
		{"Keep speed < 50", "Keep speed > 50"}: schema.ForBudget,
		{`Enter "secret"`, `Enter "SECRET"`}:   schema.ForBudget,
		{`Enter ""`, `Enter " "`}:              schema.ForBudget,
	} {
		tests := []suite.Test{ofR("A", "Fill in the form", steps[0]), ofR("B", "Fill in the form", steps[1])}
		if d := recommend(tests, schema.Settings{Budget: "1"}, Facts{}).Dropped[0]; d.Why != want {
			t.Errorf("of %q it dropped %+v", steps, d)
		}
	}
}

func TestAPriorityIsPinnedWhateverItsFullStop(t *testing.T) {
	tests := []suite.Test{ofR("a", "Open the door", "Pull the handle hard"), ofR("b", "Open", "Pull"), ofR("c", "Light", "Press the switch")}
	tests[1].Priority = "High."
	rec := planner(t)(tests, schema.Settings{Budget: "1", Rules: schema.Rules{PinPriorities: []string{"high"}}}, Facts{})
	if rec.Kept[0].Detail != "pinned by its priority high" {
		t.Errorf("it keeps %+v", rec.Kept)
	}
}

func TestNoShardTakesLongerThanItMay(t *testing.T) {
	recommend := planner(t)
	tests := sampleTests(t)
	for testers := 2; testers <= 7; testers++ {
		const each = 30 * 60.0
		rules := schema.Rules{Split: &testers, ShardSeconds: new(each)}
		rec := recommend(tests, schema.Settings{Budget: fmt.Sprint(30*testers, "m"), Rules: rules}, Facts{})
		longest := slices.MaxFunc(rec.Shards, func(a, b schema.Shard) int { return cmp.Compare(a.Seconds, b.Seconds) })
		if longest.Seconds > each || rec.Time.Selected < 0.95*each*float64(testers) || len(rec.Shortfalls) > 0 {
			t.Errorf("%d testers get %vs, and one of them %vs: %q", testers, rec.Time.Selected, longest.Seconds, rec.Shortfalls)
		}
	}
}

func TestATestThatNoShardHasTimeForRunsOnlyIfItMust(t *testing.T) {
	tests := []suite.Test{
		{ID: "Long", Title: "Soak the door", Seconds: 500, Requirements: []string{"R"}},
		{ID: "Short", Title: "Pull the handle", Seconds: 50, Requirements: []string{"R"}},
		{ID: "Only", Title: "Heat the oven", Seconds: 400, Requirements: []string{"S"}},
	}
	rec := planner(t)(tests, schema.Settings{Budget: "100%", Rules: schema.Rules{Split: new(2), ShardSeconds: new(100.0)}}, Facts{})
	if slices.Contains(rec.Selected, "Long") || len(rec.Selected) != 2 || !strings.Contains(strings.Join(rec.Shortfalls, ""), "a shard takes 6m40s") {
		t.Errorf("it keeps %q: %q", rec.Selected, rec.Shortfalls)
	}
}

func TestShardsThatCannotFitComeAsCloseAsCoverageAllows(t *testing.T) {
	recommend := planner(t)
	tests := sampleTests(t)
	rec := recommend(tests, schema.Settings{Budget: "90%", Rules: schema.Rules{Split: new(2), ShardSeconds: new(1200.0)}}, Facts{})
	if len(rec.Selected) != rec.Floor || len(rec.Shortfalls) != 1 {
		t.Errorf("it keeps %d tests, of which coverage needs %d: %q", len(rec.Selected), rec.Floor, rec.Shortfalls)
	}
}
