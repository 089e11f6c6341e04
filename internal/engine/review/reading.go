package review

import (
	"iter"
	"regexp"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/suite"
)

// reading is a test's text as it is compared. Each number is a hash.
type reading struct {
	title wording
	// steps is the wording of all of them, wherever their lines break.
	steps wording
	// starts has a number for the first step, for the first two, and so on. A table or a quoted block is part of the step before it.
	starts []uint64
}

// wording is a run of words and signs.
type wording struct {
	// exact is equal for texts that differ only in their spacing, and in the letter case of their prose.
	exact uint64
	// shape is equal for those that also differ in their values.
	shape uint64
	words int
	// scale is what a hash is multiplied by when this wording is appended to it.
	scale uint64
}

const (
	multiplier = 0x9E3779B97F4A7C15
	// anyValue is the shape of a value.
	anyValue = 1
)

// then returns the wording of one text followed by another.
func (w wording) then(next wording) wording {
	if next.scale == 0 {
		return w
	}
	return wording{
		exact: w.exact*next.scale + next.exact,
		shape: w.shape*next.scale + next.shape,
		words: w.words + next.words,
		scale: max(w.scale, 1) * next.scale,
	}
}

func wordingOf(pieces []piece) (w wording) {
	for _, p := range pieces {
		own := wording{exact: xxhash.Sum64String(p.text), shape: anyValue, scale: multiplier}
		if p.kind != value {
			own.shape = own.exact
		}
		if p.kind != sign {
			own.words = 1
		}
		w = w.then(own)
	}
	return w
}

func (r *reading) isBlank() bool { return r.title.words+r.steps.words == 0 }

// isSubstantial is true of steps that say what a test does. Where they do not, as in "See the attachment", the title is the test.
func (r *reading) isSubstantial() bool {
	const leastWords = 8
	return r.steps.words >= leastWords
}

// reader reads tests one after another. It is not safe for concurrent use.
type reader struct {
	// known has the wording of recent lines, since tests share most of theirs.
	known map[line]wording
}

// line is one of a test's steps.
type line struct {
	text  string
	style style
}

func (r *reader) read(t *suite.Test) reading {
	own := reading{title: wordingOf(titlePieces(t.Title))}
	if len(t.Examples) > 0 { // any word of an outline may have come from its table
		own.title = wordingOf([]piece{{t.Title, value}})
	}
	for step := range linesOf(t) {
		w := r.wordingOf(step)
		if w.scale == 0 {
			continue
		}
		if isData := step.style == verbatim || step.style == inTable; isData && len(own.starts) > 0 {
			own.starts = own.starts[:len(own.starts)-1]
		}
		own.steps = own.steps.then(w)
		own.starts = append(own.starts, own.steps.exact)
	}
	return own
}

// linesOf yields the lines of a test's steps, each with the style that it is written in.
func linesOf(t *suite.Test) iter.Seq[line] {
	isScenario := strings.Contains(t.Location, ".feature")
	hasKeywords := strings.Contains(t.Location, ".robot") || strings.Contains(t.Steps, "${")
	return func(yield func(line) bool) {
		isQuoted := false
		for text := range strings.Lines(t.Steps) {
			step := line{text: strings.TrimRight(text, "\r\n")}
			switch {
			case isFence(text):
				isQuoted = !isQuoted
				step = line{strings.TrimSpace(text), verbatim}
			case isQuoted || len(t.Examples) > 0:
				step.style = verbatim
			case strings.HasPrefix(strings.TrimSpace(text), "|"):
				step.style = inTable
			case isScenario && !gherkinStep.MatchString(text): // the doc strings of a scenario have lost their fences
				step.style = verbatim
			case hasKeywords:
				step.style = inKeywords
			}
			if !yield(step) {
				return
			}
		}
	}
}

var gherkinStep = regexp.MustCompile(`^(?:Given|When|Then|And|But|\*) `)

// isFence is true of a line that starts or ends a block of quoted text.
func isFence(line string) bool {
	line = strings.TrimSpace(line)
	return (strings.HasPrefix(line, `"""`) || strings.HasPrefix(line, "```")) && !strings.ContainsAny(line[3:], "\"` ")
}

func (r *reader) wordingOf(step line) wording {
	const mostKnown = 50_000
	w, ok := r.known[step]
	if ok {
		return w
	}
	if r.known == nil || len(r.known) == mostKnown {
		r.known = map[line]wording{}
	}
	w = wordingOf(stepPieces(step.text, step.style))
	r.known[step] = w
	return w
}
