package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
)

// This file reads one test from a chapter of Markdown.

var (
	// idHeading starts with an id, as "TC-1 Door", "[TC-1] Door", "Test case TC-1: Door" and "1. TC-1 Door" do.
	idHeading = regexp.MustCompile(`^[^\pL\[]*(?i:test ?case(?: id)?[:#]? +|test:? +)?\[?` +
		`(\p{Lu}[\p{Lu}\d_.-]*[-_][\p{Lu}\d_.-]*\d\p{Ll}?|(?:TC|CT|CP|TS|ТК) ?#?\d[\d.]*\b|\p{Lu}{1,5}\d{2,}\b|[Tt][Cc][-_]?\d+)\]?(?:$|[\s.:：)|–—-]+(.*))`)
	// testHeading says in words that it is a test's, as "Test case 3: Door" does.
	testHeading = regexp.MustCompile(`(?i)^[^\pL]*(?:test ?case|test|case|scenario(?: outline)?)\s*(?:#?\d[\d.]*(?:$|[\s.:)–—-]+)|:\s*)(.*)`)
	// endsWithID is such as "Door (TC-1)".
	endsWithID = regexp.MustCompile(`^(.+?)\s*[(\[]((?:TC|CT|CP)[-_ ]?[\w-]*\d)[)\]]$`)
	labelled   = regexp.MustCompile(`(?s)^([^:：\n]{1,60})[:：]\s*(.*)$`)
)

// splitHeading returns a test's id, if its heading has one, and its title.
func splitHeading(heading string) (id, title string) {
	if m := idHeading.FindStringSubmatch(heading); m != nil {
		return m[1], m[2]
	}
	if m := endsWithID.FindStringSubmatch(heading); m != nil {
		return m[2], m[1]
	}
	return "", cmp.Or(valueOf(testHeading, heading), heading)
}

// labelOf returns the field that some words name. Those such as "Test 2" or "Verify the steps" are no labels.
func labelOf(words string) column {
	const mostWords = 4
	c := classify(0, strings.TrimRight(words, ":： "), Options{})
	isNumbered := c.step > 0 && !slices.Contains(textFields[2:], c.field)
	isSentence := len(strings.Fields(words)) > mostWords || strings.HasSuffix(c.key, "ransaction") || strings.HasSuffix(c.key, "teraction")
	if isNumbered || isSentence || c.role == roleSomeTitle || c.key == "" {
		return column{}
	}
	return c
}

func (c *chapter) isLabel() bool {
	id, _ := splitHeading(c.heading)
	label := labelOf(c.heading)
	return id == "" && label.field != "" && label.role != roleTest && !testHeading.MatchString(c.heading)
}

// label parts a line into the field that it starts with, if any, and the rest.
func (b block) label() (c column, value string) {
	if b.isCode || b.rows != nil {
		return c, b.text
	}
	name := b.text
	if m := labelled.FindStringSubmatch(b.text); m != nil {
		name = m[1]
		value = m[2]
	} else if !b.isBold {
		return c, b.text
	}
	if c = labelOf(name); c.field == "" {
		return c, b.text
	}
	return c, value
}

// isForm is true of a table with the names of fields down its first column, and their values beside them.
func (b block) isForm() bool {
	named := 0
	for _, r := range b.rows {
		if r.Filled() > 2 {
			return false
		}
		if labelOf(r.Cell(0)).field != "" {
			named++
		}
	}
	return named >= 2 && 3*named > len(b.rows)
}

// namesFields reports whether a table's header names steps or what is expected.
func (b block) namesFields() bool {
	return slices.ContainsFunc(b.rows[0].Cells, func(header string) bool {
		field := labelOf(header).field
		return field == fieldSteps || field == fieldExpected
	})
}

