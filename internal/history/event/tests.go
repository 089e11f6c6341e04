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
	test := suite.TestOf(&t.Test)
	test.Section = t.Section.value
	test.Location = t.Location.value
	test.Rule = t.Rule.value
	test.Examples = t.Examples.value
	test.DependsOn = t.DependsOn
	return test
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
