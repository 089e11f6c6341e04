// Package markdown reads tests from pages of Markdown: from their headings, their labelled lines and their tables.
package markdown

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/tables"
)

// A file of Markdown has tests in tables, or a heading for each, or is one test with front matter.

const maxMarkdown = 16 << 20

// The signs by which Markdown is known: the rule below a table's header, a heading, and front matter.
var (
	TableRule   = regexp.MustCompile(`(?m)^ {0,3}(?:\| *:?-+:? *(?:\| *:?-+:? *)*\|?|:?-+:? *(?:\| *:?-+:? *)+\|?)[ \t]*$`)
	AtxHeading  = regexp.MustCompile(`(?m)^#{1,6} \S`)
	FrontMatter = regexp.MustCompile(`(?s)^\s*---[ \t]*\n((?:#[^\n]*\n)*[^\n,;]+:.*?)\n(?:---|\.\.\.)[ \t]*(?:\n|$)`)
)

// markdownReader finds the tests of one page.
type markdownReader struct {
	*document.Document
	// matter is what the front matter says.
	matter []entryOfMatter
	// tables has a source for each table that stands by itself.
	tables []*document.Document
	// found has the tables with steps, links, requirements or results, until all are known.
	found []*tables.Table
	// indexes are the tables that may only list the tests that have headings.
	indexes []*tables.Table
	// passedOver has the headings with a list that might have been tests.
	passedOver []*chapter
	// refusal says why the first table that could not be read was not.
	refusal error
	// hasSteps is true once a label has named steps or what is expected.
	hasSteps bool
	// namesTests is true if a heading of the page has an id, or a table lists tests.
	namesTests bool
}

var errNoTestsInPage = fmt.Errorf("%w: Markdown with no table of tests, and no heading with an id or with steps below it", document.ErrUnknownFormat)

// ReadMarkdown reads a page. It returns a document for its headings, and one for each table that stands by itself.
func ReadMarkdown(doc *document.Document, r io.Reader) ([]*document.Document, error) {
	doc.Format = "Markdown"
	text, err := limit.ReadAll(r, maxMarkdown, "a file of Markdown")
	if err != nil {
		return nil, err
	}
	text = plain.LineEnd.ReplaceAll(text, []byte("\n"))
	m := &markdownReader{Document: doc}
	if text, err = m.readFrontMatter(text); err != nil {
		return nil, err
	}
	text = m.mendTables(text)
	if err := doc.Options.Expansion.Check(); err != nil {
		return nil, err
	}
	page, err := parsePage(text)
	if err != nil {
		return nil, err
	}
	if err := m.readPage(page); err != nil {
		return nil, err
	}
	doc.MaybeRequirements = !m.hasSteps
	if doc.Rows > 0 {
		return append([]*document.Document{doc}, m.tables...), nil
	}
	if len(m.tables) == 0 {
		return nil, errNoTestsInPage
	}
	for _, message := range doc.Warnings.Messages {
		m.tables[0].Warn(message, doc.Warnings.Places[message]...)
	}
	return m.tables, nil
}

func (m *markdownReader) readPage(page *chapter) error {
	if m.isOneTest(page) {
		return m.readAsOneTest(page)
	}
	m.namesTests = page.namesTests()
	if err := m.readChapter(page, ""); err != nil {
		return err
	}
	if err := m.readTables(); err != nil {
		return err
	}
	switch {
	case m.Rows > 0:
		for _, c := range m.passedOver {
			m.Warn("headings with no id, steps or expected result were not read as tests", fmt.Sprintf("line %d (%.30q)", c.line, c.heading))
		}
		return nil
	case len(m.tables) > 0 || m.Options.InFolder:
		return nil
	case m.Options.Results:
		return m.refusal
	case page.countLeaves((*chapter).hasNumberedList) > 1:
		m.warnOfOthersThanNumbered(page)
		return m.guessTests(page, "", (*chapter).hasNumberedList)
	}
	return m.guessTests(page, "", (*chapter).hasList)
}

func (m *markdownReader) warnOfOthersThanNumbered(page *chapter) {
	others := page.countLeaves(func(c *chapter) bool { return c.hasList() && !c.hasNumberedList() })
	if others > 0 {
		m.Warn(fmt.Sprintf("headings whose list has no numbers were not read as tests: %d", others))
	}
}

// readChapter reads one that is a test, or else looks in its tables and below it. section is the heading above it.
func (m *markdownReader) readChapter(c *chapter, section string) error {
	if id, _ := splitHeading(c.heading); headers.Is(headers.DefectID, id) {
		m.Warn("reports of defects were not read as tests", id)
		return nil
	}
	if c.hasIDAndSteps() {
		return m.readWithTestsBelow(c, section)
	}
	if m.isTest(c) {
		return m.readTests(c, section)
	}
	if c.level > 0 && len(c.chapters) == 0 && (c.hasNumberedList() || m.Rows > 0 && c.hasList()) {
		m.passedOver = append(m.passedOver, c)
	}
	for _, b := range c.blocks {
		t := m.openTable(b, c.heading)
		switch {
		case t == nil:
		case t.Kind == tables.OfTests && !t.HasSteps():
			m.indexes = append(m.indexes, t)
		default:
			m.found = append(m.found, t)
		}
	}
	for _, below := range c.chapters {
		if err := m.readChapter(below, cmp.Or(c.heading, section)); err != nil {
			return err
		}
	}
	return nil
}

