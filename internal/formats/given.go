package formats

import (
	"slices"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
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
// It has those that come from tags only if some test has such a tag.
var scenarioFields = []string{"title", "steps", "section", "location", "rule", "examples"}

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
	// isStepless is true of a table that has other columns of text, but none of steps.
	isStepless bool
	// kept is nil unless the source is a file of events. It has the fields that no event there sets.
	kept map[ledger.Key][]string
}

// givenBy returns the given of a source.
func (c *combiner) givenBy(s *source) *given {
	s.noteColumns()
	if s.Used != nil {
		return &given{fields: s.fields, isStepless: s.fields["steps"] && s.Used[fieldSteps] == nil}
	}
	if s.Format == eventsFormat {
		return &given{kept: s.kept}
	}
	g := c.givenByFormat[s.Format]
	if g == nil {
		g = &given{fields: fieldSet{}, byValue: true}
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
func (g *given) lacks(key ledger.Key, names []string, values fieldSet) (lacking []string) {
	if g != nil && g.kept != nil {
		names = g.kept[key]
	}
	for _, name := range names {
		isThere := values[name] || g != nil && g.fields[name]
		if !isThere {
			lacking = append(lacking, name)
		}
	}
	return lacking
}

// Changes returns what sending the files does to a project.
func (x *Import) Changes() event.Update {
	x.noteValues()
	changes := event.Update{
		Suite:     x.Suite,
		Deleted:   slices.Concat(x.Retired, x.deletedTests),
		Withdrawn: x.deletedRequirements,
		Links:     x.Links,
		Keep:      map[ledger.Key][]string{},
		Stepless:  map[string]bool{},
	}
	for i := range x.Tests {
		t := &x.Tests[i]
		key := ledger.Key{Kind: ledger.Test, ID: t.ID}
		values := testFieldsSet(t)
		values["requirements"] = values["requirements"] || x.hasAllLinks
		changes.Keep[key] = x.testsGiven[i].lacks(key, ledger.FieldNames[schema.TestUpserted], values)
		if x.testsGiven[i].isStepless {
			changes.Stepless[t.ID] = true
		}
	}
	for i := range x.Requirements {
		r := &x.Requirements[i]
		key := ledger.Key{Kind: ledger.Requirement, ID: r.ID}
		changes.Keep[key] = x.requirementsGiven[r.ID].lacks(key, ledger.FieldNames[schema.RequirementUpserted], requirementFieldsSet(r))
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

// Size counts the tests, requirements and results that the files give or delete.
func (x *Import) Size() int {
	return len(x.Tests) + len(x.Retired) + len(x.deletedTests) + len(x.Requirements) + len(x.deletedRequirements) + len(x.Results)
}

// noteDeletions takes those of files of events, but for what another file has.
func (c *combiner) noteDeletions(sources []*source) {
	for _, s := range sources {
		for _, key := range s.deleted {
			if _, isGiven := c.index[key.ID]; key.Kind == ledger.Test && !isGiven {
				c.deletedTests = append(c.deletedTests, key.ID)
			}
			if key.Kind == ledger.Requirement && c.requirementsGiven[key.ID] == nil {
				c.deletedRequirements = append(c.deletedRequirements, key.ID)
			}
		}
	}
	slices.Sort(c.deletedTests)
	slices.Sort(c.deletedRequirements)
}
