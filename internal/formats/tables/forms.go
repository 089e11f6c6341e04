package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// A sheet of forms has each test in a block of its own: labels with their values beside them, and often a table of steps.

// hasForms reports whether a row gives a test's id beside its label, and the rows after it go on in that way.
func (t *Table) hasForms() bool {
	first := slices.IndexFunc(t.top, startsForm)
	if first < 0 || t.Options.Results || len(t.Options.Columns) > 0 {
		return false
	}
	hasText := false
	for _, r := range t.top[first:] {
		labels := labelsOf(r)
		isOfTests := func(c Column) bool { return !c.Weak && (c.Field == FieldID || c.Field == FieldTitle) }
		if isHeaderOfText(r) && slices.ContainsFunc(labels, isOfTests) {
			return false // the form only heads a table of tests
		}
		hasText = hasText || len(labels) > 0 && (isHeaderOfText(r) || labels[0].Field == FieldSteps || labels[0].Field == FieldExpected)
	}
	return hasText
}

func startsForm(r Row) bool {
	cells := plain.NonEmpty(r.Cells...)
	if len(cells) < 2 {
		return false
	}
	label := LabelOf(cells[0])
	isValue := plain.IsID(cells[1]) || plain.PlainNumber.MatchString(strings.Replace(cells[1], ",", ".", 1))
	// A matrix has more ids in its header.
	return label.Field == FieldID && !label.Weak && isValue && plain.CountIf(cells, plain.IsNamedID) <= 2
}

// labelsOf returns those among a row's cells.
func labelsOf(r Row) (labels []Column) {
	for i := range r.Cells {
		label := LabelOf(r.Cell(i))
		label.index = i
		if label.Field != "" {
			labels = append(labels, label)
		}
	}
	return labels
}

// isHeaderOfText is true of a row that is mostly labels, of which one is for text.
func isHeaderOfText(r Row) bool {
	labels := labelsOf(r)
	isOfText := func(c Column) bool { return slices.Contains(TextFields[1:], c.Field) }
	return len(labels) >= 2 && 3*len(labels) >= 2*r.Filled() && slices.ContainsFunc(labels, isOfText) && !startsForm(r)
}

// asForms returns the table that reads a sheet of them from its first row.
func (t Table) asForms() *Table {
	t.Sample = t.top
	t.Kind = ofForms
	t.guessed = true
	t.isHeadless = true
	t.Format = "forms in " + t.Format
	return &t
}

// formRows reads the rows of a sheet of forms.
type formRows struct {
	*Table
	// test is nil before the first form, and within one that was left blank.
	test *LabelledTest
	// columns are those of the table that the rows are in, if they are.
	columns []Column
}

func (f *formRows) add(r Row) error {
	cells := plain.NonEmpty(r.Cells...)
	label := LabelOf(cells[0])
	if label.Field == FieldID && !label.Weak && !isHeaderOfText(r) {
		if err := f.finish(); err != nil || !startsForm(r) {
			return err
		}
		f.test = NewLabelledTest(f.Document, max(1, r.Number), f.Sheet)
	}
	switch {
	case f.test == nil:
	case isHeaderOfText(r):
		f.columns = labelsOf(r)
		for _, header := range cells {
			if field := LabelOf(header).Field; field == "" || field == FieldIgnore {
				f.ignoreLabel(header)
			}
		}
	case label.Field != "" && label.step == 0 && (f.columns == nil || r.Cell(0) != ""):
		f.columns = nil
		f.addPairs(cells)
	case f.columns != nil:
		for _, c := range f.columns {
			f.test.AddText(c, plain.Text(r.Cell(c.index)))
		}
	case r.Cell(0) == "" && f.test.AddText(f.test.Under, plain.Text(plain.Lines(cells...))):
	default:
		f.test.Under = Column{}
		if len(cells) > 1 {
			f.ignoreLabel(cells[0])
		}
	}
	return nil
}

func (f *formRows) ignoreLabel(label string) {
	const most = 100
	if len(f.Ignored) < most {
		f.Ignore(fmt.Sprintf("%.40s", plain.OneLine(label)))
	}
}

// addPairs reads labels, each with its value after it.
func (f *formRows) addPairs(cells []string) {
	for pair := range slices.Chunk(cells, 2) {
		label := LabelOf(pair[0])
		f.test.Under = label
		switch {
		case len(pair) == 1:
		case label.Field == FieldDescription && f.test.Test.Title == "":
			f.test.Test.Title = plain.OneLine(pair[1])
		case !f.test.Set(label, plain.Text(pair[1])):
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
	return test.Finish()
}
