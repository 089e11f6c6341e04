package tables

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// testRows gathers the rows of a table into tests. A test may take one row, or a row for each step.
type testRows struct {
	*Table
	open    bool
	first   Row // of the open test
	test    suite.Test
	role    RowRole
	lines   []string
	size    int
	framing []string // descriptions and preconditions, which some tools repeat on each row
	joined  int
	// headsInTitles is true once a heading has stood in the column of titles.
	headsInTitles bool
}

// RowRole is what a run of rows describes.
type RowRole int

// The roles of rows.
const (
	ACase       RowRole = iota
	SharedSteps         // or a precondition: text that tests refer to
	ARequirement
	SomethingElse
)

var (
	sharedType      = regexp.MustCompile(`^(sharedsteps?|preconditions?)$`)
	requirementType = regexp.MustCompile(`story|requirement|backlogitem|feature|epic`)
	otherType       = regexp.MustCompile(`^(test(set|execution|plan|suite|run)|subtestexecution|sharedparameters?|bug|task|subtask|issue)$`)
	footer          = regexp.MustCompile(`(?i)^(#|//|(grand )?totals?\b|sum\b|summe\b|итого|end of\b|[-=_*]{3})`)
)

// RoleOf reads the type of a row, as some tools export it.
func RoleOf(rowType string) RowRole {
	switch key := headers.Key(rowType); {
	case sharedType.MatchString(key):
		return SharedSteps
	case requirementType.MatchString(key):
		return ARequirement
	case otherType.MatchString(key) || rowType == "1" || key == "false": // Qase marks a suite's row so, and Doorstop a heading
		return SomethingElse
	}
	return ACase
}

func (t *testRows) add(r Row) error {
	id := t.value(r, FieldID)
	title := t.value(r, FieldTitle)
	role := RoleOf(t.value(r, FieldRowType))
	t.noteProse(r)
	if t.MaybeLinks {
		if err := t.addLinks(r); err != nil {
			return err
		}
	}
	switch {
	case role == SharedSteps && t.open && t.value(r, FieldStepNumber) != "": // Azure DevOps: a call of shared steps
		t.addLine(document.Reference(id, title))
		return nil
	case role != ACase:
	case t.isHeading(r, id, title):
		t.startSection(r, cmp.Or(id, title))
		return nil
	case t.continues(r, id, title), t.continuesTitle(r, id, title):
		return t.extend(r, title)
	case id == "" && t.Strict:
		return errors.New("id: is empty")
	case id == "" && title == "" && !t.hasText(r):
		t.Warn("rows with no id, title or steps were not read", r.Place())
		return nil
	}
	return t.start(r, id, role)
}

func (t *testRows) startSection(r Row, heading string) {
	t.headsInTitles = t.headsInTitles || t.value(r, FieldID) == "" && !footer.MatchString(heading)
	t.flush()
	t.Heading = heading
	t.Warn("rows taken for headings or totals, not tests", fmt.Sprintf("%s (%.30q)", r.Place(), heading))
}

// start opens a test with its first row.
func (t *testRows) start(r Row, id string, role RowRole) error {
	t.flush()
	r.Above = maps.Clone(r.Above)
	for _, c := range t.columns[FieldID] {
		delete(r.Above, c.index)
	}
	r = withMerged(r)
	t.open = true
	t.first = r
	t.role = role
	t.test = suite.Test{
		ID:       id,
		Title:    t.value(r, FieldTitle),
		Priority: t.priority(r),
		Section:  cmp.Or(t.value(r, fieldSection), t.Heading),
		Location: t.value(r, FieldLocation),
	}
	if !t.Strict {
		t.test.ID = plain.OneLine(id)
		t.test.Title = plain.Title(t.test.Title)
	} else if t.Has(FieldTitle) {
		t.test.Title = t.verbatim(r, t.columns[FieldTitle][0])
	}
	if id == "" && t.Has(FieldID) && role == ACase {
		t.Warn("tests with no id were named by their title", r.Place())
	}
	return t.gather(r)
}

func (t *testRows) hasText(r Row) bool {
	return slices.ContainsFunc(t.text, func(c Column) bool { return r.Cell(c.index) != "" })
}

// isHeading is true of a row with words where an id or a title belongs, and nothing else.
func (t *testRows) isHeading(r Row, id, title string) bool {
	if id == "" {
		isOfSection := !t.Strict && !t.MaybeLinks && (!t.open || t.headsInTitles && !t.isNextItem(title))
		return t.hasOnlyTitle(r) && t.Has(FieldID) && len(t.text) > 0 && (footer.MatchString(title) || isOfSection)
	}
	if title != "" || plain.Key.MatchString(id) || t.hasText(r) {
		return false
	}
	return footer.MatchString(id) || r.Filled() == 1 && (strings.Contains(id, " ") || !t.Strict)
}

func (t *testRows) hasOnlyTitle(r Row) bool { return r.Filled() == 1 && t.value(r, FieldTitle) != "" }

