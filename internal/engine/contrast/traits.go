// Package contrast finds the tests of a requirement that look alike and are opposites: one is
// accepted and one refused, or they lie at the two ends of a value. It goes by their text alone.
package contrast

import (
	"hash/maphash"
	"slices"
	"strings"
)

// Traits are what one test's text says of its outcome and its values.
type Traits struct {
	cues cues
	// codes are the kinds of status code that it expects.
	codes  []code
	values []value
	// shape is equal for texts that differ only in their numbers.
	shape uint64
	// subject is equal for titles that differ only in words of acceptance and refusal.
	subject uint64
	// topic is equal for titles that differ only in those and in quantities, and procedure for steps that differ only in quantities.
	topic, procedure uint64
}

// code is a kind of status code, such as HTTP's 4xx.
type code struct {
	protocol string
	// class is the first of three digits.
	class byte
}

func (c code) refuses() bool { return c.class >= '4' }

// value is a number in a test.
type value struct {
	quantity
	number float64
	// text is the number as it is written, with its unit.
	text string
	// measured is true if it is plainly a quantity, and not only a number.
	measured bool
}

// quantity names what a number is of, by the words around it.
type quantity struct{ before, after string }

// mostValues bounds those of one test, which may hold a table of thousands.
const mostValues = 24

var seed = maphash.MakeSeed()

// Reader reads tests one after another. It is not safe for concurrent use.
type Reader struct {
	words []word
	lower []byte
	// known has the traits of recent steps, since tests share most of theirs.
	known map[string]*Traits
}

// Read returns the traits of a test.
func (r *Reader) Read(title, steps string) Traits {
	t := *r.readLine(title)
	t.subject = subjectOf(r.words)
	t.topic = subjectOf(slices.DeleteFunc(r.words, isOfQuantity))
	t.procedure = 0
	last := &Traits{}
	for line := range strings.Lines(steps) {
		last = r.readStep(line)
		t.add(last)
	}
	t.cues |= last.cues & negation // the last step is most often the check
	return t
}

func (t *Traits) add(step *Traits) {
	t.cues |= step.cues &^ negation
	t.shape = maphash.Comparable(seed, [2]uint64{t.shape, step.shape})
	t.procedure = maphash.Comparable(seed, [2]uint64{t.procedure, step.procedure})
	t.values = append(t.values, step.values[:min(len(step.values), mostValues-len(t.values))]...)
	for _, c := range step.codes {
		t.addCode(c)
	}
}

func (t *Traits) addCode(c code) {
	if !slices.Contains(t.codes, c) && len(t.codes) < mostValues {
		t.codes = append(t.codes, c)
	}
}

func (r *Reader) readStep(line string) *Traits {
	const mostKnown = 50_000
	if known := r.known[line]; known != nil {
		return known
	}
	if r.known == nil || len(r.known) == mostKnown {
		r.known = map[string]*Traits{}
	}
	t := r.readLine(line)
	r.known[line] = t
	return t
}

func (r *Reader) readLine(line string) *Traits {
	t := &Traits{}
	r.split(line)
	for i := range r.words {
		w := &r.words[i]
		if !isOfQuantity(*w) {
			t.procedure = 31*t.procedure + maphash.String(seed, w.text)
		}
		if !w.isNumber {
			t.shape = 31*t.shape + maphash.String(seed, w.text)
			t.cues |= cueAt(r.words, i)
		} else if !t.readCode(r.words, i) && len(t.values) < mostValues {
			t.readValue(r.words, i)
		}
	}
	t.cues = t.cues.withNegation(r.words)
	return t
}

func isOfQuantity(w word) bool { return w.isNumber || w.unit != "" }

// subjectOf takes "the door opens" and "the door does not open" for the same.
func subjectOf(title []word) (subject uint64) {
	for _, w := range title {
		if w.cue == 0 && w.role != accepts && w.role != negates && w.role != helps {
			subject = 31*subject + maphash.String(seed, strings.TrimSuffix(strings.ToLower(w.text), "s"))
		}
	}
	return subject
}
