package event

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// JSON is json.Marshal for Winnow's own types, which always encode. It leaves <, > and & as they are.
func JSON(value any) []byte {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(fmt.Sprintf("encoding a %T: %v", value, err))
	}
	return b.Bytes()[:b.Len()-1]
}

// New returns an event of this moment.
func New(source, id, eventType string, data any) schema.Event {
	return schema.Event{
		SpecVersion: "1.0", ID: id, Source: source, Type: eventType,
		Time: time.Now().UTC().Format(time.RFC3339Nano), Data: JSON(data),
	}
}

// NewID returns an id that no other event has.
func NewID() string { return rand.Text() }

// Changes are what one import does to a project.
type Changes struct {
	suite.Suite
	// Deleted has the ids of tests to delete.
	Deleted []string
	// Replace deletes every test that the import lacks.
	Replace bool
}

// Import returns the events of one import. Their ids come from its name, so
// sending them again changes nothing.
func Import(source, project, name string, c Changes) []schema.Event {
	var events []schema.Event
	add := func(eventType string, data any) {
		events = append(events, New(source, name+"-"+strconv.Itoa(len(events)), eventType, data))
	}
	count := len(c.Requirements) + len(c.Tests)
	add(schema.ImportStarted, schema.Import{Project: project, Import: name})
	for _, r := range c.Requirements {
		add(schema.RequirementUpserted, schema.Requirement{
			Project: project, Import: name, ID: r.ID, Title: r.Title, Text: r.Text, MinTests: r.MinTests,
		})
	}
	for _, t := range c.Tests {
		add(schema.TestUpserted, schema.Test{
			Project: project, Import: name, ID: t.ID, Title: t.Title, Steps: schema.Steps(t.Steps),
			Requirements: t.Requirements, Seconds: t.Seconds, Priority: t.Priority, Labels: t.Labels,
		})
	}
	for _, id := range c.Deleted {
		add(schema.TestDeleted, schema.Deletion{Project: project, Import: name, ID: id})
	}
	for _, r := range c.Results {
		add(schema.ResultRecorded, schema.Result{
			Project: project, Test: r.Test, Status: r.Status, Seconds: r.Seconds, Defects: r.Defects, Release: r.Release,
		})
	}
	add(schema.ImportFinished, schema.Import{Project: project, Import: name, Count: &count, Replace: c.Replace})
	if count+len(c.Deleted) == 0 && !c.Replace {
		// Results need no import, and an empty one would supersede another that is open.
		return events[1 : len(events)-1]
	}
	return events
}

// Value reads the data of a checked event as a suite.Test, suite.Requirement,
// suite.Result or schema.Settings. The other types have none.
func Value(eventType string, data []byte) (value any, err error) {
	switch eventType {
	case schema.TestUpserted:
		var t schema.Test
		err = json.Unmarshal(data, &t)
		value = suite.Test{
			ID: t.ID, Title: t.Title, Steps: string(t.Steps), Requirements: t.Requirements,
			Seconds: t.Seconds, Priority: t.Priority, Labels: t.Labels,
		}
	case schema.RequirementUpserted:
		return as[suite.Requirement](data)
	case schema.ResultRecorded:
		return as[suite.Result](data)
	case schema.ProjectConfigured, schema.ReleaseRequested:
		return as[schema.Settings](data)
	}
	return value, err
}

func as[T any](data []byte) (any, error) {
	var value T
	err := json.Unmarshal(data, &value)
	return value, err
}
