package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// LabelledTest gathers one test from labels and their values, as a form or a page has them.
type LabelledTest struct {
	*document.Document
	Test      suite.Test
	Line      int
	Lines     []string
	Role      RowRole
	IsRetired bool
	// HasSteps is true once a label has named steps or what is expected.
	HasSteps bool
	// Under is the label that the lines stand under.
	Under Column
	// Named has the fields that labels have given.
	Named map[string]bool
	// section is given to a test that names no section.
	section string
}

// NewLabelledTest starts a test at a line of a document.
func NewLabelledTest(doc *document.Document, line int, section string) *LabelledTest {
	return &LabelledTest{Document: doc, Line: line, section: section, Named: map[string]bool{}}
}

// Set gives a field a value, and reports whether that was one for it.
func (t *LabelledTest) Set(c Column, value string) bool {
	switch c.Field {
	case FieldID, FieldTitle:
		return t.setName(c, plain.OneLine(value))
	case FieldRequirements:
		ids := plain.SplitIDs(value)
		if c.Rank >= 0 && len(ids) > 0 && !plain.IsID(ids[0]) && plain.WithoutSummary(ids[0]) == nil {
			return false // what the test needs, in words
		}
		t.Test.Requirements = append(t.Test.Requirements, ids...)
	case FieldLabels:
		t.Test.Labels = append(t.Test.Labels, plain.SplitLabels(value)...)
	case FieldDependsOn:
		t.Test.DependsOn = append(t.Test.DependsOn, plain.SplitIDs(value)...)
	case FieldPriority:
		t.Test.Priority = plain.OneLine(value)
	case fieldSection:
		t.Test.Section = plain.OneLine(value)
	case fieldSeconds:
		t.Test.Seconds = t.Seconds(plain.TimeStyle{Unit: t.unitOf(c, value)}, value, fmt.Sprintf("line %d", t.Line))
	case FieldRowType:
		t.Role = RoleOf(value)
	case fieldState, FieldStatus:
		t.IsRetired = t.IsRetired || c.Retires(value)
	case FieldIgnore, fieldDefects, fieldRelease:
		t.Ignore(c.header)
	default:
		return t.AddText(c, value)
	}
	return true
}

func (t *LabelledTest) setName(c Column, name string) bool {
	switch {
	case name == "" || t.Named[c.Field]:
		return false
	case c.Field == FieldID || c.Role == RoleTest && plain.IsNamedID(name):
		t.Test.ID = cmp.Or(t.Test.ID, name)
		t.Named[FieldID] = true
	case t.Test.Title == "" || !c.Weak && c.Role != roleSummary:
		t.Test.Title = name
		t.Named[FieldTitle] = true
	default:
		return false
	}
	return true
}

// AddText adds a value to the steps, and reports whether its label was one for text.
func (t *LabelledTest) AddText(c Column, value string) bool {
	if !slices.Contains(TextFields, c.Field) {
		return false
	}
	t.HasSteps = t.HasSteps || c.Field == FieldSteps || c.Field == FieldExpected
	if !c.Weak || c.Field != FieldExpected || plain.Status(value) == "" {
		t.Lines = append(t.Lines, value)
	}
	return true
}

// unitOf returns the seconds in a bare number, and warns if that is a guess.
func (t *LabelledTest) unitOf(c Column, value string) float64 {
	unit := headers.Seconds(strings.ToLower(plain.ValueOf(unitInHeader, c.header)))
	if unit == 0 && plain.PlainNumber.MatchString(value) {
		t.Warn("durations with no unit were read as seconds", fmt.Sprintf("line %d", t.Line))
	}
	return cmp.Or(unit, 1)
}

// Finish adds the test to the document, or a requirement if its type says so.
func (t *LabelledTest) Finish() error {
	t.Rows++
	t.Test.Steps = plain.Lines(t.Lines...)
	t.Test.Section = cmp.Or(t.Test.Section, t.section)
	place := fmt.Sprintf("line %d", t.Line)
	if t.Role == ARequirement {
		t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{
			ID: document.IDOrName(&t.Test, place), Title: t.Test.Title, Text: t.Test.Steps, Priority: t.Test.Priority,
		})
	} else {
		t.AddTestUnless(t.IsRetired, place, t.Test)
	}
	return t.Options.Expansion.Check()
}

// LabelOf returns the field that some words name. Those such as "Test 2" or "Verify the steps" are no labels.
func LabelOf(words string) Column {
	const mostWords = 4
	c := Classify(0, strings.TrimRight(words, ":： "), document.Options{})
	isNumbered := c.step > 0 && !slices.Contains(TextFields[2:], c.Field)
	isSentence := len(strings.Fields(words)) > mostWords || strings.HasSuffix(c.Key, "ransaction") || strings.HasSuffix(c.Key, "teraction")
	if isNumbered || isSentence || c.Role == roleSomeTitle || c.Key == "" {
		return Column{}
	}
	return c
}