// listsTests is true of a table with a test on each row, and false of one with the steps of a single test.
func (b block) listsTests() bool {
	if len(b.rows) < 2 || b.isForm() {
		return false
	}
	return slices.ContainsFunc(b.rows[0].Cells, func(header string) bool {
		c := labelOf(header)
		return (c.field == fieldID || c.field == fieldTitle) && !c.weak || c.role == roleScenario || c.field == fieldID && isNamedID(b.rows[1].Cell(0))
	}) && b.rows[0].Filled() > 1
}

// holdsTests reports whether there are any in the chapter's tables, or in chapters below it.
func (c *chapter) holdsTests() bool {
	id, _ := splitHeading(c.heading)
	if slices.ContainsFunc(c.blocks, func(b block) bool { return b.listsTests() && (id == "" || b.namesFields()) }) {
		return true
	}
	return slices.ContainsFunc(c.chapters, func(below *chapter) bool {
		belowID, _ := splitHeading(below.heading)
		labels := below.labels()
		isWhole := labels[fieldExpected] && (labels[fieldSteps] || below.hasList()) && id == ""
		return !below.isLabel() && (belowID != "" || testHeading.MatchString(below.heading) || isWhole) || below.holdsTests()
	})
}

// hasIDAndSteps is true of a test, whatever stands below it.
func (c *chapter) hasIDAndSteps() bool {
	id, _ := splitHeading(c.heading)
	if id == "" || slices.ContainsFunc(c.blocks, block.listsTests) {
		return false
	}
	labels := c.labels()
	return labels[fieldSteps] || labels[fieldExpected] && c.hasList()
}

// namesTests reports whether a heading below the chapter has an id, or a table lists tests.
func (c *chapter) namesTests() bool {
	return slices.ContainsFunc(c.blocks, block.listsTests) || slices.ContainsFunc(c.chapters, func(below *chapter) bool {
		id, _ := splitHeading(below.heading)
		return id != "" || below.namesTests()
	})
}

// mayBeSeveral is true if it has no steps of its own, and several headings below it have.
func (c *chapter) mayBeSeveral() bool {
	lists := 0
	for _, below := range c.chapters {
		if !below.isLabel() && (below.hasList() || below.labels()[fieldSteps]) {
			lists++
		}
	}
	return lists > 1 && !c.hasList() && !c.labels()[fieldSteps]
}

func (c *chapter) hasList() bool {
	return slices.ContainsFunc(c.blocks, func(b block) bool { return b.inList })
}

// labels returns the fields that the chapter's own lines, tables and headings name.
func (c *chapter) labels() map[string]bool {
	fields := map[string]bool{}
	for _, b := range c.blocks {
		label, _ := b.label()
		fields[label.field] = true
		if b.isForm() {
			for _, r := range b.rows {
				fields[labelOf(r.Cell(0)).field] = true
			}
		} else if b.rows != nil && b.namesFields() && !b.hasDescriptions() {
			fields[fieldSteps] = true
			fields[fieldExpected] = true
		}
	}
	for _, below := range c.chapters {
		if below.isLabel() {
			fields[labelOf(below.heading).field] = true
		}
	}
	return fields
}

// hasDescriptions is true of a table whose rows may be tests, though they have no ids or titles.
func (b block) hasDescriptions() bool {
	return slices.ContainsFunc(b.rows[0].Cells, func(header string) bool {
		c := labelOf(header)
		return c.field == fieldDescription || c.field == fieldTitle
	}) && !slices.ContainsFunc(b.rows[0].Cells, func(header string) bool { return headers.Key(header) == "step" })
}

// pageTest gathers one test from the lines of a page.
type pageTest struct {
	*labelledTest
	page *markdownReader
	// err is the first limit that was passed.
	err error
}

// newTest starts one with what the front matter says of all tests.
func (m *markdownReader) newTest(c *chapter, section string) *pageTest {
	t := &pageTest{labelledTest: newLabelledTest(m.source, max(1, c.line), section), page: m}
	t.reset()
	t.test.ID, t.test.Title = splitHeading(c.heading)
	t.isRetired = t.isRetired || c.isStruck
	if c.mayBeSeveral() {
		m.warn("headings with no id were read as parts of the test above them", fmt.Sprintf("line %d", t.line))
	}
	return t
}

