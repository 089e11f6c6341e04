package event

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

// Update are what one import does to a project.
type Update struct {
	suite.Suite
	// Recorded are changes to the product. They belong to Release, or to the next one if that is empty.
	Recorded []suite.ProductChange
	Release  string
	// Deleted has the ids of tests to delete.
	Deleted []string
	// Keep has the fields to leave as they are, of each test and requirement that has such.
	Keep map[ledger.Key][]string
	// Stepless has the tests whose text is from a table with no column of steps, such as one of descriptions alone.
	Stepless map[string]bool
	// Links are pairs of test and requirement, of tests that the project may have. They make no events until they are in Tests.
	Links [][2]string
	// Undefined has the ids of requirements to delete. Each goes on to exist whenever a test names it.
	Undefined []string
	// Withdrawn has the ids of requirements to delete whatever tests name them.
	Withdrawn []string
	// Replace deletes every test that the import lacks, and makes it keep no field.
	Replace bool
	// Overwrite makes the changes beat earlier ones of a higher version or a later time.
	Overwrite bool
}

// IsImport is false of changes that are only results and recorded ones, which need no import.
func (c *Update) IsImport() bool {
	return len(c.Requirements)+len(c.Tests)+len(c.Deleted)+len(c.Undefined)+len(c.Withdrawn) > 0 || c.Replace
}

// KeptOf returns the fields of one of the tests that stay as they are.
func (c *Update) KeptOf(t *suite.Test) []string {
	if c.Replace {
		return nil
	}
	return c.Keep[ledger.Key{Kind: ledger.Test, ID: t.ID}]
}

// Upserted returns one of the tests as it will be in a project that has an earlier form of it.
func (c *Update) Upserted(t, old *suite.Test) suite.Test {
	keep, _ := ledger.ParseFields(schema.TestUpserted, c.KeptOf(t)) // the names are the ledger's own
	upsert := ledger.Entry{Header: ledger.Header{Type: schema.TestUpserted, Keep: keep}, Value: *t}
	upserted, _ := upsert.Over(*old).(suite.Test)
	return upserted
}

// keptOfRequirement is KeptOf for a requirement. Not even Replace clears one that the import only names.
func (c *Update) keptOfRequirement(r suite.Requirement) []string {
	isOnlyNamed := r == suite.Requirement{ID: r.ID}
	if c.Replace && !isOnlyNamed {
		return nil
	}
	return c.Keep[ledger.Key{Kind: ledger.Requirement, ID: r.ID}]
}

// StartID returns the id of the event that starts an import. With that event's source, it tells whose a logged import is.
func StartID(name string) string { return numberedID(name, 0) }

func numberedID(name string, n int) string { return name + "-" + strconv.Itoa(n) }

// Import returns the events of one import.
func Import(source, project, name string, c Update) []schema.Event {
	var events []schema.Event
	add := func(eventType string, data any) {
		events = append(events, New(source, numberedID(name, len(events)), eventType, data))
	}
	add(schema.ImportStarted, schema.Import{Project: project, Import: name})
	for _, r := range c.Requirements {
		add(schema.RequirementUpserted, schema.Requirement{
			Project: project, Import: name, Overwrite: c.Overwrite,
			ID: r.ID, Title: r.Title, Text: r.Text, MinTests: r.MinTests, Priority: r.Priority, Keep: c.keptOfRequirement(r),
		})
	}
	for i := range c.Tests {
		upsert := c.Tests[i].Upsert(project)
		upsert.Import = name
		upsert.Overwrite = c.Overwrite
		upsert.Keep = c.KeptOf(&c.Tests[i])
		add(schema.TestUpserted, upsert)
	}
	for _, id := range c.Deleted {
		add(schema.TestDeleted, schema.Deletion{Project: project, Import: name, Overwrite: c.Overwrite, ID: id})
	}
	for _, id := range c.Undefined {
		add(schema.RequirementDeleted, schema.Deletion{Project: project, Import: name, Overwrite: c.Overwrite, ID: id, Keep: []string{ledger.Links}})
	}
	for _, id := range c.Withdrawn {
		add(schema.RequirementDeleted, schema.Deletion{Project: project, Import: name, Overwrite: c.Overwrite, ID: id})
	}
	events = append(events, Results(project, c.Results)...)
	for _, recorded := range c.Recorded {
		add(schema.ChangeRecorded, schema.RecordedChange{
			Project: project, Release: c.Release,
			ID: recorded.ID, Text: recorded.Text, Paths: recorded.Paths, Requirements: recorded.Requirements, Diff: recorded.Diff,
		})
	}
	if !c.IsImport() {
		return events[1:]
	}
	count := len(c.Requirements) + len(c.Tests)
	add(schema.ImportFinished, schema.Import{Project: project, Import: name, Count: &count, Replace: c.Replace})
	return events
}

// FailedImport returns the event that closes an import of which no more will come.
func FailedImport(source, project, name string) schema.Event {
	return New(source, name+"-failed", schema.ImportFinished, schema.Import{Project: project, Import: name, Count: new(int), Failed: true})
}

// InvalidError is CheckAll's error. It names the tests at fault.
type InvalidError struct{ error }

func (e InvalidError) Unwrap() error { return e.error }

// CheckAll reads events as the service will, so that none need be sent if one would
// be refused. maxBytes is the largest event that their destination takes.
func CheckAll(events []schema.Event, maxBytes int) ([]Checked, error) {
	checked := make([]Checked, len(events))
	problems := make([]error, len(events))
	sizes := make([]int, len(events))
	parallel.For(len(events), func(i int) {
		encoded := JSON(events[i])
		sizes[i] = len(encoded)
		checked[i], problems[i] = Decode(encoded, nil)
		checked[i].Data = events[i].Data // rather than a copy
	})
	var large []string
	for i, e := range events {
		if problems[i] != nil {
			return nil, InvalidError{fmt.Errorf("%s: %w", Describe(e), problems[i])}
		}
		if sizes[i] > maxBytes {
			large = append(large, fmt.Sprintf("%s (%d bytes)", Describe(e), sizes[i]))
		}
	}
	if len(large) > 0 {
		return nil, InvalidError{fmt.Errorf("%w for Kafka, where the limit is %d bytes: %s", ErrTooLarge, maxBytes, suite.Join(large))}
	}
	return checked, nil
}

// Describe names what an event is about, for a message.
func Describe(e schema.Event) string {
	var about struct{ ID, Test string }
	_ = json.Unmarshal(e.Data, &about) // it is then named by its own id
	switch e.Type {
	case schema.TestUpserted, schema.TestDeleted:
		return fmt.Sprintf("the test %.100s", about.ID)
	case schema.RequirementUpserted, schema.RequirementDeleted:
		return fmt.Sprintf("the requirement %.100s", about.ID)
	case schema.ChangeRecorded:
		return fmt.Sprintf("the change %.100s", about.ID)
	case schema.ResultRecorded:
		return fmt.Sprintf("a result of %.100s", about.Test)
	}
	return fmt.Sprintf("the event %.100q", e.ID)
}
