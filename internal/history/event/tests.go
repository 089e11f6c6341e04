package event

import (
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// testData is the data of a schema.TestUpserted event, as it is read.
type testData struct {
	schema.Test
	Section   loose[string]   `json:"section"`
	Location  loose[string]   `json:"location"`
	Rule      loose[string]   `json:"rule"`
	Examples  loose[[]string] `json:"examples"`
	DependsOn idList          `json:"depends_on"`
	Keep      loose[[]any]    `json:"keep"`
}

func (t *testData) value() suite.Test {
	return suite.Test{
		ID:           t.ID,
		Title:        t.Title,
		Steps:        string(t.Steps),
		Requirements: t.Requirements,
		Seconds:      t.Seconds,
		Priority:     t.Priority,
		Labels:       t.Labels,
		Section:      t.Section.value,
		Location:     t.Location.value,
		Rule:         t.Rule.value,
		Examples:     t.Examples.value,
		DependsOn:    t.DependsOn,
	}
}

// upsertOf returns the data that gives a test.
func upsertOf(project string, t *suite.Test) schema.Test {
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

// requirementData is the data of a schema.RequirementUpserted event, as it is read.
type requirementData struct {
	schema.Requirement
	Priority name         `json:"priority"`
	Keep     loose[[]any] `json:"keep"`
}

func (r *requirementData) value() suite.Requirement {
	return suite.Requirement{ID: r.ID, Title: r.Title, Text: r.Text, MinTests: r.MinTests, Priority: string(r.Priority)}
}
