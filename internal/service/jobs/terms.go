package jobs

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/store"
)

// termCounts is how the number of tests that have each word, or name each requirement, is to change.
type termCounts struct {
	words tally
	links tally
	tests int
}

func newTermCounts() *termCounts { return &termCounts{words: tally{}, links: tally{}} }

// add counts a test in, with sign 1, or out, with -1.
func (c *termCounts) add(t *suite.Test, sign int) {
	c.tests++
	for _, part := range []string{t.Title, t.Steps} {
		for word := range text.All(part) {
			c.words.add(word, c.tests, sign)
		}
	}
	for _, id := range t.Requirements {
		c.links.add(id, c.tests, sign)
	}
}

func (c *termCounts) terms(project string) []store.Term {
	return slices.Concat(c.words.terms(project, store.KindWord), c.links.terms(project, store.KindRequirement))
}

type tally map[string]*termCount

type termCount struct {
	tests int
	// last numbers the last test that had the term, so that each counts once.
	last int
}

func (t tally) add(term string, test, sign int) {
	count := t[term]
	if count == nil {
		count = &termCount{}
		t[term] = count
	}
	if count.last != test {
		count.tests += sign
		count.last = test
	}
}

func (t tally) terms(project, kind string) (terms []store.Term) {
	for term, count := range t {
		if len(term) > suite.MaxID { // too long for an index
			term = strings.ToValidUTF8(term[:64], "") + "…" + hex.EncodeToString(store.Digest(term))
		}
		if count.tests != 0 {
			terms = append(terms, store.Term{Project: project, Kind: kind, Term: term, Tests: count.tests})
		}
	}
	return terms
}
