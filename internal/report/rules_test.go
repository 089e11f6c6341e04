package report

import (
	"reflect"
	"testing"

	"github.com/winnow/winnow/schema"
)

func TestEveryRuleHasWords(t *testing.T) {
	one := []string{"x"}
	all := schema.Rules{
		Pin: one, PinLabels: one, PinPriorities: one, Exclude: one, ExcludeLabels: one, ExcludePriorities: one,
		ScopeLabels: one, ScopeRequirements: one, MinPerRequirement: 2, MinTests: map[string]int{"R": 3},
		KeepChanged: new(true), CoverChanged: new(true), KeepFailed: new(true), MaxSkips: new(2), Coverage: "none",
		PriorityScale: one, DefaultSeconds: new(60.0), Split: new(2), ShardSeconds: new(60.0),
	}
	if got, want := len(RulesInWords(all)), reflect.TypeFor[schema.Rules]().NumField(); got != want {
		t.Errorf("%d of the %d rules are in words", got, want)
	}
	if off := RulesInWords(schema.Rules{Pin: []string{}, KeepFailed: new(false), Split: new(0), Coverage: "all"}); off != nil {
		t.Errorf("rules that are off are listed: %v", off)
	}
}