// readWithTestsBelow reads a test, and then those whose headings stand lower than its own.
func (m *markdownReader) readWithTestsBelow(c *chapter, section string) error {
	id, _ := splitHeading(c.heading)
	isAnother := func(below *chapter) bool {
		belowID, _ := splitHeading(below.heading)
		return belowID != "" && plain.FamilyOf(belowID) == plain.FamilyOf(id) || below.hasIDAndSteps()
	}
	own := *c
	own.chapters = slices.DeleteFunc(slices.Clone(c.chapters), isAnother)
	if err := m.readTests(&own, section); err != nil {
		return err
	}
	for _, below := range c.chapters {
		if !isAnother(below) {
			continue
		}
		if err := m.readChapter(below, section); err != nil {
			return err
		}
	}
	return nil
}

// openTable returns nil unless a block is a table of tests, links, requirements or results.
func (m *markdownReader) openTable(b block, heading string) *tables.Table {
	if len(b.rows) < 2 || b.isForm() {
		return nil
	}
	rows := b.rows
	next := func() (r tables.Row, err error) {
		if len(rows) == 0 {
			return r, io.EOF
		}
		r = rows[0]
		rows = rows[1:]
		return r, nil
	}
	doc := document.New(m.File, m.Options)
	doc.Format = m.Format
	t, err := tables.OpenTable(doc, next, 0)
	m.refusal = cmp.Or(m.refusal, err)
	// Pages have many tables, so it takes more to be one of tests than where a file has nothing else.
	const leastScore = 3
	if err != nil || t.Header.Number != b.rows[0].Number || t.Kind == tables.OfTests && (t.Score < leastScore || !t.Has(tables.FieldID, tables.FieldTitle)) {
		if b.namesFields() || tables.Classify(0, b.rows[0].Cell(0), document.Options{}).Field == tables.FieldID {
			m.Warn("tables that could not be read as tests", fmt.Sprintf("line %d", b.line))
		}
		return nil
	}
	if t.Kind == tables.OfTests && m.Options.InFolder && !t.HasSteps() && !t.MaybeLinks && !t.HasTestIDs() {
		return nil
	}
	t.Heading = heading
	t.Strict = false // its cells are rendered, not kept as written
	t.Format = strings.TrimPrefix(t.Format, "plain ")
	return t
}

// readTables reads those that are no index of the tests with headings, and no table about the tests.
func (m *markdownReader) readTables() error {
	for _, t := range m.indexes {
		if m.Rows > 0 && !t.MaybeLinks {
			m.Notes = append(m.Notes, fmt.Sprintf("the table on line %d was taken for an index", t.Header.Number))
		} else {
			m.found = append(m.found, t)
		}
	}
	kept := tables.WithoutAsides(m.found, m.hasSteps)
	for _, t := range m.found {
		if !slices.Contains(kept, t) {
			m.Warn("tables that seem to hold no tests were not read; if one does, head its ids “Test ID”", fmt.Sprintf("line %d", t.Header.Number))
			continue
		}
		m.tables = append(m.tables, t.Document)
		if err := t.Read(); err != nil {
			return err
		}
	}
	return nil
}

// isTest judges a chapter by its heading and its labels. One with tests below it is a section.
func (m *markdownReader) isTest(c *chapter) bool {
	if c.isLabel() && c.level > 1 || c.holdsTests() {
		return false
	}
	id, _ := splitHeading(c.heading)
	labels := c.labels()
	hasSteps := labels[tables.FieldSteps] || c.hasList()
	switch {
	case labels[tables.FieldID] && (labels[tables.FieldTitle] || labels[tables.FieldSteps] || labels[tables.FieldExpected]):
		return true
	case c.level == 0:
		return labels[tables.FieldTitle] && labels[tables.FieldSteps]
	case id != "" || testHeading.MatchString(c.heading):
		return len(c.blocks)+len(c.chapters) > 0 || !m.Options.InFolder
	case m.namesTests && c.isAside():
		return false
	}
	return labels[tables.FieldExpected] && hasSteps || (labels[tables.FieldSteps] || labels[tables.FieldExpected]) && !m.Options.InFolder
}

// guessTests takes each heading with steps and nothing below it for a test, since the user has named the file as a suite.
func (m *markdownReader) guessTests(c *chapter, section string, hasSteps func(*chapter) bool) error {
	if c.level > 0 && len(c.chapters) == 0 && hasSteps(c) {
		m.Warn("no heading has an id, steps or an expected result, so each with a list below it was taken for a test")
		return m.readTests(c, section)
	}
	for _, below := range c.chapters {
		if err := m.guessTests(below, cmp.Or(c.heading, section), hasSteps); err != nil {
			return err
		}
	}
	return nil
}
