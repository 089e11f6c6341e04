package history_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/historytest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

type fields = map[string]any

// past is a made-up log, which starts with the tests A, B and C.
type past struct{ *historytest.Events }

func newPast(t *testing.T) *past {
	p := &past{historytest.New(t)}
	for _, id := range []string{"A", "B", "C"} {
		p.upsert(id, "first")
	}
	return p
}

func (p *past) upsert(id, steps string) { p.Add("test.upserted", fields{"id": id, "steps": steps}) }

func (p *past) release(name string) int64 { return p.Add("release.requested", fields{"release": name}) }

func (p *past) approve(name string, request int64) {
	p.Add("release.approved", fields{"release": name, "by": "Lead", "request": fmt.Sprint(request)})
}

// next returns what a request at the end of the log knows.
func (p *past) next(request schema.Release, options history.WalkOptions) *history.Question {
	p.T.Helper()
	q, err := p.Log().Next(p.T.Context(), history.Request{Release: request}, options)
	testbed.Must(p.T, err)
	return q
}

// describe writes what is new in a release.
func describe(r suite.Release) string {
	parts := []string{r.Name + ":"}
	for _, c := range suite.ByID(r.Changes) {
		parts = append(parts, c.ID)
	}
	for _, id := range r.Added {
		parts = append(parts, "+"+id)
	}
	for _, id := range r.Edited {
		parts = append(parts, "~"+id)
	}
	return strings.Join(parts, " ")
}

// describeAll writes the earlier releases of a question, oldest first, and then its own.
func describeAll(q *history.Question) string {
	var all []string
	for _, r := range append(slices.Clone(q.Facts.Earlier), q.Facts.Release) {
		all = append(all, describe(r))
	}
	return strings.Join(all, " | ")
}

// nextAs is next for a request with only a name.
func (p *past) nextAs(name string) *history.Question {
	p.T.Helper()
	return p.next(schema.Release{Release: name}, history.WalkOptions{})
}

// describeResults writes those that count for a question, oldest first.
func describeResults(q *history.Question) string {
	var all []string
	for _, r := range q.Facts.Results {
		all = append(all, r.Test+" "+r.Status+" in "+cmp.Or(r.Release, "none"))
	}
	return strings.Join(all, ", ")
}

func idsOf(tests []suite.Test) string { return keysOf(suite.Index(tests)) }

func keysOf[V any](set map[string]V) string { return strings.Join(slices.Sorted(maps.Keys(set)), " ") }

var expect = historytest.Expect
