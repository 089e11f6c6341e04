package formats

import (
	"slices"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// testFieldsSet says of each field of a test whether it has a value.
func testFieldsSet(t *suite.Test) document.FieldSet {
	return document.FieldSet{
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
func requirementFieldsSet(r *suite.Requirement) document.FieldSet {
	return document.FieldSet{"title": r.Title != "", "text": r.Text != "", "min_tests": r.MinTests != 0, "priority": r.Priority != ""}
}

// scenarioFields are those that a feature file or a Robot Framework file has, even where they are empty.
// It has those that come from tags only if some test has such a tag.
var scenarioFields = []string{"title", "steps", "section", "location", "rule", "examples"}

// noteColumns notes the fields that the source's format or its columns have.
func noteColumns(doc *document.Document) {
	if doc.Format == scenarios.GherkinFormat || doc.Format == scenarios.RobotFormat {
		for _, field := range scenarioFields {
			doc.Fields[field] = true
		}
	}
	for field := range doc.Used {
		switch {
		case slices.Contains(tables.TextFields, field):
			doc.Fields["steps"] = true
			doc.Fields["text"] = true
		case field == tables.FieldDependsOn:
			doc.Fields["depends_on"] = true
		default:
			doc.Fields[field] = true
		}
	}
}

// given is what is known of the fields of one source, or of all the sources of a format that has no columns.
type given struct {
	fields document.FieldSet
	// byValue is true if a field also counts as there once any test or requirement has a value for it.
	byValue bool
	// isStepless is true of a table that has other columns of text, but none of steps.
	isStepless bool
	// kept is nil unless the source is a file of events. It has the fields that no event there sets.
	kept map[ledger.Key][]string
}

// givenBy returns the given of a source.
func (c *combiner) givenBy(doc *document.Document) *given {
	noteColumns(doc)
	if doc.Used != nil {
		return &given{fields: doc.Fields, isStepless: doc.Fields["steps"] && doc.Used[tables.FieldSteps] == nil}
	}
	if doc.Format == eventsFormat {
		return &given{kept: doc.Kept}
	}
	g := c.givenByFormat[doc.Format]
	if g == nil {
		g = &given{fields: document.FieldSet{}, byValue: true}
		c.givenByFormat[doc.Format] = g
	}
	g.fields.Add(doc.Fields)
	return g
}

// lacks returns the fields that the source does not have, of those that have no value. g is nil if there is no source.
func (g *given) lacks(key ledger.Key, names []string, values document.FieldSet) (lacking []string) {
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
			g.fields.Add(testFieldsSet(&x.Tests[i]))
		}
	}
	for i := range x.Requirements {
		r := &x.Requirements[i]
		if g := x.requirementsGiven[r.ID]; g != nil && g.byValue {
			g.fields.Add(requirementFieldsSet(r))
		}
	}
}

// Size counts the tests, requirements and results that the files give or delete.
func (x *Import) Size() int {
	return len(x.Tests) + len(x.Retired) + len(x.deletedTests) + len(x.Requirements) + len(x.deletedRequirements) + len(x.Results)
}

// noteDeletions takes those of files of events, but for what another file has.
func (c *combiner) noteDeletions(docs []*document.Document) {
	for _, doc := range docs {
		for _, key := range doc.Deleted {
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
