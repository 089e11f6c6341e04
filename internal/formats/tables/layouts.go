package tables

import (
	"slices"
)

// layout is what the rows of a table are. To add one, define it here, and tell findLayout how to know it.
// What is peculiar to one tool's export belongs in vendors.go, and the words for headers in headers/words.
type layout struct {
	// fields are those that it reads.
	fields []string
	// rank is lower for the layout that a workbook is more likely to be about.
	rank int
}

// The layouts that a table can have.
var (
	OfTests        = &layout{fields: testFields, rank: 0}
	ofForms        = &layout{rank: 0}
	ofLinks        = &layout{fields: []string{FieldID, FieldRequirements}, rank: 1}
	ofRequirements = &layout{fields: []string{FieldRequirements, FieldTitle, FieldDescription, FieldPriority, fieldState}, rank: 2}
	ofResults      = &layout{fields: slices.Concat([]string{FieldID, FieldTitle, fieldSection, fieldSeconds, FieldStepNumber}, resultFields), rank: 3}
)

func (t *Table) findLayout() *layout {
	switch {
	case !t.Options.Results && !t.HasSteps() && t.findMatrix():
		return ofLinks
	case t.Options.Results || t.holdsResults():
		return ofResults
	case t.HasSteps() || !t.Has(FieldRequirements):
		return OfTests
	case t.Has(FieldID) && !t.Has(FieldTitle):
		return ofLinks
	case t.listsRequirements():
		return ofRequirements
	}
	return OfTests
}

// rowReader reads the rows of one layout.
type rowReader interface {
	add(Row) error
	finish() error
}

// eachRow is a rowReader with nothing to finish.
type eachRow func(Row) error

func (add eachRow) add(r Row) error { return add(r) }

func (eachRow) finish() error { return nil }

func (t *Table) newRowReader() rowReader {
	switch t.Kind {
	case ofLinks:
		return eachRow(t.addLinks)
	case ofRequirements:
		return eachRow(t.addRequirement)
	case ofForms:
		return &formRows{Table: t}
	case ofResults:
		return &resultRows{Table: t}
	}
	return &testRows{Table: t}
}
