package contrast

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Side is some tests of a requirement, any one of which shows a thing that the others do not.
type Side struct {
	// Tests are numbered as they were given.
	Tests []int32
	// What completes "it", as in "expects a refusal".
	What string
	// Accepts is true of the tests that expect success.
	Accepts bool
	// IsPlain is true if the text leaves no doubt: it has status codes, or a measured value.
	IsPlain bool
	// Contrast is shared by the sides that are opposed to each other.
	Contrast int
}

// OfOutcomes is the Contrast of accepting and refusing. The others are of values.
const OfOutcomes = 0

// Sides returns the opposite sides among one requirement's tests. all has the traits of every test.
func Sides(all []Traits, tests []int32) []Side {
	return append(outcomes(all, tests), allEnds(all, tests)...)
}

func those(tests []int32, so func(int32) bool) (found []int32) {
	for _, t := range tests {
		if so(t) {
			found = append(found, t)
		}
	}
	return found
}

// outcomes goes by the plainest sign that parts the tests: status codes, or else words of
// refusal. Bad input and a mere negation count only where another test has the same title without them.
func outcomes(all []Traits, tests []int32) []Side {
	shared := ^cues(0)
	for _, t := range tests {
		shared &= all[t].cues
	}
	sides := refusingCodes(all, tests)
	isPlain := len(sides) > 0
	var telling cues
	if !isPlain {
		sides, telling = refusingWords(all, tests, shared)
	}
	accepting := those(tests, func(t int32) bool { return !all[t].hasRefusingCode() && all[t].cues&telling == 0 })
	plainly := those(accepting, func(t int32) bool { return all[t].cues&^shared&^negation == 0 })
	if len(plainly) > 0 {
		accepting = plainly
	}
	if len(accepting) > 0 {
		sides = append(sides, Side{Tests: accepting, What: "expects success", Accepts: true, IsPlain: isPlain})
	}
	if len(sides) < 2 {
		return nil
	}
	return sides
}

func refusingCodes(all []Traits, tests []int32) (sides []Side) {
	byCode := map[code][]int32{}
	for _, t := range tests {
		for _, c := range all[t].codes {
			if c.refuses() {
				byCode[c] = append(byCode[c], t)
			}
		}
	}
	for _, c := range slices.SortedFunc(maps.Keys(byCode), compareCodes) {
		kind := strings.TrimSpace(c.protocol + " " + string(c.class) + "xx")
		sides = append(sides, Side{Tests: byCode[c], What: "expects a refusal (" + kind + ")", IsPlain: true})
	}
	return sides
}

// refusingWords returns one side or none, and the cues that tell it apart. It passes over those that all tests share.
func refusingWords(all []Traits, tests []int32, shared cues) ([]Side, cues) {
	good := map[uint64]bool{}
	for _, t := range tests {
		if all[t].cues&^shared == 0 {
			good[all[t].subject] = true
		}
	}
	for _, kind := range []struct {
		cues cues
		what string
	}{
		{ofRefusal, "expects a refusal"},
		{ofBadInput, "tries bad input"},
		{negation, "expects that something is not so"},
	} {
		telling := kind.cues &^ shared
		cued := those(tests, func(t int32) bool {
			return all[t].cues&telling != 0 && (kind.cues == ofRefusal || good[all[t].subject])
		})
		if len(cued) > 0 && len(cued) < len(tests) {
			return []Side{{Tests: cued, What: kind.what}}, telling
		}
	}
	return nil, 0
}

func compareCodes(a, b code) int {
	return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.protocol, b.protocol))
}

// Twins returns the tests, among some, whose title is that of another but for a
// word of the opposite sense, as "a wrong key" is to "a valid key".
func Twins(all []Traits, tests []int32, of int32) []int32 {
	return those(tests, func(t int32) bool { return all[t].subject == all[of].subject && Opposed(&all[t], &all[of]) })
}
