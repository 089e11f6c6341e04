package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/formats/limit"
	"github.com/winnow/winnow/internal/formats/robot"
)

// A file of Markdown has tests in tables, or a heading for each, or is one test with front matter.

const maxMarkdown = 16 << 20

var (
	tableRule   = regexp.MustCompile(`(?m)^ {0,3}(?:\| *:?-+:? *(?:\| *:?-+:? *)*\|?|:?-+:? *(?:\| *:?-+:? *)+\|?)[ \t]*$`)
	atxHeading  = regexp.MustCompile(`(?m)^#{1,6} \S`)
	frontMatter = regexp.MustCompile(`(?s)^\s*---[ \t]*\n((?:#[^\n]*\n)*[^\n,;]+:.*?)\n(?:---|\.\.\.)[ \t]*(?:\n|$)`)
)

func hasMarkdownName(name string) bool {
	return slices.Contains([]string{".md", ".markdown"}, strings.ToLower(filepath.Ext(name)))
}

// looksLikeMarkdown asks more of a file with another name, since a cell of CSV may hold Markdown, and a comment looks like a heading.
func looksLikeMarkdown(name string, head []byte) bool {
	start := lineEnd.ReplaceAll(bytes.TrimSpace(head), []byte("\n"))
	switch {
	case isBinary(head):
		return false
	case hasMarkdownName(name):
		return !bytes.HasPrefix(start, []byte("```csv"))
	case isCandidate(name) || robot.LooksLike(start) || gherkinLanguage(start) != "":
		return false
	case frontMatter.Match(start):
		return true
	}
	rule := tableRule.FindIndex(start)
	if rule != nil && bytes.Count(start[:rule[0]], []byte("\n")) == 1 {
		return true
	}
	return bytes.HasPrefix(start, []byte("#")) && (rule != nil || bytes.Contains(start, []byte("\n##")) || bytes.Contains(start, []byte("\n1. ")) && atxHeading.Match(start))
}

// markdownReader finds the tests of one page.
type markdownReader struct {
	*source
	// matter is what the front matter says.
	matter []entryOfMatter
	// tables has a source for each table that stands by itself.
	tables []*source
	// indexes are the tables that may only list the tests that have headings.
	indexes []*table
	// hasSteps is true once a label has named steps or what is expected.
	hasSteps bool
}

var errNoTestsInPage = fmt.Errorf("%w: Markdown with no table of tests, and no heading with an id or with steps below it", errUnknown)

func (s *source) readMarkdown(r io.Reader) ([]*source, error) {
	s.Format = "Markdown"
	text, err := limit.ReadAll(r, maxMarkdown, "a file of Markdown")
	if err != nil {
		return nil, err
	}
	text = lineEnd.ReplaceAll(text, []byte("\n"))
	m := &markdownReader{source: s}
	if text, err = m.readFrontMatter(text); err != nil {
		return nil, err
	}
	page, err := parsePage(m.mendTables(text))
	if err != nil {
		return nil, err
	}
	if err := m.readPage(page); err != nil {
		return nil, err
	}
	s.maybeRequirements = !m.hasSteps
	if s.Rows > 0 {
		return append([]*source{s}, m.tables...), nil
	}
	if len(m.tables) == 0 {
		return nil, errNoTestsInPage
	}
	for _, message := range s.warnings.messages {
		m.tables[0].warn(message, s.warnings.places[message]...)
	}
	return m.tables, nil
}

func (m *markdownReader) readPage(page *chapter) error {
	if m.isOneTest(page) {
		return m.readAsOneTest(page)
	}
	if err := m.readChapter(page, ""); err != nil {
		return err
	}
	for _, t := range m.indexes {
		if m.Rows > 0 && t.kind == ofTests && !t.maybeLinks {
			m.Notes = append(m.Notes, fmt.Sprintf("the table on line %d was taken for an index", t.header.Number))
		} else if err := m.readTable(t); err != nil {
			return err
		}
	}
	if m.Rows+len(m.tables) == 0 && !m.options.inFolder {
		return m.guessTests(page, "")
	}
	return nil
}

