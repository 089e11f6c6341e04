package event

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/suite"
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
		c.Project, c.Entity = names.Project, names.Release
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
	schema.TestUpserted: reader(func(c *Checked, t *schema.Test) error {
		c.Project, c.Entity, c.Version, c.Import = t.Project, t.ID, t.Version, t.Import
		return cmp.Or(checkIDs(data, "id", t.ID), checkList("requirements", t.Requirements), checkList("labels", t.Labels),
			checkSeconds(t.Seconds), checkText("steps", len(t.Title)+len(t.Steps)))
	}),
	schema.RequirementUpserted: reader(func(c *Checked, r *schema.Requirement) error {
		c.Project, c.Entity, c.Version, c.Import = r.Project, r.ID, r.Version, r.Import
		if r.MinTests < 0 {
			return fmt.Errorf("data.min_tests: %d is negative", r.MinTests)
		}
		return cmp.Or(checkIDs(data, "id", r.ID), checkText("text", len(r.Title)+len(r.Text)))
	}),
	schema.TestDeleted:        reader(readDeletion),
	schema.RequirementDeleted: reader(readDeletion),
	schema.ResultRecorded: reader(func(c *Checked, r *schema.Result) error {
		c.Project, c.Entity = r.Project, r.Test
		if !slices.Contains([]string{suite.Passed, suite.Failed, suite.Blocked, suite.Skipped}, r.Status) {
			return fmt.Errorf("data.status: %.40q is not passed, failed, blocked or skipped", r.Status)
		}
		return cmp.Or(checkIDs(data, "test", r.Test), checkSeconds(r.Seconds))
	}),
	schema.ImportStarted: reader(func(c *Checked, i *schema.Import) error {
		c.Project, c.Import = i.Project, i.Import
		return checkIDs(data, "import", i.Import)
	}),
	schema.ImportFinished: reader(func(c *Checked, i *schema.Import) error {
		if i.Count == nil || *i.Count < 0 {
			return errors.New("data.count: must say how many upserts the import has")
		}
		c.Project, c.Import, c.Count, c.Replace = i.Project, i.Import, *i.Count, i.Replace
		return checkIDs(data, "import", i.Import)
	}),
	schema.ProjectConfigured: reader(func(c *Checked, p *schema.Configuration) error {
		c.Project, c.Version = p.Project, p.Version
		return checkSettings(p.Settings)
	}),
	schema.ReleaseRequested: reader(func(c *Checked, r *schema.Release) error {
		c.Project, c.Entity = r.Project, r.Release
		return cmp.Or(checkIDs(data, "release", r.Release), checkSettings(r.Settings))
	}),
}

func readDeletion(c *Checked, d *schema.Deletion) error {
	c.Project, c.Entity, c.Version, c.Import = d.Project, d.ID, d.Version, d.Import
	return checkIDs(data, "id", d.ID)
}

func checkSettings(s schema.Settings) error {
	if err := minimize.Check(s); err != nil {
		return fmt.Errorf("%s%w", data, err)
	}
	return nil
}

func checkList(field string, ids []string) error {
	for i, id := range ids {
		if err := suite.CheckID(id); err != nil {
			return fmt.Errorf("%s%s[%d]: %w", data, field, i, err)
		}
	}
	return nil
}

func checkSeconds(seconds float64) error {
	if seconds < 0 || seconds > suite.MaxSeconds {
		return fmt.Errorf("data.seconds: %v is not from 0 to %d (a year)", seconds, suite.MaxSeconds)
	}
	return nil
}

func checkText(field string, size int) error {
	if size > suite.MaxText {
		return fmt.Errorf("%s%s: %w: %d bytes of text, and the limit is %d", data, field, ErrTooLarge, size, suite.MaxText)
	}
	return nil
}
