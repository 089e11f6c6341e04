package formats

import (
	"slices"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// A file speaks only of the fields that it has. Where it is sent to a project, the others stay as they are.

// fieldSet has fields of tests and requirements, by their names in events.
type fieldSet map[string]bool

// testFieldsSet says of each field of a test whether it has a value.
func testFieldsSet(t *suite.Test) fieldSet {
	return fieldSet{
		"title":        t.Title != "",
		"steps":        t.Steps != "",
		"requirements": len(t.Requirements) > 0,
		"seconds":      t.Seconds != 0,
		"priority":     t.Priority != "",
		"labels":       len(t.Labels) > 0,
		"section":      t.Section != "",
		"location":     t.Location != "",
		"rule":         t.Rule != "",
		"examples":     len(t.Examples) > 0,
		"depends_on":   len(t.DependsOn) > 0,
	}
}

// requirementFieldsSet is testFieldsSet for a requirement.
func requirementFieldsSet(r *suite.Requirement) fieldSet {
	return fieldSet{"title": r.Title != "", "text": r.Text != "", "min_tests": r.MinTests != 0, "priority": r.Priority != ""}
}

// scenarioFields are those that a feature file or a Robot Framework file has, even where they are empty.
var scenarioFields = []string{"title", "steps", "requirements", "priority", "labels", "section", "location", "rule", "examples"}

// memberFields has the fields that elements of XML and members of JSON stand for, in tools' exports of tests.
var memberFields = map[string]string{
	"references": "requirements", "refs": "requirements", "issues": "requirements", "requirements": "requirements", "relations": "requirements",
	"estimate": "seconds", "estimatedtime": "seconds", "estimated_exec_duration": "seconds",
	"priority": "priority", "priority_id": "priority", "importance": "priority",
	"labels": "labels", "keywords": "labels",
}

// noteMember notes the field of an element or a member, which may be empty.
func (s *source) noteMember(name string) {
	if field := memberFields[name]; field != "" {
		s.fields[field] = true
	}
}

// noteColumns notes the fields that the source's format or its columns have.
func (s *source) noteColumns() {
	if s.Format == gherkinFormat || s.Format == robotFormat {
		for _, field := range scenarioFields {
			s.fields[field] = true
		}
	}
	for field := range s.Used {
		switch {
		case slices.Contains(textFields, field):
			s.fields["steps"] = true
			s.fields["text"] = true
		case field == fieldDependsOn:
			s.fields["depends_on"] = true
		default:
			s.fields[field] = true
		}
	}
}

// given is what is known of the fields of one source, or of all the sources of a format that has no columns.
type given struct {
	fields fieldSet
	// byValue is true if a field also counts as there once any test or requirement has a value for it.
	byValue bool
	// isWhole is true if it has every field.
	isWhole bool
}

// givenBy returns the given of a source.
func (c *combiner) givenBy(s *source) *given {
	s.noteColumns()
	if s.Used != nil {
		return &given{fields: s.fields}
	}
	g := c.givenByFormat[s.Format]
	if g == nil {
		g = &given{fields: fieldSet{}, byValue: true, isWhole: s.Format == eventsFormat}
		c.givenByFormat[s.Format] = g
	}
	g.fields.add(s.fields)
	return g
}

func (f fieldSet) add(more fieldSet) {
	for field, isThere := range more {
		f[field] = f[field] || isThere
	}
}

// lacks returns the fields that the source does not have, of those that have no value. g is nil if there is no source.
func (g *given) lacks(names []string, values fieldSet) (lacking []string) {
	for _, name := range names {
		isThere := values[name] || g != nil && (g.isWhole || g.fields[name])
		if !isThere {
			lacking = append(lacking, name)
		}
	}
	return lacking
}

// Changes returns what sending the files does to a project.
func (x *Import) Changes() event.Changes {
	x.noteValues()
	changes := event.Changes{Suite: x.Suite, Deleted: x.Retired, Links: x.Links, Keep: map[ledger.Key][]string{}}
	for i := range x.Tests {
		t := &x.Tests[i]
		values := testFieldsSet(t)
		values["requirements"] = values["requirements"] || x.hasAllLinks
		changes.Keep[ledger.Key{Kind: ledger.Test, ID: t.ID}] = x.testsGiven[i].lacks(ledger.FieldNames[schema.TestUpserted], values)
	}
	for i := range x.Requirements {
		r := &x.Requirements[i]
		lacking := x.requirementsGiven[r.ID].lacks(ledger.FieldNames[schema.RequirementUpserted], requirementFieldsSet(r))
		changes.Keep[ledger.Key{Kind: ledger.Requirement, ID: r.ID}] = lacking
	}
	return changes
}

// noteValues gives each format that has no columns the fields for which any of its tests or requirements has a value.
func (x *Import) noteValues() {
	for i, g := range x.testsGiven {
		if g.byValue {
			g.fields.add(testFieldsSet(&x.Tests[i]))
		}
	}
	for i := range x.Requirements {
		r := &x.Requirements[i]
		if g := x.requirementsGiven[r.ID]; g != nil && g.byValue {
			g.fields.add(requirementFieldsSet(r))
		}
	}
}
