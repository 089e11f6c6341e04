package contrast

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// read takes tests as "title|steps".
func read(texts ...string) (all []Traits, tests []int32) {
	var reader Reader
	for i, text := range texts {
		title, steps, _ := strings.Cut(text, "|")
		all = append(all, reader.Read(title, steps))
		tests = append(tests, int32(i))
	}
	return all, tests
}

func TestSides(t *testing.T) {
	for name, c := range map[string]struct{ tests, want []string }{
		"status codes": {
			[]string{"Get|the HTTP status code is 200", "Get|the HTTP status code is 404", "Put|the HTTP status code is 403"},
			[]string{"[1 2] expects a refusal (HTTP 4xx)", "[0] expects success"},
		},
		"a number that is no status": {[]string{"Pay|Enter 404", "Pay|Enter a name"}, nil},
		"a code with its phrase": {
			[]string{"Add|Expect 201 Created", "Add again|Expect 409 Conflict"},
			[]string{"[1] expects a refusal (4xx)", "[0] expects success"},
		},
		"a count after returns": {[]string{"Find|The search returns 450 rows", "List|The list is long"}, nil},
		"a series with no unit": {
			[]string{"Buy|Take 5 widgets", "Buy|Take 99 widgets", "Buy|Take 1 widgets"},
			[]string{"[1] has the highest value (99)", "[2] has the lowest value (1)"},
		},
		"a typeset minus": {
			[]string{"A|Cool to −40 °C", "B|Cool to -10 °C"},
			[]string{"[1] has the highest value (-10 °C)", "[0] has the lowest value (-40 °C)"},
		},
		"an exit code": {
			[]string{"Install|the exit code is 0", "Install twice|the exit code is 1"},
			[]string{"[1] expects a refusal", "[0] expects success"},
		},
		"a word of refusal": {
			[]string{"Order|It is booked", "Order late|It is rejected"},
			[]string{"[1] expects a refusal", "[0] expects success"},
		},
		"one in German": {
			[]string{"Zahlung|Sie wird gebucht", "Zahlung|Sie wird abgelehnt"},
			[]string{"[1] expects a refusal", "[0] expects success"},
		},
		"a negated acceptance": {
			[]string{"Share|The guest is able to edit", "Share|The guest should not be able to edit"},
			[]string{"[1] expects a refusal", "[0] expects success"},
		},
		"a negated refusal":     {[]string{"Save|It is saved", "Save as|There is no error"}, nil},
		"a word that all share": {[]string{"A|Clear the error memory", "B|Read the error memory"}, nil},
		"a negation on its own": {[]string{"Open the door|Pull", "Lock without a key|Push"}, nil},
		"bad input beside good": {
			[]string{"Log in with a valid password|Type it", "Log in with an invalid password|Type it"},
			[]string{"[1] tries bad input", "[0] expects success"},
		},
		"the same title negated": {
			[]string{"The door opens|Pull", "The door does not open|Pull"},
			[]string{"[1] expects that something is not so", "[0] expects success"},
		},
		"values in several units": {
			[]string{"A|Wait 450 ms", "B|Wait 2 s", "C|Wait 50 ms"},
			[]string{"[1] has the highest value (2 s)", "[2] has the lowest value (50 ms)"},
		},
		"a value below zero": {
			[]string{"A|Set T = -40", "B|Set T = 7.5", "C|Set T = 7"},
			[]string{"[1] has the highest value (T = 7.5)", "[0] has the lowest value (T = -40)"},
		},
		"values by the way": {[]string{"Upload|Wait 5 s for the file", "Log out|After 30 s the page is blank"}, nil},
		"a series by its titles": {
			[]string{"Hold for 1 s|Nothing opens", "Hold for 3 s|The menu is shown", "Log out|Wait 9 s"},
			[]string{"[1] has the highest value (3 s)", "[0] has the lowest value (1 s)"},
		},
		"numbers of steps": {[]string{"A|1. Open\n2. Shut", "B|1. Open\n2. Wait\n3. Shut"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			for _, side := range Sides(read(c.tests...)) {
				got = append(got, fmt.Sprint(side.Tests, " ", side.What))
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestAFamilyDiffersOnlyInNumbers(t *testing.T) {
	families := Families(read("Order|Buy 5 chairs", "Order|Buy 1 chairs", "Order|Buy 99 chairs", "Order|Sell 1000 chairs"))
	if got := fmt.Sprint(families); got != "[{[2 1] [0]}]" {
		t.Errorf("got %s", got)
	}
}

func TestTwinsHaveOneSubject(t *testing.T) {
	all, tests := read("Level 1 with a valid key", "Level 2 with a wrong key", "Level 1 with a wrong key", "Level 1 with a valid key")
	if got := Twins(all, tests, 0); !slices.Equal(got, []int32{2}) {
		t.Errorf("got %v", got)
	}
}
