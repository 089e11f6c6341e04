package suite

import (
	"github.com/winnow/winnow/schema"
)

// TestOf returns the test that an upsert gives, but for the fields that it keeps.
func TestOf(t *schema.Test) Test {
	return Test{
		ID:           t.ID,
		Title:        t.Title,
		Steps:        string(t.Steps),
		Requirements: t.Requirements,
		Seconds:      t.Seconds,
		Priority:     t.Priority,
		Labels:       t.Labels,
		Section:      t.Section,
		Location:     t.Location,
		Rule:         t.Rule,
		Examples:     t.Examples,
		DependsOn:    t.DependsOn,
	}
}

// Upsert returns the data that gives the test.
func (t *Test) Upsert(project string) schema.Test {
	return schema.Test{
		Project:      project,
		ID:           t.ID,
		Title:        t.Title,
		Steps:        schema.Steps(t.Steps),
		Requirements: t.Requirements,
		Seconds:      t.Seconds,
		Priority:     t.Priority,
		Labels:       t.Labels,
		Section:      t.Section,
		Location:     t.Location,
		Rule:         t.Rule,
		Examples:     t.Examples,
		DependsOn:    t.DependsOn,
	}
}
