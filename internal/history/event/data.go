package event

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

const data = "data."

// readData checks the data by the event's type, and notes what the log needs of it.
func (c *Checked) readData() error {
	if len(c.Data) == 0 || string(c.Data) == "null" {
		return errors.New("data: is missing")
	}
	read, ok := readers[c.Type]
	if !ok {
		read = func(*Checked) error { return fmt.Errorf("type: %.80q is not an event that Winnow takes", c.Type) }
	}
	err := read(c)
	if err != nil {
		var names struct{ Project, Release string }
		_ = unmarshal(c.Data, &names, data) // as much as can be read
		c.Subject = Subject{Project: names.Project, Entity: names.Release}
		return err
	}
	if c.Version < 0 {
		return fmt.Errorf("data.version: %d is negative", c.Version)
	}
	if c.Import != "" {
		err = checkIDs(data, "import", c.Import)
	}
	return cmp.Or(checkIDs(data, "project", c.Project), err)
}

// reader unmarshals the data as a T, and hands it to check.
func reader[T any](check func(*Checked, *T) error) func(*Checked) error {
	return func(c *Checked) error {
		var value T
		if err := unmarshal(c.Data, &value, data); err != nil {
			return err
		}
		return check(c, &value)
	}
}

var readers = map[string]func(*Checked) error{
	schema.TestUpserted:        reader(readTest),
	schema.TestDeleted:         reader(readDeletion),
	schema.RequirementUpserted: reader(readRequirement),
	schema.RequirementDeleted:  reader(readDeletion),
	schema.ResultRecorded:      reader(readResult),
	schema.ChangeRecorded:      reader(readChange),
	schema.ImportStarted:       reader(readImportStart),
	schema.ImportFinished:      reader(readImportFinish),
	schema.ProjectConfigured:   reader(readConfiguration),
	schema.ProjectDeleted:      reader(readProjectDeletion),
	schema.ReleaseRequested:    reader(readRequest),
	schema.ReleaseCancelled:    reader(readCancellation),
	schema.ReleaseApproved:     reader(readApproval),
	schema.ReleaseWithdrawn:    reader(readWithdrawal),
	schema.TestWaived:          reader(readWaiver),
	schema.FindingDismissed:    reader(readDismissal),
}

// IsTaken reports whether a type is one of the events that Winnow reads.
func IsTaken(eventType string) bool { return readers[eventType] != nil }

func readTest(c *Checked, t *testData) error {
	c.Subject = Subject{Project: t.Project, Entity: t.ID, Version: t.Version, Import: t.Import, Overwrite: t.Overwrite}
	err := cmp.Or(checkTest(data, &t.Test), c.readKeep(schema.TestUpserted, t.Keep))
	c.Text, c.Title = Fingerprints(t.Title, string(t.Steps), c.Keep)
	return err
}

func checkTest(prefix string, t *schema.Test) error {
	return cmp.Or(
		checkIDs(prefix, "id", t.ID),
		checkList(prefix, "requirements", t.Requirements),
		checkList(prefix, "labels", t.Labels),
		checkSeconds(prefix, t.Seconds),
		checkText(prefix, "steps", len(t.Title)+len(t.Steps)),
	)
}

func readRequirement(c *Checked, r *requirementData) error {
	c.Subject = Subject{Project: r.Project, Entity: r.ID, Version: r.Version, Import: r.Import, Overwrite: r.Overwrite}
	if r.MinTests < 0 {
		return fmt.Errorf("data.min_tests: %d is negative", r.MinTests)
	}
	return cmp.Or(checkIDs(data, "id", r.ID), checkText(data, "text", len(r.Title)+len(r.Text)), c.readKeep(schema.RequirementUpserted, r.Keep))
}

// readKeep notes the fields that an event of a type leaves as they are. A name that
// is misspelt is an error, since the field that was meant would be cleared.
func (c *Checked) readKeep(eventType string, keep loose[[]any]) (err error) {
	names := make([]string, len(keep.value))
	for i, item := range keep.value {
		names[i] = fmt.Sprint(item)
	}
	if c.Keep, err = ledger.ParseFields(eventType, names); err != nil {
		return fmt.Errorf("data.keep: %w", err)
	}
	return nil
}

// deletionData is the data of an event that deletes a test or a requirement, as it is read.
type deletionData struct {
	schema.Deletion
	Keep loose[[]any] `json:"keep"`
}