func (t *pageTest) reset() {
	t.test = suite.Test{}
	t.lines = nil
	t.isRetired = false
	t.named = map[string]bool{}
	for _, entry := range t.page.matter {
		if !slices.Contains(textFields, entry.field) && entry.field != fieldID && entry.field != fieldTitle {
			t.set(entry.column, entry.value)
		}
	}
}

// readTests reads a chapter as one test, or as several if it gives one id after another.
func (m *markdownReader) readTests(c *chapter, section string) error {
	t := m.newTest(c, section)
	t.read(c)
	return t.finish()
}

func (t *pageTest) read(c *chapter) {
	for _, b := range c.blocks {
		switch {
		case b.isForm():
			t.readForm(b)
		case b.rows != nil:
			t.readSteps(b)
		default:
			t.readLine(b)
		}
	}
	for _, below := range c.chapters {
		t.under = labelOf(below.heading)
		if !below.isLabel() {
			t.under = column{}
			t.lines = append(t.lines, below.heading)
		}
		t.read(below)
	}
}

func (t *pageTest) readLine(b block) {
	label, value := b.label()
	// Among steps and data, "Name: Ann" is text.
	isAmongText := slices.Contains(textFields[1:], t.under.field) && (!b.isBold || b.inList && label.holdsStates())
	isSure := slices.Contains(textFields, label.field) && !label.weak ||
		!b.inList && slices.Contains([]string{fieldRequirements, fieldPriority, fieldLabels, fieldID, fieldIgnore}, label.field)
	switch {
	case label.field == "" || isAmongText && !isSure:
		if !t.set(t.under, b.text) {
			t.lines = append(t.lines, b.text)
		}
	case value == "" || slices.Contains(textFields, label.field):
		t.under = label
		t.set(label, value)
	default:
		t.under = column{}
		t.startAnother(label, b.line)
		if !t.set(label, value) {
			t.lines = append(t.lines, b.text)
		}
	}
}

// startAnother ends the test if a second id comes, after its text.
func (t *pageTest) startAnother(label column, line int) {
	if label.field != fieldID || label.weak || !t.named[fieldID] || len(t.lines) == 0 {
		return
	}
	t.err = cmp.Or(t.err, t.finish())
	t.reset()
	t.line = line
}

func (t *pageTest) readForm(b block) {
	for _, r := range b.rows {
		if label := labelOf(r.Cell(0)); label.field == fieldID {
			t.startAnother(label, b.line)
		}
	}
	for i, r := range b.rows {
		if !t.set(labelOf(r.Cell(0)), r.Cell(1)) && i > 0 {
			t.lines = append(t.lines, strings.Join(nonEmpty(r.Cells...), ": "))
		}
	}
	t.under = column{}
}

// readSteps reads a table within a test, without its numbers and verdicts.
func (t *pageTest) readSteps(b block) {
	steps := table{header: b.rows[0], sample: b.rows[1:]}
	t.hasSteps = t.hasSteps || b.namesFields()
	var kept []int
	for i, header := range b.rows[0].Cells {
		c := classify(i, header, Options{})
		c.refine(steps.sampled(i), false)
		if !slices.Contains([]string{fieldStepNumber, fieldStatus, fieldIgnore}, c.field) && (c.field != fieldID || !c.weak) {
			kept = append(kept, i)
		}
	}
	for _, r := range b.rows[1:] {
		for _, i := range kept {
			t.lines = append(t.lines, r.Cell(i))
		}
	}
}

func (t *pageTest) finish() error {
	t.page.hasSteps = t.page.hasSteps || t.hasSteps
	return cmp.Or(t.err, t.labelledTest.finish())
}
