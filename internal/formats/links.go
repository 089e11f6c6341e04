package formats

import (
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
)

// findMatrix reports whether the table has ids of one kind down a column, ids of
// the other kind for headers, and marks where they meet.
func (t *table) findMatrix() bool {
	marked, found := t.markedColumns()
	if len(marked) < 2 {
		return false
	}
	side := func(field string) []column { // REQ-1 and TC1 read like headers too
		return slices.DeleteFunc(slices.Clone(t.columns[field]), func(c column) bool { return slices.Contains(marked, c.index) })
	}
	tests := side(fieldID)
	requirements := side(fieldRequirements)
	switch {
	case found[verdict]+found[unknownMark] > 0 && !t.headsTests(marked, requirements):
		return false // such as the results of several builds
	case len(requirements) > 0:
		tests = nil // such as a count of rows
	case marked[0] > 0 && t.mostly(0, isNamedID) && !slices.ContainsFunc(tests, func(c column) bool { return c.index == 0 && !c.weak }):
		tests = nil // link turns it round if these are tests
		requirements = []column{{header: t.nameOf(0)}}
	case len(tests) == 0:
		return false
	}
	t.marked = marked
	t.marks = found
	if doubt := found.doubt(); doubt != "" {
		t.linkWarnings.add(doubt)
	}
	t.columns = map[string][]column{fieldID: tests, fieldRequirements: requirements}
	return true
}

// headsTests reports whether the headers of some columns read as tests, beside a column of requirements.
func (t *table) headsTests(marked []int, requirements []column) bool {
	namesTest := func(i int) bool {
		field := classify(i, t.header.Cell(i), Options{}).field
		return field == fieldID || field == fieldTitle
	}
	return len(requirements) > 0 && slices.ContainsFunc(marked, namesTest)
}

// headsMatrix is true of a row of ids above one of marks.
func headsMatrix(r, below row) bool {
	ids, marks := 0, 0
	for i := range r.Cells[:min(len(r.Cells), 500)] {
		if isNamedID(r.Cell(i)) {
			ids++
			if markOf(below.Cell(i)).isSign() {
				marks++
			}
		}
	}
	return ids >= 2 && marks > 0
}

