package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// mark is what says, in a matrix, that a test covers a requirement, and noMark that it does not.
var (
	mark   = regexp.MustCompile(`(?i)^(x|×|1|y|yes|true|[✓✔☑✅●•*+]\x{FE0F}?)$`)
	noMark = regexp.MustCompile(`(?i)^(|0|n|no|false|[-–—])$`)
)

// findMatrix reports whether the table has ids of one kind down a column, ids of
// the other kind for headers, and marks where they meet.
func (t *table) findMatrix() bool {
	var marked []int
	marks := 0
	for i := range t.header.cells {
		if header := t.header.cell(i); !key.MatchString(header) {
			continue
		}
		for _, r := range t.sample {
			if mark.MatchString(r.cell(i)) {
				marks++
			} else if !noMark.MatchString(r.cell(i)) && !t.repeatsHeader(r) && !footer.MatchString(r.cell(0)) {
				return false
			}
		}
		marked = append(marked, i)
	}
	side := func(field string) []column { // REQ-1 and TC1 read like headers too
		return slices.DeleteFunc(slices.Clone(t.columns[field]), func(c column) bool { return slices.Contains(marked, c.index) })
	}
	tests, requirements := side(fieldID), side(fieldRequirements)
	if marks == 0 || len(marked) < 2 || len(tests)+len(requirements) == 0 {
		return false
	}
	if len(requirements) > 0 {
		tests = nil // such as a count of rows
	}
	t.marked, t.columns = marked, map[string][]column{fieldID: tests, fieldRequirements: requirements}
	return true
}

// addLinks reads a row of a traceability sheet.
func (t *table) addLinks(r row) error {
	tests, requirements := t.list(r, fieldID, SplitIDs), t.list(r, fieldRequirements, SplitIDs)
	if len(t.marked) == 0 {
		tests, requirements = t.fillDown(r, tests, requirements)
	} else if footer.MatchString(r.cell(0)) && !key.MatchString(r.cell(0)) {
		return nil
	}
	for _, i := range t.marked {
		switch cell, header := r.cell(i), t.header.cell(i); {
		case noMark.MatchString(cell):
			if t.has(fieldID) && t.Rows == 1 {
				t.links = append(t.links, [2]string{"", header})
			}
		case !mark.MatchString(cell):
			return fmt.Errorf("%s: %.40q is not a mark such as x", header, cell)
		case t.has(fieldID):
			requirements = append(requirements, header)
		default:
			tests = append(tests, header)
		}
	}
	if len(tests) == 0 {
		tests = []string{""} // the requirement exists all the same
	}
	if err := t.options.expansion.spend(len(tests)*sizeOfList(requirements) + len(requirements)*sizeOfList(tests)); err != nil {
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

// fillDown reads a sheet that names each requirement, or each test, only on the first of its rows.
func (t *table) fillDown(r row, tests, requirements []string) (_, _ []string) {
	field, first, second := fieldRequirements, &requirements, tests
	if t.columns[fieldID][0].index < t.columns[fieldRequirements][0].index {
		field, first, second = fieldID, &tests, requirements
	}
	if len(*first) > 0 || t.value(r, field) != "" {
		t.group = *first
	} else if len(second) > 0 && len(t.group) > 0 {
		*first, t.filled = t.group, append(t.filled, r.place())
	}
	return tests, requirements
}

// link gives the tests of other files the links of a traceability sheet.
func (c *combiner) link(s *source) {
	defined := map[string]bool{}
	for _, r := range c.Requirements {
		defined[r.ID] = true
	}
	if len(s.filled) > 0 {
		s.warn("rows that start with a blank were linked as the row above is", s.filled...)
	}
	for _, link := range s.links {
		if at, ok := c.index[link[0]]; ok {
			c.Tests[at].Requirements = append(c.Tests[at].Requirements, link[1])
			s.Links++
			continue
		}
		if !defined[link[1]] {
			defined[link[1]], c.Requirements = true, append(c.Requirements, suite.Requirement{ID: link[1]})
		}
		if link[0] != "" {
			s.warn("it links tests that no file has", link[0])
		}
	}
}

// findRequirementLists reads a table of ids and titles as requirements, not as
// tests, if other files link to those ids. Bare numbers may match by chance.
func findRequirementLists(sources []*source) {
	if len(sources) < 2 || !slices.ContainsFunc(sources, func(s *source) bool { return s.maybeRequirements }) {
		return
	}
	linked := map[string]bool{}
	for _, s := range sources {
		for _, t := range s.Suite.Tests {
			for _, id := range t.Requirements {
				linked[id] = true
			}
		}
		for _, link := range s.links {
			linked[link[1]] = true
		}
	}
	for _, s := range sources {
		if !s.maybeRequirements || !slices.ContainsFunc(s.Suite.Tests, func(t suite.Test) bool { return linked[t.ID] && namedKey.MatchString(t.ID) }) {
			continue
		}
		for _, t := range s.Suite.Tests {
			s.Suite.Requirements = append(s.Suite.Requirements, suite.Requirement{ID: cmp.Or(t.ID, t.Title), Title: t.Title, Text: t.Steps, Priority: t.Priority})
		}
		s.Suite.Tests, s.warnings = nil, slices.DeleteFunc(s.warnings, func(w string) bool { return w == noSteps })
		s.Notes = append(s.Notes, "read as requirements, since tests link to its ids")
	}
}
