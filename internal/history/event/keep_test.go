package event

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestKeep(t *testing.T) {
	for _, c := range []struct {
		name, eventType string
		keep            any
		want            ledger.Fields
		refusal         string
	}{
		{name: "fields of a test", eventType: schema.TestUpserted, keep: []string{"requirements", "title"}, want: 0b101},
		{name: "fields of a configuration", eventType: schema.ProjectConfigured, keep: []string{"strategy"}, want: 0b10},
		{name: "the links of a deleted requirement", eventType: schema.RequirementDeleted, keep: []string{"links"}, want: 1},
		{name: "a misspelt field", eventType: schema.TestUpserted, keep: []string{"requirement"}, refusal: `data.keep: "requirement" is not one of title,`},
		{name: "a field of another type of event", eventType: schema.RequirementUpserted, keep: []string{"steps"}, refusal: "data.keep"},
		{name: "a producer's own field of that name", eventType: schema.TestUpserted, keep: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			e, err := Decode(JSON(New("s", "1", c.eventType, map[string]any{"project": "p", "id": "A", "keep": c.keep})), nil)
			if (err == nil) != (c.refusal == "") || !strings.Contains(fmt.Sprint(err), c.refusal) {
				t.Fatalf("the error is %v, want %q", err, c.refusal)
			}
			if got := e.Header(ledger.Position{}).Keep; got != c.want {
				t.Errorf("it keeps %b, want %b", got, c.want)
			}
		})
	}
}

func TestAReplacementKeepsOnlyWhatItMerelyNames(t *testing.T) {
	changes := Update{
		Suite: suite.Suite{Tests: []suite.Test{{ID: "T"}}, Requirements: []suite.Requirement{{ID: "defined", Title: "A title"}, {ID: "named"}}},
		Keep: map[ledger.Key][]string{
			{Kind: ledger.Test, ID: "T"}:              {"steps"},
			{Kind: ledger.Requirement, ID: "defined"}: {"text"},
			{Kind: ledger.Requirement, ID: "named"}:   {"text"},
		},
	}
	for replace, want := range map[bool][]string{false: {"defined", "named", "T"}, true: {"named"}} {
		changes.Replace = replace
		checked, err := CheckAll(Import("s", "p", "i", changes), MaxBytes)
		var keeping []string
		for _, e := range checked {
			if e.Keep != 0 {
				keeping = append(keeping, e.Entity)
			}
		}
		if err != nil || !slices.Equal(keeping, want) {
			t.Errorf("with replace %t, %v keep fields, want %v: %v", replace, keeping, want, err)
		}
	}
}

func TestOnlyAFailureThatMayRecurGetsANewID(t *testing.T) {
	for mayRecur, wantSame := range map[bool]bool{false: true, true: false} {
		result := []suite.Result{{Test: "T", Status: suite.Failed, Key: "row 1", MayRecur: mayRecur}}
		first, second := Results("p", result)[0], Results("p", result)[0]
		if (first.ID == second.ID) != wantSame || strings.Contains(string(first.Data), `"run":"row 1"`) != mayRecur {
			t.Errorf("with MayRecur %t it gave %s and %s", mayRecur, JSON(first), JSON(second))
		}
	}
}
