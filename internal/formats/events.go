package formats

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

const eventsFormat = "Winnow events"

// eventLog reads Winnow's own events as the service would if they arrived now, in one partition.
type eventLog struct {
	project string
	arrival int64
	// count numbers the events, and seen has the type of each by its source and id.
	count    int64
	seen     map[[2]string]string
	headers  []ledger.Header
	values   map[int64]any
	eventIDs map[int64]string
}

func newEventLog() *eventLog {
	return &eventLog{arrival: time.Now().UnixMilli(), seen: map[[2]string]string{}, values: map[int64]any{}, eventIDs: map[int64]string{}}
}

// decodedEvent is an event with the value of its data, or why it cannot be read.
type decodedEvent struct {
	event.Checked
	value any
	err   error
}

func decodeEvent(data []byte) (e decodedEvent) {
	e.Checked, e.err = event.Decode(data, nil)
	if e.err == nil && !e.Foreign() && e.Type != schema.ProjectDeleted {
		e.value, e.err = event.Value(e.Type, e.Data)
	}
	return e
}

func (l *eventLog) add(e *decodedEvent) error {
	l.count++
	if e.err != nil || e.Foreign() {
		return e.err
	}
	l.project = cmp.Or(l.project, e.Project)
	if e.Project != l.project {
		return fmt.Errorf("it is of the project %q, and earlier events are of %q; a file must hold one project", e.Project, l.project)
	}
	id := [2]string{e.Source, e.ID}
	if l.seen[id] != "" {
		return nil
	}
	l.seen[id] = e.Type
	if e.Type == schema.ProjectDeleted {
		l.headers = nil
		maps.DeleteFunc(l.seen, func(_ [2]string, eventType string) bool { return eventType != schema.ProjectDeleted })
		return nil
	}
	h := e.Header(ledger.Position{Offset: l.count, Logged: l.arrival})
	h.Seq = l.count
	l.headers = append(l.headers, h)
	if result, isResult := e.value.(suite.Result); isResult { // so that it keeps its place, and counts once, if it is sent on
		result.Time = e.At
		result.Key = fmt.Sprintf("%q %q", e.Source, e.ID)
		e.value = result
	}
	l.values[h.Seq] = e.value
	l.eventIDs[h.Seq] = e.ID
	return nil
}

// fold gives a source the suite as of the last event. The end of a file is silence,
// so an import that may give way does, and any other that is open is an error.
func (l *eventLog) fold(doc *document.Document) error {
	view := ledger.Fold(l.headers).Current()
	for _, open := range view.Open() {
		if !open.MayGiveWay {
			return fmt.Errorf("it ends within %s, so it has only part of a suite", open)
		}
	}
	for _, warning := range view.Warnings() {
		doc.Warn(warning)
	}

	firstSeen := map[ledger.Key]int64{}
	for _, h := range slices.Backward(l.headers) {
		if key, ok := ledger.KeyOf(&h); ok {
			firstSeen[key] = h.Seq
		}
	}
	hasHistory := false
	for _, h := range l.headers {
		switch h.Type {
		case schema.ProjectConfigured, schema.ReleaseCancelled, schema.ReleaseApproved, schema.ReleaseWithdrawn, schema.TestWaived:
			doc.Ignore(h.Type)
		case schema.ReleaseRequested, schema.ChangeRecorded, schema.FindingDismissed:
			doc.Ignore(h.Type) // for the suite
			hasHistory = true
		case schema.ResultRecorded:
			hasHistory = hasHistory || h.Release != 0
		}
	}
	if hasHistory {
		doc.Events = &document.Events{Project: l.project, Headers: l.headers, Values: l.values, IDs: l.eventIDs}
	}
	l.noteKeptAndDeleted(doc, view)
	var inputs []*ledger.Entry
	for _, h := range view.Inputs() {
		inputs = append(inputs, &ledger.Entry{Header: *h, Value: l.values[h.Seq]})
	}
	place := func(c *ledger.Entry) int64 {
		key, _ := ledger.KeyOf(&c.Header)
		return firstSeen[key]
	}
	slices.SortStableFunc(inputs, func(a, b *ledger.Entry) int { return cmp.Compare(place(a), place(b)) })

	project := ledger.Assemble(inputs)
	isOther := func(c *ledger.Entry) bool { return c.Type != schema.TestUpserted }
	for i, c := range slices.DeleteFunc(project.Entities, isOther) {
		doc.AddTest("event "+strconv.FormatInt(c.Seq, 10), project.Tests[i])
	}
	doc.Suite.Requirements = append(doc.Suite.Requirements, project.Requirements...)
	doc.Suite.Results = append(doc.Suite.Results, project.Results...)
	return nil
}

// noteKeptAndDeleted tells a source what its events leave to a project that they are sent to, and what they take from it.
func (l *eventLog) noteKeptAndDeleted(doc *document.Document, view *ledger.View) {
	wasDeleted := map[ledger.Key]bool{}
	for i := range l.headers {
		h := &l.headers[i]
		key, _ := ledger.KeyOf(h)
		wasDeleted[key] = wasDeleted[key] || h.Type == schema.TestDeleted || h.Type == schema.RequirementDeleted
	}
	doc.Kept = map[ledger.Key][]string{}
	for e := range view.Entities() {
		switch {
		case !wasDeleted[e.Key]:
			doc.Kept[e.Key] = e.Undecided()
		case !e.Live && e.Winner.Keep == 0:
			doc.Deleted = append(doc.Deleted, e.Key)
		}
	}
}
