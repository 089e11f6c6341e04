package markdown

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/tables"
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
	return "", cmp.Or(plain.ValueOf(testHeading, heading), heading)
}

func (c *chapter) isLabel() bool {
	id, _ := splitHeading(c.heading)
	label := tables.LabelOf(c.heading)
	return id == "" && label.Field != "" && label.Role != tables.RoleTest && !testHeading.MatchString(c.heading)
}

// label parts a line into the field that it starts with, if any, and the rest.
func (b block) label() (c tables.Column, value string) {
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
	if c = tables.LabelOf(name); c.Field == "" {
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
		if tables.LabelOf(r.Cell(0)).Field != "" {
			named++
		}
	}
	return named >= 2 && 3*named > len(b.rows)
}

// column returns what a column of a table holds, by its header and its cells.
func (b block) column(i int) tables.Column {
	c := tables.Classify(i, b.rows[0].Cell(i), document.Options{})
	cells := tables.Table{Header: b.rows[0], Sample: b.rows[1:]}
	c.Refine(cells.Sampled(i), false)
	return c
}

// namesFields reports whether a table's header names steps or what is expected. A "Result" of passes and failures is neither.
func (b block) namesFields() bool {
	for i, header := range b.rows[0].Cells {
		field := tables.LabelOf(header).Field
		if field == tables.FieldSteps || field == tables.FieldExpected && b.column(i).Field == field {
			return true
		}
	}
	return false
}

// listsTests is true of a table with a test on each row, and false of one with the steps of a single test.
func (b block) listsTests() bool {
	if len(b.rows) < 2 || b.isForm() {
		return false
	}
	return slices.ContainsFunc(b.rows[0].Cells, func(header string) bool {
		c := tables.LabelOf(header)
		namesTests := (c.Field == tables.FieldID || c.Field == tables.FieldTitle) && !c.Weak
		headsIDs := c.Field == tables.FieldID && plain.IsNamedID(b.rows[1].Cell(0))
		return namesTests || headsIDs || c.Role == tables.RoleScenario
	}) && b.rows[0].Filled() > 1
}

