package formats

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// testRows gathers the rows of a table into tests. A test may take one row, or a row for each step.
type testRows struct {
	*table
	open    bool
	first   row // of the open test
	test    suite.Test
	role    role
	lines   []string
	size    int
	framing []string // descriptions and preconditions, which some tools repeat on each row
	heading string   // of the rows that follow
	joined  int
}

// role is what a run of rows describes.
type role int

const (
	aCase       role = iota
	sharedSteps      // or a precondition: text that tests refer to
	aRequirement
	somethingElse
)

var (
	sharedType      = regexp.MustCompile(`^(sharedsteps?|preconditions?)$`)
	requirementType = regexp.MustCompile(`story|requirement|backlogitem|feature|epic`)
	otherType       = regexp.MustCompile(`^(test(set|execution|plan|suite|run)|subtestexecution|sharedparameters?|bug|task|subtask|issue)$`)
	footer          = regexp.MustCompile(`(?i)^(#|//|(grand )?totals?\b|sum\b|summe\b|итого|end of\b|[-=_*]{3})`)
)

func roleOf(rowType string) role {
	switch key := headerKey(rowType); {
	case sharedType.MatchString(key):
		return sharedSteps
	case requirementType.MatchString(key):
		return aRequirement
	case otherType.MatchString(key) || rowType == "1": // Qase marks a suite's row so
		return somethingElse
	}
	return aCase
}

func (t *testRows) add(r row) error {
	id, title, role := t.value(r, fieldID), t.value(r, fieldTitle), roleOf(t.value(r, fieldRowType))
	if t.maybeLinks {
		if err := t.addLinks(r); err != nil {
			return err
		}
	}
	switch {
	case role == sharedSteps && t.open && t.value(r, fieldStepNumber) != "": // Azure DevOps: a call of shared steps
		t.lines = append(t.lines, reference(id, title))
		return nil
	case role == aCase && t.isHeading(r, id, title):
		t.flush()
		t.heading = cmp.Or(id, title)
		t.warn("rows taken for headings or totals, not tests", fmt.Sprintf("%s (%.30q)", r.place(), t.heading))
		return nil
	case role == aCase && t.continues(r, id, title):
		return t.extend(r, title)
	case id == "" && t.strict:
		return errors.New("id: is empty")
	case id == "" && title == "" && role == aCase && !t.hasText(r):
		t.warn("rows with no id, title or steps were not read", r.place())
		return nil
	}

	t.flush()
	for i, value := range r.above {
		if !slices.ContainsFunc(t.columns[fieldID], func(c column) bool { return c.index == i }) {
			r.cells = append(r.cells, make([]string, max(0, i+1-len(r.cells)))...)
			r.cells[i] = value
		}
	}
	t.open, t.first, t.role = true, r, role
	t.test = suite.Test{
		ID:       id,
		Title:    t.value(r, fieldTitle),
		Priority: t.priority(r),
		Section:  cmp.Or(t.value(r, fieldSection), t.heading),
		Location: t.value(r, fieldLocation),
	}
	if !t.strict {
		t.test.ID, t.test.Title = oneLine(id), plainTitle(t.test.Title)
	} else if t.has(fieldTitle) {
		t.test.Title = t.verbatim(r, t.columns[fieldTitle][0])
	}
	if id == "" && t.has(fieldID) && role == aCase {
		t.warn("tests with no id were named by their title", r.place())
	}
	return t.gather(r)
}

// verbatim returns text of the plain CSV as it is written, less any padding: white
// space at both of its ends, or in a column whose header has some too.
func (t *testRows) verbatim(r row, c column) string {
	text := r.cell(c.index)
	if text == "" || t.header.cells[c.index] != t.header.cell(c.index) ||
		!strings.HasPrefix(r.cells[c.index], text) && !strings.HasSuffix(r.cells[c.index], text) {
		return text
	}
	return r.cells[c.index]
}

func (t *testRows) hasText(r row) bool {
	return slices.ContainsFunc(t.text, func(c column) bool { return r.cell(c.index) != "" })
}

// isHeading is true of a row with words where an id belongs, and nothing else.
func (t *testRows) isHeading(r row, id, title string) bool {
	if id == "" {
		return title != "" && r.filled() == 1 && t.has(fieldID) && len(t.text) > 0 && footer.MatchString(title)
	}
	if title != "" || key.MatchString(id) || t.hasText(r) {
		return false
	}
	return footer.MatchString(id) || r.filled() == 1 && (strings.Contains(id, " ") || !t.strict)
}

// continues reports whether a row holds more steps of the open test.
func (t *testRows) continues(r row, id, title string) bool {
	if !t.open {
		return false
	}
	sameTitle := title == "" || plainTitle(title) == plainTitle(t.test.Title)
	number := strings.TrimLeft(strings.ToLower(t.value(r, fieldStepNumber)), "step 0")
	later := number != "" && number != "1" && number != "1."
	if ids := t.columns[fieldID]; len(ids) == 0 || ids[0].weak && title == "" || id == "" {
		if id == "" && title == "" {
			return t.has(fieldID, fieldTitle)
		}
		// With no id to go by, a repeated title continues a test only in a table of single steps.
		return title == "" || sameTitle && (later || number == "" && t.has(fieldSteps) && !strings.HasSuffix(t.columns[fieldSteps][0].key, "s"))
	}
	for _, c := range t.columns[fieldID] {
		if value := r.cell(c.index); value != "" && value != t.first.cell(c.index) {
			return false
		}
	}
	if (sameTitle || later) && title != "" && !later && (number != "" || t.strict || t.sameText(r)) && len(t.lines) > 0 {
		t.warn("repeated ids on rows that follow each other, each read as one test", fmt.Sprintf("%s (%s)", id, r.place()))
	}
	return sameTitle || later
}

