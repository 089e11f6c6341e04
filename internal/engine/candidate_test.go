package engine

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// secondCandidate follows a plan of the first test of each area, and of cart-01 to cart-03. All but those three have passed.
func secondCandidate() Facts {
	c := &Candidate{Of: "rc1", Planned: map[string]bool{}, Statuses: map[string]string{"cart-01": suite.Failed, "cart-02": suite.Blocked}}
	for id := range strings.FieldsSeq("cart-00 login-00 search-00 invoice-00 profile-00") {
		c.Statuses[id] = suite.Passed
		c.Planned[id] = true
	}
	maps.Copy(c.Planned, suite.Set([]string{"cart-01", "cart-02", "cart-03"}))
	return Facts{Candidate: c, Release: suite.Release{Name: "rc2"}}
}

func reasonsOf(rec *schema.Recommendation) string {
	var reasons []string
	for _, k := range rec.Kept {
		reasons = append(reasons, k.ID+" "+k.Reason)
	}
	slices.Sort(reasons)
	return strings.Join(reasons, ", ")
}

func TestWhatACandidateRunsAndCarries(t *testing.T) {
	const due = "cart-01 retest, cart-02 retest, cart-03 unfinished"
	b := newBench(t, shop())
	for name, c := range map[string]struct {
		adjust func(*Facts, *schema.Settings)
		// also is what it keeps beside the three that are due, and notCarried the pass that this takes.
		also, notCarried string
	}{
		"what is unfinished": {func(*Facts, *schema.Settings) {}, "", ""},
		"an edited pass":     {func(f *Facts, _ *schema.Settings) { f.Release.Edited = []string{"login-00"} }, ", login-00 changed", "login-00"},
		"a pass that speaks to a new change": {
			func(f *Facts, _ *schema.Settings) {
				f.Release.Changes = []suite.ProductChange{{ID: "c", Text: "x", Requirements: []string{"invoice"}}}
			},
			", invoice-00 matches", "invoice-00",
		},
		"not one that speaks to an old change": {
			func(f *Facts, _ *schema.Settings) {
				f.Candidate.SoFar.Changes = []suite.ProductChange{{ID: "c", Text: "x", Requirements: []string{"invoice"}}}
			},
			"", "",
		},
		"nor one that its branch touched before": {func(f *Facts, _ *schema.Settings) { f.Touched = suite.Set([]string{"login-00"}) }, "", ""},
		"a pinned pass":                          {func(_ *Facts, s *schema.Settings) { s.Pin = []string{"search-00"} }, ", search-00 pinned", "search-00"},
		"any other failure": {
			func(f *Facts, _ *schema.Settings) {
				f.Results = []suite.Result{{Test: "search-05", Status: suite.Failed}}
			}, ", search-05 failed", "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			facts := secondCandidate()
			settings := schema.Settings{Budget: "3"}
			c.adjust(&facts, &settings)
			rec := b.follow(b.plan(settings), facts)
			if got := reasonsOf(rec); got != due+c.also {
				t.Errorf("it keeps %s", got)
			}
			want := slices.DeleteFunc(strings.Fields("cart-00 invoice-00 login-00 profile-00 search-00"), func(id string) bool { return id == c.notCarried })
			if !slices.Equal(slices.Sorted(slices.Values(rec.Carried)), want) || rec.Requirements.Covered != 5 || rec.Time.Selected != float64(60*len(rec.Selected)) {
				t.Errorf("it carries %v, covers %+v, and takes %+v", rec.Carried, rec.Requirements, rec.Time)
			}
			if len(rec.Selected)+len(rec.Carried)+len(rec.Dropped) != rec.Total || len(rec.Changes) != len(facts.WholeRelease().Changes) {
				t.Errorf("it drops %d, and has the changes %v", len(rec.Dropped), rec.Changes)
			}
		})
	}
}

func TestPassesAreTheLastThatACandidateRunsAgain(t *testing.T) {
	b := newBench(t, shop())
	for budget, carried := range map[string]int{"35": 5, "37": 3, "100%": 0} {
		if rec := b.follow(b.plan(schema.Settings{Budget: budget}), secondCandidate()); len(rec.Carried) != carried || len(rec.Selected) != 40-carried {
			t.Errorf("a budget of %s selects %d, and carries %v", budget, len(rec.Selected), rec.Carried)
		}
	}
}

func TestATestThatASelectedOneNeedsIsNotCarried(t *testing.T) {
	tests := shop()
	suite.Index(tests)["cart-01"].DependsOn = []string{"login-00"}
	b := newBench(t, tests)
	rec := b.follow(b.plan(schema.Settings{Budget: "3"}), secondCandidate())
	if !strings.Contains(reasonsOf(rec), "login-00 needed") || slices.Contains(rec.Carried, "login-00") {
		t.Errorf("it keeps %s, and carries %v", reasonsOf(rec), rec.Carried)
	}
}

func TestPassesThatAreCarriedBlindAreAShortfall(t *testing.T) {
	b := newBench(t, shop())
	facts := secondCandidate()
	facts.Release.Changes = []suite.ProductChange{{ID: "compiler", Text: "Move to a newer compiler"}}
	for budget, want := range map[string]bool{"10": true, "100%": false} {
		if rec := b.follow(b.plan(schema.Settings{Budget: budget}), facts); strings.Contains(fmt.Sprint(rec.Shortfalls), "carried blind") != want {
			t.Errorf("a budget of %s falls short in %q", budget, rec.Shortfalls)
		}
	}
}

func TestAHotfixNamesTheNewerTestsThatSpeakToItsChanges(t *testing.T) {
	b := newBench(t, shop())
	rec := b.follow(b.plan(schema.Settings{Budget: "5"}), Facts{
		Release: suite.Release{Changes: []suite.ProductChange{{ID: "c", Text: "Round the voucher discount"}}},
		Newer:   []suite.Test{{ID: "voucher", Title: "A voucher gives a discount"}, {ID: "avatar", Title: "Upload an avatar"}},
	})
	if !slices.Equal(rec.Newer, []string{"voucher"}) || rec.Total != 40 || !strings.Contains(fmt.Sprint(rec.Warnings), "voucher") {
		t.Errorf("it names %v of %d, and warns %q", rec.Newer, rec.Total, rec.Warnings)
	}
}

func TestTouchedTestsAreKept(t *testing.T) {
	b := newBench(t, shop())
	rec := b.follow(b.plan(schema.Settings{Budget: "5"}), Facts{Touched: suite.Set([]string{"cart-15", "gone"})})
	if !strings.Contains(reasonsOf(rec), "cart-15 changed") {
		t.Errorf("it keeps %s", reasonsOf(rec))
	}
}

func TestTheOddsGiveTheRiskOfThePlan(t *testing.T) {
	b := newBench(t, shop())
	answer, err := b.embedded.Prepare(b.plan(schema.Settings{Budget: "10"}), secondCandidate()).Answer(t.Context(), false)
	testbed.Must(t, err)
	if got := answer.Odds().Risk(Planned(answer.Recommendation)); *got != *answer.Risk {
		t.Errorf("got %+v; want %+v", got, answer.Risk)
	}
}
