package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
)

// labelledTest gathers one test from labels and their values, as a form or a page has them.
type labelledTest struct {
	*source
	test      suite.Test
	line      int
	lines     []string
	role      role
	isRetired bool
	// hasSteps is true once a label has named steps or what is expected.
	hasSteps bool
	// under is the label that the lines stand under.
	under column
	// named has the fields that labels have given.
	named map[string]bool
	// section is that of a test which names none.
	section string
}

// newLabelledTest starts a test at a line of a document.
func newLabelledTest(s *source, line int, section string) *labelledTest {
	return &labelledTest{source: s, line: line, section: section, named: map[string]bool{}}
}

// set gives a field a value, and reports whether that was one for it.
func (t *labelledTest) set(c column, value string) bool {
	switch c.field {
	case fieldID, fieldTitle:
		return t.setName(c, oneLine(value))
	case fieldRequirements:
		ids := SplitIDs(value)
		if c.rank >= 0 && len(ids) > 0 && !isID(ids[0]) && withoutSummary(ids[0]) == nil {
			return false // what the test needs, in words
		}
		t.test.Requirements = append(t.test.Requirements, ids...)
	case fieldLabels:
		t.test.Labels = append(t.test.Labels, SplitLabels(value)...)
	case fieldDependsOn:
		t.test.DependsOn = append(t.test.DependsOn, SplitIDs(value)...)
	case fieldPriority:
		t.test.Priority = oneLine(value)
	case fieldSection:
		t.test.Section = oneLine(value)
	case fieldSeconds:
		t.test.Seconds = t.seconds(timeStyle{unit: t.unitOf(c, value)}, value, fmt.Sprintf("line %d", t.line))
	case fieldRowType:
		t.role = roleOf(value)
	case fieldState, fieldStatus:
		t.isRetired = t.isRetired || c.retires(value)
	case fieldIgnore, fieldDefects, fieldRelease:
		t.ignore(c.header)
	default:
		return t.addText(c, value)
	}
	return true
}

func (t *labelledTest) setName(c column, name string) bool {
	switch {
	case name == "" || t.named[c.field]:
		return false
	case c.field == fieldID || c.role == roleTest && isNamedID(name):
		t.test.ID = cmp.Or(t.test.ID, name)
		t.named[fieldID] = true
	case t.test.Title == "" || !c.weak && c.role != roleSummary:
		t.test.Title = name
		t.named[fieldTitle] = true
	default:
		return false
	}
	return true
}

func (t *labelledTest) addText(c column, value string) bool {
	if !slices.Contains(textFields, c.field) {
		return false
	}
	t.hasSteps = t.hasSteps || c.field == fieldSteps || c.field == fieldExpected
	if !c.weak || c.field != fieldExpected || Status(value) == "" {
		t.lines = append(t.lines, value)
	}
	return true
}

// unitOf returns the seconds in a bare number, and warns if that is a guess.
func (t *labelledTest) unitOf(c column, value string) float64 {
	unit := headers.Seconds(strings.ToLower(valueOf(unitInHeader, c.header)))
	if unit == 0 && plainNumber.MatchString(value) {
		t.warn("durations with no unit were read as seconds", fmt.Sprintf("line %d", t.line))
	}
	return cmp.Or(unit, 1)
}

func (t *labelledTest) finish() error {
	t.Rows++
	t.test.Steps = Lines(t.lines...)
	t.test.Section = cmp.Or(t.test.Section, t.section)
	place := fmt.Sprintf("line %d", t.line)
	if t.role == aRequirement {
		t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{
			ID: idOrName(&t.test, place), Title: t.test.Title, Text: t.test.Steps, Priority: t.test.Priority,
		})
	} else {
		t.addTestUnless(t.isRetired, place, t.test)
	}
	return t.options.expansion.Check()
}