// listItem starts a step that is numbered or has a bullet.
var listItem = regexp.MustCompile(`^(?:(?i:step ?)?[(（]?(\d{1,3})(?:[)）、:．]|\.(?:\D|$)|\s+[-–]\s)|\(?[a-z][.)]\s|[-–*•>]\s|[•・①-⑳])`)

// isNextItem reports whether a title goes on with a list of the open test, or starts one.
func (t *testRows) isNextItem(title string) bool {
	item := listItem.FindStringSubmatch(title)
	if item == nil || item[1] == "" || item[1] == "1" {
		return item != nil
	}
	number, _ := strconv.Atoi(item[1])
	isBefore := func(text string) bool {
		before := listItem.FindStringSubmatch(text[strings.LastIndexByte(text, '\n')+1:])
		return before != nil && before[1] == strconv.Itoa(number-1)
	}
	const lookBack = 20
	return slices.ContainsFunc(t.lines[max(0, len(t.lines)-lookBack):], isBefore)
}

// continuesTitle reports whether a row has no test of its own, but more of the open one in the column of titles.
func (t *testRows) continuesTitle(r Row, id, title string) bool {
	if !t.open || id != "" || title == "" {
		return false
	}
	hasID := t.test.ID != ""
	if listItem.MatchString(title) && !listItem.MatchString(t.test.Title) {
		return hasID || t.hasOnlyTitle(r) && t.first.Filled() > 1
	}
	if t.Strict || !hasID || !t.hasOnlyTitle(r) || t.first.Filled() <= 2 && !startsLow(title) {
		return false
	}
	t.Warn("rows with nothing but a title were read as more text of the test above", r.Place())
	return true
}

func startsLow(s string) bool {
	first, _ := utf8.DecodeRuneInString(s)
	return unicode.IsLower(first)
}

// continues reports whether a row holds more steps of the open test.
func (t *testRows) continues(r Row, id, title string) bool {
	if !t.open {
		return false
	}
	if id == "" && title == "" {
		return t.Has(FieldID, FieldTitle)
	}
	sameTitle := title == "" || plain.Title(title) == plain.Title(t.test.Title)
	number := strings.TrimLeft(strings.ToLower(t.value(r, FieldStepNumber)), "step 0")
	later := number != "" && number != "1" && number != "1."
	if id == "" || t.columns[FieldID][0].Weak && title == "" {
		// With no id to go by, a repeated title continues a test only in a table of single steps.
		return title == "" || sameTitle && (later || number == "" && t.hasSingleSteps())
	}
	if !t.sameIDs(r) {
		return false
	}
	if sameTitle && title != "" && !later && len(t.lines) > 0 && (number != "" || t.Strict || t.sameText(r)) {
		t.Warn("repeated ids on rows that follow each other, each read as one test", fmt.Sprintf("%s (%s)", id, r.Place()))
	}
	return sameTitle || later
}

func (t *testRows) hasSingleSteps() bool {
	return t.Has(FieldSteps) && !strings.HasSuffix(t.columns[FieldSteps][0].Key, "s")
}

func (t *testRows) sameIDs(r Row) bool {
	return !slices.ContainsFunc(t.columns[FieldID], func(c Column) bool { return r.Cell(c.index) != "" && r.Cell(c.index) != t.first.Cell(c.index) })
}

func (t *testRows) sameText(r Row) bool {
	return !slices.ContainsFunc(t.text, func(c Column) bool { return r.Cell(c.index) != t.first.Cell(c.index) })
}

func (t *testRows) extend(r Row, title string) error {
	t.joined++
	if t.Strict && t.value(r, FieldID) == "" {
		t.Warn("rows with no id were read as more steps of the test above", r.Place())
	}
	if title != "" && plain.Title(title) != plain.Title(t.test.Title) {
		t.addLine(title)
	}
	r.Above = nil
	return t.gather(r)
}

// flush closes the open test.
func (t *testRows) flush() {
	if !t.open {
		return
	}
	t.test.Steps = plain.Lines(t.lines...)
	if t.Strict && len(t.lines) == 1 {
		t.test.Steps = t.lines[0]
	}
	switch t.role {
	case ACase:
		t.AddTestUnless(t.isRetired(t.first), t.first.Place(), t.test)
	case SharedSteps:
		for _, c := range t.columns[FieldID] {
			t.Shared[t.first.Cell(c.index)] = cmp.Or(t.test.Steps, t.test.Title)
		}
	case ARequirement:
		t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{
			ID:       cmp.Or(t.test.ID, t.test.Title),
			Title:    t.test.Title,
			Text:     t.test.Steps,
			Priority: t.test.Priority,
		})
	case SomethingElse:
		if kind := t.value(t.first, FieldRowType); kind != "1" {
			t.Warn("rows that are not tests were not read", fmt.Sprintf("%s (%s)", t.first.Place(), kind))
		}
	}
	t.open = false
	t.lines = t.lines[:0]
	t.framing = t.framing[:0]
	t.size = 0
}

func (t *testRows) finish() error {
	t.flush()
	if t.joined > 0 {
		t.Notes = append(t.Notes, suite.Count(t.joined, "row")+" held more steps of the test above")
	}
	t.HasStatuses = t.Has(FieldStatus)
	t.warnOfMissingSteps()
	return nil
}
