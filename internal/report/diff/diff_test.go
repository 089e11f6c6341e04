package diff

import (
	"reflect"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

func TestOf(t *testing.T) {
	for name, c := range map[string]struct {
		steps, other string
		want         Difference
	}{
		"a step more": {"Open\nCheck the buzzer", "Open", Difference{Words: []string{"Check", "the", "buzzer"}, Steps: []string{"Check the buzzer"}}},
		"letter case": {"Type ADMIN", "Type admin", Difference{Words: []string{"ADMIN"}, Steps: []string{"Type ADMIN"}}},
		"a decimal":   {"Set 7 V", "Set 7.5 V", Difference{Words: []string{"7"}, Steps: []string{"Set 7 V"}}},
		"a sign":      {"Set -5 V", "Set 5 V", Difference{Words: []string{"-5"}, Steps: []string{"Set -5 V"}}},
		"order":       {"Save\nOpen\nShut", "Open\nShut\nSave", Difference{Steps: []string{"Save"}, Reordered: true}},
		"a repeat":    {"Knock\nKnock", "Knock", Difference{Steps: []string{"Knock"}}},
		"spacing":     {"Open  it ", "Open it", Difference{}},
	} {
		t.Run(name, func(t *testing.T) {
			if got := Of(&suite.Test{Steps: c.steps}, &suite.Test{Steps: c.other}); !reflect.DeepEqual(got, c.want) {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}