// markedColumns returns those with an id for a header, and their marks. There are none if a cell holds what can be no mark.
func (t *table) markedColumns() (marked []int, found marks) {
	const longestMark = 20
	for i := range t.header.Cells {
		if isID(t.header.Cell(i)) {
			marked = append(marked, i)
		}
	}
	for _, r := range t.sample {
		if t.repeatsHeader(r) || hasTally(r, marked) {
			continue
		}
		for _, i := range marked {
			cell := r.Cell(i)
			if len(cell) > longestMark || isNamedID(cell) {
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
func isTally(r row, column int) bool {
	if isID(r.Cell(0)) {
		return false
	}
	if footer.MatchString(r.Cell(0)) {
		return true
	}
	m := markOf(r.Cell(column))
	if m.isSign() || m == noMark {
		return false
	}
	hasID := slices.ContainsFunc(r.Cells[:min(column, len(r.Cells))], func(cell string) bool { return isNamedID(trim(cell)) })
	return !hasID && (r.Cell(0) == "" || plainNumber.MatchString(r.Cell(column)))
}

// hasTally reports whether a row is one, by any of a matrix's columns.
func hasTally(r row, columns []int) bool {
	return slices.ContainsFunc(columns, func(i int) bool { return isTally(r, i) })
}

// addLinks reads a row of a traceability sheet.
func (t *table) addLinks(r row) error {
	tests := slices.DeleteFunc(t.list(r, fieldID, SplitIDs), namesNoTest)
	requirements := t.list(r, fieldRequirements, SplitIDs)
	if len(t.marked) == 0 {
		tests, requirements = t.fillDown(r, tests, requirements)
	} else if hasTally(r, t.marked) {
		return nil
	}
	for _, i := range t.marked {
		header := t.header.Cell(i)
		switch m := markOf(r.Cell(i)); {
		case m == unknownMark:
			return fmt.Errorf("%s: %.40q is not a mark such as x", header, r.Cell(i))
		case !t.marks.links(m):
			if t.has(fieldID) && t.Rows == 1 {
				t.links = append(t.links, [2]string{"", header})
			}
		case t.has(fieldID):
			requirements = append(requirements, header)
		default:
			tests = append(tests, header)
		}
	}
	if len(tests) == 0 {
		tests = []string{""} // the requirement exists all the same
	}
	if err := t.options.expansion.Spend(len(tests)*sizeOfList(requirements) + len(requirements)*sizeOfList(tests)); err != nil {
		return err
	}
	for _, requirement := range requirements {
		if err := suite.CheckID(requirement); err != nil {
			return fmt.Errorf("a requirement %w", err)
		}
		for _, test := range tests {
			t.links = append(t.links, [2]string{test, requirement})
		}
	}
	return nil
}

// namesNoTest is true of such as "Not covered", where a test's id belongs.
func namesNoTest(cell string) bool {
	return !isID(cell) && (nothing.MatchString(cell) || headers.Is(headers.Uncovered, cell))
}

// fillDown reads a sheet that names each requirement, or each test, only on the first of its rows.
func (t *table) fillDown(r row, tests, requirements []string) (_, _ []string) {
	field, first, second := fieldRequirements, &requirements, tests
	if t.columns[fieldID][0].index < t.columns[fieldRequirements][0].index {
		field, first, second = fieldID, &tests, requirements
	}
	if len(*first) > 0 || t.value(r, field) != "" {
		t.group = *first
	} else if len(second) > 0 && len(t.group) > 0 {
		*first = t.group
		t.linkWarnings.add("rows that start with a blank were linked as the row above is", r.Place())
	}
	return tests, requirements
}

// find returns the place of the test that a sheet names, also in another spelling or with its title after it.
func (c *combiner) find(name string) (int, bool) {
	if at, ok := c.index[name]; ok {
		return at, true
	}
	if ids := withoutSummary(name); ids != nil {
		name = ids[0]
	}
	if !isNamedID(name) {
		return 0, false
	}
	for ; c.looselyIndexed < len(c.Tests); c.looselyIndexed++ {
		loose := looseID(c.Tests[c.looselyIndexed].ID)
		c.loose[loose] = append(c.loose[loose], c.looselyIndexed)
	}
	if places := c.loose[looseID(name)]; len(places) == 1 {
		return places[0], true
	}
	return 0, false
}

// holdsLinks reports whether a table that may be a traceability sheet is one.
func (c *combiner) holdsLinks(s *source) bool {
	isKnown := func(link [2]string) bool {
		_, ok := c.index[link[0]]
		return ok
	}
	return s.maybeLinks && (len(s.Suite.Tests)+len(s.retired) == 0 || slices.ContainsFunc(s.links, isKnown))
}

// turnRound swaps the sides of links of which only the second names tests, as in a matrix with no word in its corner.
func (c *combiner) turnRound(links [][2]string) {
	namesTests := func(side int) bool {
		return slices.ContainsFunc(links, func(link [2]string) bool {
			_, ok := c.find(link[side])
			return ok && isNamedID(link[side])
		})
	}
	if namesTests(0) || !namesTests(1) {
		return
	}
	for i, link := range links {
		links[i] = [2]string{link[1], link[0]}
	}
}

// link gives the tests of other files the links of a traceability sheet.
func (c *combiner) link(s *source) {
	s.Format = "a traceability sheet"
	s.Suite.Tests = nil
	s.retired = nil
	s.warnings = s.linkWarnings
	if s.Used["links"] != nil {
		c.turnRound(s.links)
	}
	for _, link := range s.links {
		test, requirement := link[0], link[1]
		at, ok := c.find(test)
		if ok && requirement != "" {
			c.Tests[at].Requirements = append(c.Tests[at].Requirements, requirement)
			c.hasAllLinks = true
			s.Links++
			continue
		}
		c.orphans = append(c.orphans, requirement)
		switch {
		case ok || test == "" || c.retired[test]:
		case s.options.ForProject:
			c.Links = append(c.Links, link)
		default:
			s.warn("it links tests that no file has", test)
		}
	}
}