func (t *testRows) sameText(r row) bool {
	return !slices.ContainsFunc(t.text, func(c column) bool { return r.cell(c.index) != t.first.cell(c.index) })
}

func (t *testRows) extend(r row, title string) error {
	if t.joined++; t.strict && t.value(r, fieldID) == "" {
		t.warn("rows with no id were read as more steps of the test above", r.place())
	}
	if title != "" && plainTitle(title) != plainTitle(t.test.Title) {
		t.lines = append(t.lines, title)
	}
	r.above = nil
	return t.gather(r)
}

// gather adds a row's text, links and labels to the open test.
func (t *testRows) gather(r row) (err error) {
	t.test.Requirements = append(t.test.Requirements, t.list(r, fieldRequirements, SplitIDs)...)
	t.test.DependsOn = append(t.test.DependsOn, t.list(r, fieldDependsOn, SplitIDs)...)
	t.test.Labels = append(t.test.Labels, t.list(r, fieldLabels, splitLabels)...)
	if t.test.Seconds == 0 {
		if t.test.Seconds, err = t.duration(r); err != nil {
			return err
		}
	}
	var qase [][]string
	at := 0
	for _, c := range t.text {
		value := r.cell(c.index)
		switch {
		case value == "" || t.repeatsSeparatedSteps(r, c):
			continue
		case t.strict:
			if value[0] == '<' && allMarkup.MatchString(value) {
				value = htmlText(value)
			} else {
				value = t.verbatim(r, c)
			}
		case strings.HasPrefix(t.Format, "Qase") && strings.HasPrefix(c.key, "steps"):
			qase, at = append(qase, qaseItems(value)), len(t.lines)
			continue
		case strings.HasPrefix(value, "<steps"):
			if value, err = azureSteps(value); err != nil {
				return fmt.Errorf("%s: %w", c.header, err)
			}
		case c.field == fieldSteps && value[0] == '[' && looksLikeJSON.MatchString(value):
			value = jsonSteps(value)
		case c.field == fieldPrecondition && t.has(fieldRowType) && key.MatchString(strings.Split(value, ";")[0]): // Xray
			ids := SplitIDs(value)
			for i, id := range ids {
				ids[i] = reference(id, id)
			}
			value = Lines(ids...)
		default:
			value = Text(value)
		}
		if c.field == fieldDescription || c.field == fieldPrecondition || c.field == fieldAfter {
			if slices.Contains(t.framing, value) {
				continue
			}
			t.framing = append(t.framing, value)
		}
		t.lines, t.size = append(t.lines, value), t.size+len(value)
	}
	if t.lines = slices.Insert(t.lines, at, interleave(qase)...); t.size > suite.MaxText {
		return errLongText
	}
	return nil
}

// repeatsSeparatedSteps is true of TestRail's column that has all the steps again in one cell.
func (t *testRows) repeatsSeparatedSteps(r row, c column) bool {
	return c.key == "steps" && slices.ContainsFunc(t.columns[fieldSteps], func(separate column) bool {
		first, _, _ := strings.Cut(strings.TrimPrefix(t.first.cell(separate.index), "1. "), "\n")
		return separate.key == "stepsstep" && first != "" && strings.Contains(r.cell(c.index), first) && strings.Contains(r.cell(c.index), "Expected Result")
	})
}

var (
	itemNumber  = regexp.MustCompile(`(?m)^\s*\d+(?:\.\d+)*\.(?: |$)`)
	qaseEscapes = strings.NewReplacer(`\n`, "\n", `\r`, "", `\t`, "\t", `\"`, `"`, `\/`, "/", `\\`, `\`)
)

// qaseItems reads a cell that lists one part of each step: 1. "Press \"Renew\"".
func qaseItems(cell string) []string {
	items := itemNumber.Split(cell, -1)
	if trim(items[0]) == "" {
		items = items[1:]
	}
	for i, item := range items {
		if item = trim(item); len(item) >= 2 && item[0] == '"' && item[len(item)-1] == '"' {
			item = qaseEscapes.Replace(item[1 : len(item)-1])
		}
		items[i] = Text(item)
	}
	return items
}

func interleave(lists [][]string) (all []string) {
	for n := 0; slices.ContainsFunc(lists, func(list []string) bool { return n < len(list) }); n++ {
		for _, list := range lists {
			all = append(all, list[min(n, len(list)):min(n+1, len(list))]...)
		}
	}
	return all
}

// flush closes the open test.
func (t *testRows) flush() {
	if !t.open {
		return
	}
	if t.test.Steps = Lines(t.lines...); t.strict && len(t.lines) == 1 {
		t.test.Steps = t.lines[0]
	}
	switch t.role {
	case aCase:
		t.addTest(t.first.place(), t.test)
	case sharedSteps:
		for _, c := range t.columns[fieldID] {
			t.shared[t.first.cell(c.index)] = cmp.Or(t.test.Steps, t.test.Title)
		}
	case aRequirement:
		t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{ID: cmp.Or(t.test.ID, t.test.Title), Title: t.test.Title, Text: t.test.Steps, Priority: t.test.Priority})
	case somethingElse:
		if kind := t.value(t.first, fieldRowType); kind != "1" {
			t.warn("rows that are not tests were not read", fmt.Sprintf("%s (%s)", t.first.place(), kind))
		}
	}
	t.open, t.lines, t.framing, t.size = false, t.lines[:0], t.framing[:0], 0
}

func (t *testRows) finish() {
	if t.flush(); t.joined > 0 {
		t.Notes = append(t.Notes, suite.Count(t.joined, "row")+" held more steps of the test above")
	}
}
