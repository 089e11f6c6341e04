// Package historytest gives tests a project's log, which they write event by event.
package historytest

import (
	"fmt"
	"maps"
	"testing"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

// Fields are the data of an event.
type Fields = map[string]any

// Events is a made-up file of events.
type Events struct {
	T *testing.T
	history.File
}

// New returns one with no events.
func New(t *testing.T) *Events {
	return &Events{T: t, File: history.File{Values: map[int64]any{}, IDs: map[int64]string{}}}
}

// Add logs an event of the project p, and returns its Seq. Its id is that number as text.
func (e *Events) Add(eventType string, data Fields) int64 {
	e.T.Helper()
	data["project"] = "p"
	seq := int64(len(e.Headers) + 1)
	checked, err := event.Decode(event.JSON(event.New("test", fmt.Sprint(seq), "winnow."+eventType, data)), nil)
	testbed.Must(e.T, err)
	header := checked.Header(ledger.Position{Offset: seq})
	header.Seq = seq
	e.Headers = append(e.Headers, header)
	e.IDs[seq] = checked.ID
	e.Values[seq], err = event.Value(checked.Type, checked.Data)
	testbed.Must(e.T, err)
	return seq
}

// Ask requests a release. more may be nil.
func (e *Events) Ask(name string, more Fields) int64 {
	data := Fields{"release": name}
	maps.Copy(data, more)
	return e.Add("release.requested", data)
}

// Withdraw withdraws a release.
func (e *Events) Withdraw(name string) { e.Add("release.withdrawn", Fields{"release": name}) }

// Change records one. The release may be empty.
func (e *Events) Change(id, release string) {
	e.Add("change.recorded", Fields{"id": id, "text": "about " + id, "release": release})
}

// Result records one. more may be nil.
func (e *Events) Result(test, status string, more Fields) {
	data := Fields{"test": test, "status": status}
	maps.Copy(data, more)
	e.Add("result.recorded", data)
}

// Pass records a pass. The release may be empty.
func (e *Events) Pass(test, release string) { e.Result(test, suite.Passed, Fields{"release": release}) }

// Fail is Pass for a failure.
func (e *Events) Fail(test, release string, defects ...string) {
	e.Result(test, suite.Failed, Fields{"release": release, "defects": defects})
}

// Log returns the log of the events so far.
func (e *Events) Log() *history.Log {
	e.T.Helper()
	log, err := history.FromFile(e.T.Context(), e.File)
	testbed.Must(e.T, err)
	return log
}

// Expect fails the test unless two texts are the same.
func Expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q; want %q", what, got, want)
	}
}
