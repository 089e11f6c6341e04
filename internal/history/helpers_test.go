package history_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

type fields = map[string]any

// past is a made-up log, which starts with the tests A, B and C.
type past struct {
	t *testing.T
	history.File
}

func newPast(t *testing.T) *past {
	p := &past{t: t, File: history.File{Values: map[int64]any{}, IDs: map[int64]string{}}}
	for _, id := range []string{"A", "B", "C"} {
		p.upsert(id, "first")
	}
	return p
}

// add logs an event, and returns its Seq. Its id is that number as text.
func (p *past) add(eventType string, data fields) int64 {
	p.t.Helper()
	data["project"] = "p"
	seq := int64(len(p.Headers) + 1)
	e, err := event.Decode(event.JSON(event.New("test", fmt.Sprint(seq), "winnow."+eventType, data)), nil)
	testbed.Must(p.t, err)
	header := e.Header(ledger.Position{Offset: seq})
	header.Seq = seq
	p.Headers = append(p.Headers, header)
	p.IDs[seq] = e.ID
	p.Values[seq], err = event.Value(e.Type, e.Data)
	testbed.Must(p.t, err)
	return seq
}

func (p *past) upsert(id, steps string) { p.add("test.upserted", fields{"id": id, "steps": steps}) }

func (p *past) release(name string) int64 { return p.add("release.requested", fields{"release": name}) }

// change records one. The release may be empty.
func (p *past) change(id, release string) {
	p.add("change.recorded", fields{"id": id, "text": "about " + id, "release": release})
}

func (p *past) approve(name string, request int64) {
	p.add("release.approved", fields{"release": name, "by": "Lead", "request": fmt.Sprint(request)})
}

func (p *past) result(test, status string, more fields) {
	data := fields{"test": test, "status": status}
	maps.Copy(data, more)
	p.add("result.recorded", data)
}

func (p *past) log() *history.Log {
	p.t.Helper()
	log, err := history.FromFile(p.t.Context(), p.File)
	testbed.Must(p.t, err)
	return log
}

// next returns what a request at the end of the log knows.
func (p *past) next(request schema.Release, options history.WalkOptions) *history.Question {
	p.t.Helper()
	q, err := p.log().Next(p.t.Context(), history.Request{Release: request}, options)
	testbed.Must(p.t, err)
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
