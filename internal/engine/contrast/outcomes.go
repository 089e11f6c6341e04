package contrast

import (
	"slices"
	"strings"
)

// cues is a set of signs that a test expects a refusal. They are kept apart, so
// that one which all of a requirement's tests have, as in "clear the error memory", can be passed over.
type cues uint32

const (
	// negation is the weakest: the title or the last step says that something is not so.
	negation cues = 1 << iota
	notAccepted
	failedExit
	firstRefusal

	firstBadInput cues = 1 << 20

	ofRefusal  = (firstBadInput - 1) &^ negation
	ofBadInput = ^(firstBadInput - 1)
)

// reach is how many words back a negation counts, as in "should not be able".
const reach = 3

func isNegated(words []word, at int) bool {
	return slices.ContainsFunc(words[max(0, at-reach):at], func(w word) bool { return w.role == negates })
}

// cueAt reads "no error" as no cue, and "not allowed" as one.
func cueAt(words []word, at int) cues {
	switch w := &words[at]; {
	case w.cue != 0 && !isNegated(words, at):
		return w.cue
	case w.role == accepts && isNegated(words, at):
		return notAccepted
	}
	return 0
}

func hasCue(w word) bool { return w.cue != 0 }

func (c cues) withNegation(line []word) cues {
	for i, w := range line {
		if w.role == negates && !slices.ContainsFunc(line[i:min(len(line), i+reach+1)], hasCue) {
			return c | negation
		}
	}
	return c
}

// readCode takes a number that a word such as "status" comes before, or a phrase such as "Not Found" after. It reports whether it did.
func (t *Traits) readCode(words []word, at int) bool {
	const farthest = 10
	number := words[at].text
	before := words[max(0, at-farthest):at]
	var after word
	if at+1 < len(words) && words[at+1].sign == 0 {
		after = words[at+1]
	}
	named := slices.IndexFunc(before, func(w word) bool { return w.role == namesCode })
	if named < 0 && !isReason(after) || isCounted(after) {
		return false
	}
	if named > 0 && before[named-1].role == namesExit || named >= 0 && strings.EqualFold(before[named].text, "rc") {
		if number != "0" {
			t.cues |= failedExit
		}
		return true
	}
	if len(number) != 3 || number[0] < '1' || !isDigit(number[1]) {
		return false
	}
	c := code{class: number[0], protocol: protocolIn(before[max(0, named-1) : named+1])}
	if c.class <= '5' {
		t.addCode(c)
	}
	return true
}

func isReason(w word) bool {
	return w.text != "" && w.text[0] <= 'Z' && slices.Contains(reasons, strings.ToLower(w.text))
}

// isCounted is true of a unit, and of a plural as in "returns 450 rows".
func isCounted(w word) bool {
	const shortest = 4 // longer than "is" and "was"
	isPlural := len(w.text) >= shortest && strings.HasSuffix(w.text, "s") && !strings.HasSuffix(w.text, "us") && !strings.HasSuffix(w.text, "ss")
	return w.unit != "" || isPlural && w.role == 0 && w.cue == 0
}

// protocolIn returns the last word in capitals, such as HTTP.
func protocolIn(words []word) (protocol string) {
	for _, w := range words {
		if len(w.text) > 1 && w.text == strings.ToUpper(w.text) && !w.isNumber {
			protocol = w.text
		}
	}
	return protocol
}

func (t *Traits) hasRefusingCode() bool { return slices.ContainsFunc(t.codes, code.refuses) }

// Opposed reports whether only one of two tests expects a refusal.
func Opposed(a, b *Traits) bool {
	if a.hasRefusingCode() != b.hasRefusingCode() {
		return true
	}
	shared := a.cues & b.cues
	if a.hasRefusingCode() || shared&ofRefusal != 0 {
		return false
	}
	if a.cues|b.cues == negation {
		return shared == 0
	}
	refuses := func(t *Traits) bool { return t.cues&^shared&(ofRefusal|ofBadInput) != 0 }
	return refuses(a) != refuses(b)
}

// Counterparts reports whether two tests are plainly of one thing: they differ only in
// their numbers, or their titles only in their sense, or just one has a refusing status code.
func Counterparts(a, b *Traits) bool {
	return SameButForNumbers(a, b) || a.subject == b.subject || a.hasRefusingCode() != b.hasRefusingCode()
}

// SameButForNumbers reports whether two tests have the same words.
func SameButForNumbers(a, b *Traits) bool {
	return a.shape == b.shape && len(a.values)+len(a.codes) > 0
}
