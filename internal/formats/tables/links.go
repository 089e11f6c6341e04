package tables

import (
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// findMatrix reports whether the table has ids of one kind down a column, ids of
// the other kind for headers, and marks where they meet.
func (t *Table) findMatrix() bool {
	marked, found := t.markedColumns()
	if len(marked) < 2 {
		return false
	}
	side := func(field string) []Column { // REQ-1 and TC1 read like headers too
		return slices.DeleteFunc(slices.Clone(t.columns[field]), func(c Column) bool { return slices.Contains(marked, c.index) })
	}
	tests := side(FieldID)
	requirements := side(FieldRequirements)
	switch {
	case found[verdict]+found[unknownMark] > 0 && !t.headsTests(marked, requirements):
		return false // such as the results of several builds
	case len(requirements) > 0:
		tests = nil // such as a count of rows
	case marked[0] > 0 && t.mostly(0, plain.IsNamedID) && !slices.ContainsFunc(tests, func(c Column) bool { return c.index == 0 && !c.Weak }):
		tests = nil // link turns it round if these are tests
		requirements = []Column{{header: t.nameOf(0)}}
	case len(tests) == 0:
		return false
	}
	t.marked = marked
	t.marks = found
	if doubt := found.doubt(); doubt != "" {
		t.LinkWarnings.Add(doubt)
	}
	t.columns = map[string][]Column{FieldID: tests, FieldRequirements: requirements}
	return true
}

// headsTests reports whether the headers of some columns read as tests, beside a column of requirements.
func (t *Table) headsTests(marked []int, requirements []Column) bool {
	namesTest := func(i int) bool {
		field := Classify(i, t.Header.Cell(i), document.Options{}).Field
		return field == FieldID || field == FieldTitle
	}
	return len(requirements) > 0 && slices.ContainsFunc(marked, namesTest)
}

// headsMatrix is true of a row of ids above one of marks.
func headsMatrix(r, below Row) bool {
	ids, marks := 0, 0
	for i := range r.Cells[:min(len(r.Cells), 500)] {
		if plain.IsNamedID(r.Cell(i)) {
			ids++
			if markOf(below.Cell(i)).isSign() {
				marks++
			}
		}
	}
	return ids >= 2 && marks > 0
}

// markedColumns returns the columns with an id for a header, and their marks. There are none if a cell holds what can be no mark.
func (t *Table) markedColumns() (marked []int, found marks) {
	const longestMark = 20
	for i := range t.Header.Cells {
		if plain.IsID(t.Header.Cell(i)) {
			marked = append(marked, i)
		}
	}
	for _, r := range t.Sample {
		if t.repeatsHeader(r) || hasTally(r, marked) {
			continue
		}
		for _, i := range marked {
			cell := r.Cell(i)
			if len(cell) > longestMark || plain.IsNamedID(cell) {
				return nil, marks{}
			}
			found[markOf(cell)]++
		}
	}
	if found == (marks{noMark: found[noMark]}) {
		return nil, marks{}
	}
	return marked, found
}

// isTally is true of a matrix's row of totals or of titles, judged by its cells before some column.
func isTally(r Row, column int) bool {
	if plain.IsID(r.Cell(0)) {
		return false
	}
	if footer.MatchString(r.Cell(0)) {
		return true
	}
	m := markOf(r.Cell(column))
	if m.isSign() || m == noMark {
		return false
	}
	hasID := slices.ContainsFunc(r.Cells[:min(column, len(r.Cells))], func(cell string) bool { return plain.IsNamedID(plain.Trim(cell)) })
	return !hasID && (r.Cell(0) == "" || plain.PlainNumber.MatchString(r.Cell(column)))
}

// hasTally reports whether a row is one, by any of a matrix's columns.
func hasTally(r Row, columns []int) bool {
	return slices.ContainsFunc(columns, func(i int) bool { return isTally(r, i) })
}

// addLinks reads a row of a traceability sheet.
func (t *Table) addLinks(r Row) error {
	tests := slices.DeleteFunc(t.list(r, FieldID, plain.SplitIDs), namesNoTest)
	requirements := t.list(r, FieldRequirements, plain.SplitIDs)
	if len(t.marked) == 0 {
		tests, requirements = t.fillDown(r, tests, requirements)
	} else if hasTally(r, t.marked) {
		return nil
	}
	for _, i := range t.marked {
		header := t.Header.Cell(i)
		switch m := markOf(r.Cell(i)); {
		case m == unknownMark:
			return fmt.Errorf("%s: %.40q is not a mark such as x", header, r.Cell(i))
		case !t.marks.links(m):
			if t.Has(FieldID) && t.Rows == 1 {
				t.LinkPairs = append(t.LinkPairs, [2]string{"", header})
			}
		case t.Has(FieldID):
			requirements = append(requirements, header)
		default:
			tests = append(tests, header)
		}
	}
	if len(tests) == 0 {
		tests = []string{""} // the requirement exists all the same
	}
	if err := t.Options.Expansion.Spend(len(tests)*document.SizeOfList(requirements) + len(requirements)*document.SizeOfList(tests)); err != nil {
		return err
	}
	for _, requirement := range requirements {
		if err := suite.CheckID(requirement); err != nil {
			return fmt.Errorf("a requirement %w", err)
		}
		for _, test := range tests {
			t.LinkPairs = append(t.LinkPairs, [2]string{test, requirement})
		}
	}
	return nil
}

// namesNoTest is true of such as "Not covered", where a test's id belongs.
func namesNoTest(cell string) bool {
	return !plain.IsID(cell) && (plain.Nothing.MatchString(cell) || headers.Is(headers.Uncovered, cell))
}

// fillDown reads a sheet that names each requirement, or each test, only on the first of its rows.
func (t *Table) fillDown(r Row, tests, requirements []string) (_, _ []string) {
	field, first, second := FieldRequirements, &requirements, tests
	if t.columns[FieldID][0].index < t.columns[FieldRequirements][0].index {
		field, first, second = FieldID, &tests, requirements
	}
	if len(*first) > 0 || t.value(r, field) != "" {
		t.group = *first
	} else if len(second) > 0 && len(t.group) > 0 {
		*first = t.group
		t.LinkWarnings.Add("rows that start with a blank were linked as the row above is", r.Place())
	}
	return tests, requirements
}