// readChapter reads one that is a test, or else looks in its tables and below it. section is the heading above it.
func (m *markdownReader) readChapter(c *chapter, section string) error {
	if id, _ := splitHeading(c.heading); headers.Is(headers.DefectID, id) {
		m.warn("reports of defects were not read as tests", id)
		return nil
	}
	if c.hasIDAndSteps() {
		return m.readWithTestsBelow(c, section)
	}
	if m.isTest(c) {
		return m.readTests(c, section)
	}
	if c.level > 0 && m.Rows > 0 && len(c.chapters) == 0 && c.hasList() {
		m.warn("headings with no id, steps or expected result were not read as tests", fmt.Sprintf("line %d (%.30q)", c.line, c.heading))
	}
	for _, b := range c.blocks {
		t := m.openTable(b, c.heading)
		switch {
		case t == nil:
		case t.kind == ofTests && !t.hasSteps():
			m.indexes = append(m.indexes, t)
		default:
			if err := m.readTable(t); err != nil {
				return err
			}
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
		return belowID != "" && familyOf(belowID) == familyOf(id) || below.hasIDAndSteps()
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
func (m *markdownReader) openTable(b block, heading string) *table {
	if len(b.rows) < 2 || b.isForm() {
		return nil
	}
	rows := b.rows
	next := func() (r row, err error) {
		if len(rows) == 0 {
			return r, io.EOF
		}
		r = rows[0]
		rows = rows[1:]
		return r, nil
	}
	s := newSource(m.File, m.options)
	s.Format = m.Format
	t, err := s.openTable(next, 0)
	// Pages have many tables, so it takes more to be one of tests than where a file has nothing else.
	const leastScore = 3
	if err != nil || t.header.Number != b.rows[0].Number || t.kind == ofTests && (t.score < leastScore || !t.has(fieldID, fieldTitle)) {
		if b.namesFields() || classify(0, b.rows[0].Cell(0), Options{}).field == fieldID {
			m.warn("tables that could not be read as tests", fmt.Sprintf("line %d", b.line))
		}
		return nil
	}
	if t.kind == ofTests && m.options.inFolder && !t.hasSteps() && !t.maybeLinks && !t.hasTestIDs() {
		return nil
	}
	t.heading = heading
	t.strict = false // its cells are rendered, not kept as written
	t.Format = strings.TrimPrefix(t.Format, "plain ")
	return t
}

func (t *table) hasTestIDs() bool {
	return t.has(fieldID) && t.mostly(t.columns[fieldID][0].index, isNamedID)
}

func (m *markdownReader) readTable(t *table) error {
	m.tables = append(m.tables, t.source)
	return t.read()
}

// isTest judges a chapter by its heading and its labels. One with tests below it is a section.
func (m *markdownReader) isTest(c *chapter) bool {
	if c.isLabel() && c.level > 1 || c.holdsTests() {
		return false
	}
	id, _ := splitHeading(c.heading)
	labels := c.labels()
	hasSteps := labels[fieldSteps] || c.hasList()
	switch {
	case labels[fieldID] && (labels[fieldTitle] || labels[fieldSteps] || labels[fieldExpected]):
		return true
	case c.level == 0:
		return labels[fieldTitle] && labels[fieldSteps]
	case id != "" || testHeading.MatchString(c.heading):
		return len(c.blocks)+len(c.chapters) > 0 || !m.options.inFolder
	}
	return labels[fieldExpected] && hasSteps || (labels[fieldSteps] || labels[fieldExpected]) && !m.options.inFolder
}

// guessTests takes each heading with a list and nothing below it for a test, since the user has named the file as a suite.
func (m *markdownReader) guessTests(c *chapter, section string) error {
	if c.level > 0 && len(c.chapters) == 0 && c.hasList() {
		m.warn("no heading has an id, steps or an expected result, so each with a list below it was taken for a test")
		return m.readTests(c, section)
	}
	for _, below := range c.chapters {
		if err := m.guessTests(below, cmp.Or(c.heading, section)); err != nil {
			return err
		}
	}
	return nil
}