// holdsTests reports whether there are any in the chapter's tables, or in chapters below it.
func (c *chapter) holdsTests() bool {
	id, _ := splitHeading(c.heading)
	if slices.ContainsFunc(c.blocks, func(b block) bool { return b.listsTests() && (id == "" || b.namesFields()) }) {
		return true
	}
	hasID := id != "" || testHeading.MatchString(c.heading) && c.labels()[tables.FieldID]
	return slices.ContainsFunc(c.chapters, func(below *chapter) bool {
		belowID, _ := splitHeading(below.heading)
		labels := below.labels()
		isWhole := labels[tables.FieldExpected] && (labels[tables.FieldSteps] || below.hasList()) && !hasID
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
	return labels[tables.FieldSteps] || labels[tables.FieldExpected] && c.hasList()
}

// namesTests reports whether a heading below the chapter has an id, or a table lists tests.
func (c *chapter) namesTests() bool {
	return slices.ContainsFunc(c.blocks, block.listsTests) || slices.ContainsFunc(c.chapters, func(below *chapter) bool {
		id, _ := splitHeading(below.heading)
		return id != "" || below.namesTests()
	})
}

// isAside is true of a chapter that is named as one, or that has a table of conditions, as a decision table does, and no list.
func (c *chapter) isAside() bool {
	hasConditions := func(b block) bool {
		isUnknown := func(header string) bool { return tables.LabelOf(header).Field == "" && headers.Key(header) != "" }
		return b.rows != nil && plain.CountIf(b.rows[0].Cells, isUnknown) > 1
	}
	return headers.Is(headers.Aside, c.heading) || !c.hasList() && slices.ContainsFunc(c.blocks, hasConditions)
}

// mayBeSeveral is true if it has no steps of its own, and several headings below it have.
func (c *chapter) mayBeSeveral() bool {
	lists := 0
	for _, below := range c.chapters {
		if !below.isLabel() && (below.hasList() || below.labels()[tables.FieldSteps]) {
			lists++
		}
	}
	return lists > 1 && !c.hasList() && !c.labels()[tables.FieldSteps]
}

func (c *chapter) hasList() bool {
	return slices.ContainsFunc(c.blocks, func(b block) bool { return b.inList })
}

func (c *chapter) hasNumberedList() bool {
	return slices.ContainsFunc(c.blocks, func(b block) bool { return b.isNumbered })
}

// countLeaves counts the headings with none below them that are so.
func (c *chapter) countLeaves(so func(*chapter) bool) (n int) {
	if c.level > 0 && len(c.chapters) == 0 && so(c) {
		return 1
	}
	for _, below := range c.chapters {
		n += below.countLeaves(so)
	}
	return n
}

// labels returns the fields that the chapter's own lines, tables and headings name.
func (c *chapter) labels() map[string]bool {
	fields := map[string]bool{}
	for _, b := range c.blocks {
		label, _ := b.label()
		fields[label.Field] = true
		if b.isForm() {
			for _, r := range b.rows {
				fields[tables.LabelOf(r.Cell(0)).Field] = true
			}
		} else if b.rows != nil && b.namesFields() && !b.hasDescriptions() {
			fields[tables.FieldSteps] = true
			fields[tables.FieldExpected] = true
		}
	}
	for _, below := range c.chapters {
		if below.isLabel() {
			fields[tables.LabelOf(below.heading).Field] = true
		}
	}
	return fields
}

// hasDescriptions is true of a table whose rows may be tests, though they have no ids or titles.
func (b block) hasDescriptions() bool {
	return slices.ContainsFunc(b.rows[0].Cells, func(header string) bool {
		c := tables.LabelOf(header)
		return c.Field == tables.FieldDescription || c.Field == tables.FieldTitle
	}) && !slices.ContainsFunc(b.rows[0].Cells, func(header string) bool { return headers.Key(header) == "step" })
}

// pageTest gathers one test from the lines of a page.
type pageTest struct {
	*tables.LabelledTest
	page *markdownReader
	// err is the first limit that was passed.
	err error
}

// newTest starts one with what the front matter says of all tests.
func (m *markdownReader) newTest(c *chapter, section string) *pageTest {
	t := &pageTest{LabelledTest: tables.NewLabelledTest(m.Document, max(1, c.line), section), page: m}
	t.reset()
	t.Test.ID, t.Test.Title = splitHeading(c.heading)
	t.IsRetired = t.IsRetired || c.isStruck
	if c.mayBeSeveral() {
		m.Warn("headings with no id were read as parts of the test above them", fmt.Sprintf("line %d", t.Line))
	}
	return t
}

func (t *pageTest) reset() {
	t.Test = suite.Test{}
	t.Lines = nil
	t.IsRetired = false
	t.Named = map[string]bool{}
	for _, entry := range t.page.matter {
		if !slices.Contains(tables.TextFields, entry.Field) && entry.Field != tables.FieldID && entry.Field != tables.FieldTitle {
			t.Set(entry.Column, entry.value)
		}
	}
}

// readTests reads a chapter as one test, or as several if it gives one id after another.
func (m *markdownReader) readTests(c *chapter, section string) error {
	t := m.newTest(c, section)
	t.read(c.withoutPreamble())
	return t.finish()
}

// withoutPreamble leaves out what stands before the first of several tests that each start with their id, unless it has a label for text.
func (c *chapter) withoutPreamble() *chapter {
	var starts []int
	for i, b := range c.blocks {
		label, _ := b.label()
		if label.Field == tables.FieldID && !label.Weak {
			starts = append(starts, i)
		} else if starts == nil && (label.Field == tables.FieldTitle || slices.Contains(tables.TextFields, label.Field)) {
			return c
		}
	}
	if len(starts) < 2 {
		return c
	}
	rest := *c
	rest.blocks = c.blocks[starts[0]:]
	return &rest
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
		t.Under = tables.LabelOf(below.heading)
		if !below.isLabel() {
			t.Under = tables.Column{}
			t.Lines = append(t.Lines, below.heading)
		}
		t.read(below)
	}
}

// sureLabels are labels even among steps, unless they stand in a list.
var sureLabels = []string{tables.FieldRequirements, tables.FieldPriority, tables.FieldLabels, tables.FieldID, tables.FieldIgnore}

func (t *pageTest) readLine(b block) {
	label, value := b.label()
	// Among steps and data, "Name: Ann" is text.
	isAmongText := slices.Contains(tables.TextFields[1:], t.Under.Field) && (!b.isBold || b.inList && label.HoldsStates())
	isVerdict := label.Field == tables.FieldStatus && plain.Verdict(value) != ""
	isSure := slices.Contains(tables.TextFields, label.Field) && !label.Weak || !b.inList && (isVerdict || slices.Contains(sureLabels, label.Field))
	switch {
	case label.Field == "" || isAmongText && !isSure:
		if !t.Set(t.Under, b.text) {
			t.Lines = append(t.Lines, b.text)
		}
	case value == "" || slices.Contains(tables.TextFields, label.Field):
		t.Under = label
		t.Set(label, value)
	default:
		t.Under = tables.Column{}
		t.startAnother(label, b.line)
		if !t.Set(label, value) {
			t.Lines = append(t.Lines, b.text)
		}
	}
}

// startAnother ends the test if a second id comes, after its text.
func (t *pageTest) startAnother(label tables.Column, line int) {
	if label.Field != tables.FieldID || label.Weak || !t.Named[tables.FieldID] || len(t.Lines) == 0 {
		return
	}
	t.err = cmp.Or(t.err, t.finish())
	t.reset()
	t.Line = line
}

func (t *pageTest) readForm(b block) {
	for _, r := range b.rows {
		if label := tables.LabelOf(r.Cell(0)); label.Field == tables.FieldID {
			t.startAnother(label, b.line)
		}
	}
	for i, r := range b.rows {
		if !t.Set(tables.LabelOf(r.Cell(0)), r.Cell(1)) && i > 0 {
			t.Lines = append(t.Lines, strings.Join(plain.NonEmpty(r.Cells...), ": "))
		}
	}
	t.Under = tables.Column{}
}

// readSteps reads a table within a test, without its numbers and verdicts.
func (t *pageTest) readSteps(b block) {
	t.HasSteps = t.HasSteps || b.namesFields()
	var kept []int
	for i := range b.rows[0].Cells {
		c := b.column(i)
		if !slices.Contains([]string{tables.FieldStepNumber, tables.FieldStatus, tables.FieldIgnore}, c.Field) && (c.Field != tables.FieldID || !c.Weak) {
			kept = append(kept, i)
		}
	}
	for _, r := range b.rows[1:] {
		for _, i := range kept {
			t.Lines = append(t.Lines, r.Cell(i))
		}
	}
}

func (t *pageTest) finish() error {
	t.page.hasSteps = t.page.hasSteps || t.HasSteps
	return cmp.Or(t.err, t.Finish())
}