func readDeletion(c *Checked, d *deletionData) error {
	c.Subject = Subject{Project: d.Project, Entity: d.ID, Version: d.Version, Import: d.Import, Overwrite: d.Overwrite}
	return cmp.Or(checkIDs(data, "id", d.ID), c.readKeep(schema.RequirementDeleted, d.Keep))
}

func readChange(c *Checked, r *schema.RecordedChange) error {
	c.Subject = Subject{Project: r.Project, Entity: r.Release}
	if r.Release != "" {
		if err := checkIDs(data, "release", r.Release); err != nil {
			return err
		}
	}
	change := schema.Change{ID: r.ID, Text: r.Text, Paths: r.Paths, Requirements: r.Requirements, Diff: r.Diff}
	return cmp.Or(checkIDs(data, "id", r.ID), checkChange(data, change))
}

func checkChange(prefix string, c schema.Change) error {
	change := suite.ProductChange(c)
	if err := change.Check(); err != nil {
		return fmt.Errorf("%s%w", prefix, err)
	}
	return nil
}

func readImportStart(c *Checked, i *schema.Import) error {
	c.Subject = Subject{Project: i.Project, Import: i.Import}
	return checkIDs(data, "import", i.Import)
}

func readImportFinish(c *Checked, i *schema.Import) error {
	if i.Count == nil || *i.Count < 0 {
		return errors.New("data.count: must say how many upserts the import has")
	}
	c.Subject = Subject{Project: i.Project, Import: i.Import, Count: *i.Count, Replace: i.Replace, Failed: i.Failed}
	return checkIDs(data, "import", i.Import)
}

// checkedConfiguration is the data of a schema.ProjectConfigured event, as it is checked.
type checkedConfiguration struct {
	schema.Configuration
	Overwrite loose[bool]  `json:"overwrite"`
	Keep      loose[[]any] `json:"keep"`
}

func readConfiguration(c *Checked, p *checkedConfiguration) error {
	c.Subject = Subject{Project: p.Project, Version: p.Version, Overwrite: p.Overwrite.value}
	if len(p.Maintain) > settings.MaxMaintained {
		return fmt.Errorf("data.maintain: has %d embedders, and the limit is %d", len(p.Maintain), settings.MaxMaintained)
	}
	return cmp.Or(checkSettings(data, p.Settings), checkList(data, "maintain", p.Maintain), c.readKeep(schema.ProjectConfigured, p.Keep))
}

// configurationData is the data of a schema.ProjectConfigured event, as it may have been stored.
type configurationData struct {
	schema.Settings
	Maintain loose[[]string] `json:"maintain"`
}

func (c configurationData) value() schema.Configuration {
	return schema.Configuration{Settings: c.Settings, Maintain: c.Maintain.value}
}

func readDismissal(c *Checked, d *schema.Dismissal) error {
	c.Subject = Subject{Project: d.Project, Entity: d.Finding}
	return cmp.Or(checkIDs(data, "finding", d.Finding), checkNote(d.Note))
}

// ProjectDeletion is the data of a schema.ProjectDeleted event.
type ProjectDeletion struct {
	Project string `json:"project"`
}

func readProjectDeletion(c *Checked, d *ProjectDeletion) error {
	c.Subject = Subject{Project: d.Project}
	return nil
}

func checkSettings(prefix string, s schema.Settings) error {
	if err := settings.Check(s); err != nil {
		return fmt.Errorf("%s%w", prefix, err)
	}
	return nil
}

func checkList(prefix, field string, ids []string) error {
	for i, id := range ids {
		if err := suite.CheckID(id); err != nil {
			return fmt.Errorf("%s%s[%d]: %w", prefix, field, i, err)
		}
	}
	return nil
}

func checkSeconds(prefix string, seconds float64) error {
	if seconds < 0 || seconds > suite.MaxSeconds {
		return fmt.Errorf("%sseconds: %v is not from 0 to %d (a year)", prefix, seconds, suite.MaxSeconds)
	}
	return nil
}

func checkText(prefix, field string, size int) error {
	if size > suite.MaxText {
		return fmt.Errorf("%s%s: %w: %d bytes of text, and the limit is %d", prefix, field, ErrTooLarge, size, suite.MaxText)
	}
	return nil
}
