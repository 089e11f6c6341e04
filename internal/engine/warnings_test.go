package engine

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

var doorTests = []suite.Test{
	{ID: "T1", Title: "door opens", Requirements: []string{"R1"}},
	{ID: "T2", Title: "door shuts", Requirements: []string{"R1"}},
	{ID: "T3", Title: "fan starts", Requirements: []string{"R2"}},
}

func TestShortfalls(t *testing.T) {
	recommend := pipeline(t)
	stray := func(status string) Facts { return Facts{Results: []suite.Result{{Test: "test_lid", Status: status}}} }
	for _, c := range []struct {
		name   string
		budget string
		rules  schema.Rules
		facts  Facts
		want   string
	}{
		{name: "none"},
		{name: "a requirement with no test is the suite's", facts: Facts{Requirements: []suite.Requirement{{ID: "R9"}}}},
		{name: "a requirement that need not be covered", budget: "1", rules: schema.Rules{Coverage: settings.CoverNone}},
		{name: "a pass of no test", facts: stray(suite.Passed)},
		{name: "a failure of no test", facts: stray(suite.Failed), want: "1 failure cannot count"},
		{name: "over budget", budget: "1", want: "the budget 1 is too small"},
		{name: "a label that no test has", rules: schema.Rules{PinLabels: []string{"smoke"}}, want: "pin_labels"},
		{name: "an exclusion of no test", rules: schema.Rules{Exclude: []string{"T9"}}, want: "exclude"},
		{name: "a missed requirement", rules: schema.Rules{Exclude: []string{"T3"}}, want: "exclusions leave no test for: R2"},
		{name: "too few tests", rules: schema.Rules{MinPerRequirement: 2}, want: "R2 (1 of 2)"},
		{name: "no results to keep failures by", rules: schema.Rules{KeepFailed: new(true)}, want: "keep_failed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			rec, err := recommend(doorTests, schema.Settings{Budget: cmp.Or(c.budget, "100%"), Rules: c.rules}, c.facts)
			if err != nil {
				t.Fatal(err)
			}
			got := strings.Join(rec.Shortfalls, "; ")
			if !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("the shortfalls are %q, want %q", got, c.want)
			}
			if c.want != "" && !slices.Contains(rec.Warnings, got) {
				t.Errorf("the warnings %q lack it", rec.Warnings)
			}
		})
	}
}

func TestOnlyTheLatestStraysAreNamed(t *testing.T) {
	facts := Facts{
		Earlier: []suite.Release{{Name: "1"}, {Name: "2"}, {Name: "3"}},
		Results: []suite.Result{
			{Test: "renamed_long_ago", Status: suite.Failed, Release: "1"},
			{Test: "new_this_time", Status: suite.Passed, Release: "2"},
		},
	}
	rec, err := pipeline(t)(doorTests, schema.Settings{Budget: "2"}, facts)
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"1 result matched no test: new_this_time"}; !slices.Equal(rec.Warnings, want) {
		t.Errorf("the warnings are %q, want %q", rec.Warnings, want)
	}
}
