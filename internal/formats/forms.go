package formats

import (
	"fmt"
	"slices"
	"strings"
)

// A sheet of forms has each test in a block of its own: labels with their values beside them, and often a table of steps.

// hasForms reports whether a row gives a test's id beside its label, and the rows after it go on in that way.
func (t *table) hasForms() bool {
	first := slices.IndexFunc(t.top, startsForm)
	if first < 0 || t.options.Results || len(t.options.Columns) > 0 {
		return false
	}
	hasText := false
	for _, r := range t.top[first:] {
		labels := labelsOf(r)
		isOfTests := func(c column) bool { return !c.weak && (c.field == fieldID || c.field == fieldTitle) }
		if isHeaderOfText(r) && slices.ContainsFunc(labels, isOfTests) {
			return false // the form only heads a table of tests
		}
		hasText = hasText || len(labels) > 0 && (isHeaderOfText(r) || labels[0].field == fieldSteps || labels[0].field == fieldExpected)
	}
	return hasText
}

func startsForm(r row) bool {
	cells := nonEmpty(r.Cells...)
	if len(cells) < 2 {
		return false
	}
	label := labelOf(cells[0])
	isValue := isID(cells[1]) || plainNumber.MatchString(strings.Replace(cells[1], ",", ".", 1))
	// A matrix has more ids in its header.
	return label.field == fieldID && !label.weak && isValue && countIf(cells, isNamedID) <= 2
}

// labelsOf returns those among a row's cells.
func labelsOf(r row) (labels []column) {
	for i := range r.Cells {
		label := labelOf(r.Cell(i))
		label.index = i
		if label.field != "" {
			labels = append(labels, label)
		}
	}
	return labels
}

// isHeaderOfText is true of a row that is mostly labels, of which one is for text.
func isHeaderOfText(r row) bool {
	labels := labelsOf(r)
	isOfText := func(c column) bool { return slices.Contains(textFields[1:], c.field) }
	return len(labels) >= 2 && 3*len(labels) >= 2*r.Filled() && slices.ContainsFunc(labels, isOfText) && !startsForm(r)
}

// asForms returns the table that reads a sheet of them from its first row.
func (t table) asForms() *table {
	t.sample = t.top
	t.kind = ofForms
	t.guessed = true
	t.isHeadless = true
	t.Format = "forms in " + t.Format
	return &t
}

// formRows reads the rows of a sheet of forms.
type formRows struct {
	*table
	// test is nil before the first form, and within one that was left blank.
	test *labelledTest
	// columns are those of the table that the rows are in, if they are.
	columns []column
}

func (f *formRows) add(r row) error {
	cells := nonEmpty(r.Cells...)
	label := labelOf(cells[0])
	if label.field == fieldID && !label.weak && !isHeaderOfText(r) {
		if err := f.finish(); err != nil || !startsForm(r) {
			return err
		}
		f.test = newLabelledTest(f.source, max(1, r.Number), f.Sheet)
	}
	switch {
	case f.test == nil:
	case isHeaderOfText(r):
		f.columns = labelsOf(r)
		for _, header := range cells {
			if field := labelOf(header).field; field == "" || field == fieldIgnore {
				f.ignoreLabel(header)
			}
		}
	case label.field != "" && label.step == 0 && (f.columns == nil || r.Cell(0) != ""):
		f.columns = nil
		f.addPairs(cells)
	case f.columns != nil:
		for _, c := range f.columns {
			f.test.addText(c, Text(r.Cell(c.index)))
		}
	case r.Cell(0) == "" && f.test.addText(f.test.under, Text(Lines(cells...))):
	default:
		f.test.under = column{}
		if len(cells) > 1 {
			f.ignoreLabel(cells[0])
		}
	}
	return nil
}

func (f *formRows) ignoreLabel(label string) {
	const most = 100
	if len(f.Ignored) < most {
		f.ignore(fmt.Sprintf("%.40s", oneLine(label)))
	}
}

// addPairs reads labels, each with its value after it.
func (f *formRows) addPairs(cells []string) {
	for pair := range slices.Chunk(cells, 2) {
		label := labelOf(pair[0])
		f.test.under = label
		switch {
		case len(pair) == 1:
		case label.field == fieldDescription && f.test.test.Title == "":
			f.test.test.Title = oneLine(pair[1])
		case !f.test.set(label, Text(pair[1])):
			f.ignoreLabel(pair[0])
		}
	}
}

func (f *formRows) finish() error {
	test := f.test
	f.test = nil
	f.columns = nil
	if test == nil {
		return nil
	}
	f.Rows-- // the test counts itself, as on a page
	return test.finish()
}
