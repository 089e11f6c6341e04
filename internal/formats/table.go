package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// row is one row of a table.
type row struct {
	number int
	cells  []string
	// above has the values of the cells that are merged with one in a row above.
	above map[int]string
}

func (r row) place() string { return "row " + strconv.Itoa(r.number) }

func (r row) cell(i int) string {
	if i < len(r.cells) {
		return trim(r.cells[i])
	}
	return ""
}

func (r row) filled() int { return countIf(r.cells, func(s string) bool { return trim(s) != "" }) }

// empty is true of a row with nothing in it, or only the fence of text that was copied from Markdown.
func (r row) empty() bool {
	n := r.filled()
	return n == 0 || n == 1 && strings.HasPrefix(r.cell(0), "```") && !strings.Contains(r.cell(0), "\n")
}

// take reads the rows in which a header is looked for, and by which columns are judged.
func take(next func() (row, error)) (rows []row, err error) {
	const sample = 60
	for len(rows) < sample {
		r, err := next()
		if err != nil {
			return rows, err
		}
		if !r.empty() {
			rows = append(rows, r)
		}
	}
	return rows, nil
}

// The kinds of table.
const (
	ofTests = iota
	ofLinks
	ofRequirements
	ofResults
)

// table is the one reader under every spreadsheet format.
type table struct {
	*source
	next      func() (row, error)
	sample    []row // read, and not yet used
	err       error // that ended the sample
	separator byte  // 0 in a workbook
	// stored gives the number behind a workbook's cell, for rows in rising order.
	stored func(row, column int) (float64, bool)
	// firstDay is what a workbook's dates count from, in days after the usual one.
	firstDay float64

	header  row
	score   int
	kind    int
	columns map[string][]column // by field, best first
	text    []column            // those of textFields, in the order of their text
	time    timeStyle

	// escaped is true if cells that look like formulas have a quote in front.
	escaped bool
	// guessed is true if it has no header of its own.
	guessed bool
	// hasVerdicts is true if a column of statuses has passes or failures.
	hasVerdicts bool
	// timeOfDay is a column that goes with the one of dates, if there is such.
	timeOfDay []column

	prose  []string        // the headers of unknown columns that hold sentences
	names  map[string]bool // the headers, in lower case
	layout []int           // where each column is, below a header that repeats in another order
	marked []int           // the columns of a matrix, whose headers are ids
	group  []string        // the last value in a traceability sheet's first column
}

func (s *source) openTable(next func() (row, error), separator byte) (*table, error) {
	rows, ended := take(next)
	if s.options.Results {
		s.options.Columns = columnsAmong(s.options.Columns, rows)
	}
	at, score := findHeader(rows, s.options)
	if at < 0 {
		if errors.Is(ended, io.EOF) {
			return nil, fmt.Errorf("%w: it has no rows", errUnknown)
		}
		return nil, ended
	}
	blank := table{source: s, next: next, separator: separator, err: ended}
	account := s.Account
	t := blank.below(rows[at], rows[at+1:])
	t.score = score
	err := t.check()
	if err == nil && !t.isHeadedByAResult() {
		if at > 0 {
			s.Notes = append(s.Notes, fmt.Sprintf("the header is %s, and what is above it was not read", t.header.place()))
		}
		return t, nil
	}
	guess, ok := guessHeader(rows)
	if !ok || !s.options.Results && !guess.byIDs {
		return t, err
	}
	s.Account = account
	return blank.headless(guess), nil
}

// below returns the table with a header, and a sample of the rows below it.
func (t table) below(header row, sample []row) *table {
	t.header = header
	t.sample = sample
	t.columns = map[string][]column{}
	t.mergeSecondHeader()
	t.assign()
	return &t
}

// mergeSecondHeader reads a header of two rows, as where "Steps" spans "Action" and "Expected".
func (t *table) mergeSecondHeader() {
	if len(t.sample) == 0 {
		return
	}
	second, named, added := t.sample[0], 0, 0
	for i, cell := range second.cells {
		if classify(i, cell, t.options).field != "" && !digits.MatchString(cell) {
			if named++; t.header.cell(i) == "" {
				added++
			}
		}
	}
	if named < 2 || named < second.filled() || added == 0 {
		return
	}
	cells := make([]string, max(len(second.cells), len(t.header.cells)))
	for i := range cells {
		cells[i] = cmp.Or(second.cell(i), t.header.cell(i))
	}
	t.header.cells, t.sample = cells, t.sample[1:]
}

func (t *table) has(fields ...string) bool {
	return slices.ContainsFunc(fields, func(f string) bool { return len(t.columns[f]) > 0 })
}

func (t *table) hasKey(keys ...string) bool {
	return slices.ContainsFunc(t.header.cells, func(h string) bool { return slices.Contains(keys, headerKey(h)) })
}

// assign gives each column its field, and the table its kind.
func (t *table) assign() {
	t.classifyColumns()
	t.rankColumns()
	var used []string
	t.kind, used = t.findKind()
	if t.kind == ofResults {
		t.assignResultColumns()
	}
	steps := t.hasSteps()
	t.maybeLinks = t.kind == ofLinks || t.kind == ofTests && !steps && t.has(fieldID) && t.has(fieldRequirements)
	t.maybeRequirements = t.kind == ofTests && !steps && t.has(fieldID) && !t.has(fieldRequirements)
	t.account(used)
	t.orderText()
	t.nameFormat()
}

// sampled returns the values that the sample has in a column.
func (t *table) sampled(column int) (values []string) {
	for _, r := range t.sample {
		if r.cell(column) != "" && !t.repeatsHeader(r) {
			values = append(values, r.cell(column))
		}
	}
	return values
}

func (t *table) classifyColumns() {
	t.names = map[string]bool{}
	for i, header := range t.header.cells {
		t.names[strings.ToLower(trim(header))] = true
		c := classify(i, header, t.options)
		values := t.sampled(i)
		c.refine(values, t.options.Results)
		if c.field != "" && c.field != fieldIgnore {
			t.columns[c.field] = append(t.columns[c.field], c)
		} else if c.field == "" && c.header != "" && 2*countIf(values, isSentence) > len(values) {
			t.prose = append(t.prose, c.header)
		}
	}
}

// rankColumns puts the best of each field first, and drops the others where a field has only one.
func (t *table) rankColumns() {
	for _, columns := range t.columns {
		slices.SortStableFunc(columns, func(a, b column) int { return a.rank - b.rank })
	}
	if ids := t.columns[fieldID]; len(ids) > 1 {
		t.columns[fieldID] = append(ids[:1], slices.DeleteFunc(ids[1:], func(c column) bool { return c.weak })...)
	}
	titles := t.columns[fieldTitle]
	descriptions := t.columns[fieldDescription]
	if len(titles) > 1 {
		t.columns[fieldTitle] = titles[:1]
		for _, c := range titles[1:] {
			c.field = fieldDescription
			if !c.weak && c.rank < len(synonyms)-1 {
				t.columns[fieldDescription] = append(t.columns[fieldDescription], c)
			}
		}
	} else if len(titles) == 0 && len(descriptions) > 0 && descriptions[0].rank >= 0 {
		t.columns[fieldTitle] = descriptions[:1]
		t.columns[fieldDescription] = descriptions[1:]
	}
	for _, field := range []string{fieldSeconds, fieldPriority, fieldStepNumber, fieldRelease} {
		t.columns[field] = t.columns[field][:min(1, len(t.columns[field]))]
	}
}

func (t *table) hasSteps() bool {
	return t.has(fieldSteps, fieldExpected, fieldPrecondition, fieldData)
}

// findKind returns the table's, and the fields that are read for it.
func (t *table) findKind() (kind int, used []string) {
	ofLink := []string{fieldID, fieldRequirements}
	switch {
	case !t.options.Results && !t.hasSteps() && t.findMatrix():
		return ofLinks, ofLink
	case t.options.Results || t.holdsResults():
		return ofResults, slices.Concat([]string{fieldID, fieldTitle, fieldSection, fieldSeconds, fieldStepNumber}, resultFields)
	case t.hasSteps() || !t.has(fieldRequirements):
	case t.has(fieldID) && !t.has(fieldTitle):
		return ofLinks, ofLink
	case !t.has(fieldID) && t.has(fieldTitle) && !isEither.MatchString(t.columns[fieldTitle][0].key) &&
		t.columns[fieldRequirements][0].index < t.columns[fieldTitle][0].index:
		return ofRequirements, []string{fieldRequirements, fieldTitle, fieldDescription, fieldPriority}
	}
	return ofTests, testFields
}

func isSentence(s string) bool { return strings.Count(s, " ") >= 3 }

func (t *table) account(used []string) {
	t.Used = map[string][]string{}
	read := map[int]bool{}
	for _, field := range used {
		for _, c := range t.columns[field] {
			t.Used[field], read[c.index] = append(t.Used[field], c.header), true
		}
	}
	for _, i := range t.marked {
		t.Used["links"], read[i] = append(t.Used["links"], t.header.cell(i)), true
	}
	for i := range t.header.cells {
		if !read[i] && t.header.cell(i) != "" {
			t.Ignored = append(t.Ignored, oneLine(t.header.cell(i)))
		}
	}
}

// orderText puts what frames the steps first and last, and numbered steps in their order.
func (t *table) orderText() {
	var steps []column
	for _, field := range textFields[2:5] {
		for n, c := range t.columns[field] {
			if c.step == 0 && len(t.columns[field]) == len(t.columns[fieldSteps]) && c.key == t.columns[field][0].key {
				c.step = n // Step, Expected, Step, Expected
			}
			steps = append(steps, c)
		}
	}
	slices.SortStableFunc(steps, func(a, b column) int { return a.step - b.step })
	t.text = slices.Concat(t.columns[fieldDescription], t.columns[fieldPrecondition], steps, t.columns[fieldAfter])
}

var unitInHeader = regexp.MustCompile(`(?i)(?:^|[\s(\[_])(\pL+)[\s)\]]*$`)

// plainHeaders are those of the plain CSV, and answerHeaders those that Winnow adds when it writes one.
var (
	plainHeaders  = []string{"", "id", "title", "steps", "requirements", "seconds", "priority", "labels", "location", "dependson"}
	answerHeaders = []string{"decision", "order", "reason", "nearest", "similarity", "ownwords", "section", "why", "shard"}
)

func (t *table) isOurAnswer() bool { return t.hasKey("decision") && t.hasKey("ownwords") }

func (t *table) nameFormat() {
	t.escaped = t.isOurAnswer() && t.separator != 0
	t.strict = t.hasKey("id") && t.hasKey("title") && t.hasKey("steps") && !slices.ContainsFunc(t.header.cells, func(h string) bool {
		return !slices.Contains(plainHeaders, headerKey(h)) && (!t.isOurAnswer() || !slices.Contains(answerHeaders, headerKey(h)))
	})
	vendor := ""
	switch {
	case t.strict:
		vendor = "plain "
	case t.hasKey("stepsactions", "vid"):
		vendor = "Qase "
	case t.hasKey("workitemtype"):
		vendor = "Azure DevOps "
	case t.hasKey("testscriptstepbystepstep", "testscriptplaintext", "coverageissues"):
		vendor = "Zephyr "
	case t.hasKey("stepsstep", "sectionhierarchy", "sectiondepth") || t.hasKey("references") && t.hasKey("section"):
		vendor = "TestRail "
	case t.hasKey("executionid") && t.hasKey("orderid"):
		vendor = "Zephyr "
	case t.hasKey("testsummary", "testrepopath", "gherkindefinition", "customfieldmanualteststeps"):
		vendor = "Xray "
	}
	t.Format = vendor + t.Format

	t.time = timeStyle{commas: t.separator == ';'}
	for _, c := range t.columns[fieldSeconds] {
		if m := unitInHeader.FindStringSubmatch(width.Fold.String(c.header)); m != nil {
			t.time.unit = units[strings.ToLower(m[1])]
		}
		if vendor == "TestRail " || vendor == "Xray " || c.key == "originalestimate" && t.hasKey("issuekey") {
			t.time.unit = cmp.Or(t.time.unit, 1)
		}
		t.time.minuteLead = strings.HasSuffix(c.key, "mmss") && !strings.HasSuffix(c.key, "hhmmss") || t.time.unit == 1 || t.time.unit == 60
	}
}

// check refuses a table whose columns are not enough, and lists what it saw.
func (t *table) check() error {
	var seen []string
	for _, header := range nonEmpty(t.header.cells...) {
		seen = append(seen, fmt.Sprintf("%.40q", oneLine(header)))
	}
	saw := fmt.Sprintf("%s has %s", t.header.place(), strings.Join(seen[:min(len(seen), 40)], ", "))
	for _, field := range Fields {
		for _, name := range t.options.Columns[field] {
			if !slices.ContainsFunc(t.header.cells, func(h string) bool { return strings.EqualFold(oneLine(trim(h)), oneLine(name)) }) &&
				(t.kind == ofTests && slices.Contains(testFields, field) || t.kind == ofResults && slices.Contains(resultFields, field)) {
				return fmt.Errorf("--column %s=%s: there is no such column; %s", field, name, saw)
			}
		}
	}
	switch {
	case t.kind == ofResults && (!t.has(fieldID, fieldTitle) || !t.has(fieldStatus, fieldDefects)):
		return fmt.Errorf("results need a test and a status: %s. Name them with --column id=NAME and --column status=NAME", saw)
	case t.kind == ofTests && (t.score < 2 || !t.has(fieldTitle, fieldSteps)):
		if t.err != nil && !errors.Is(t.err, io.EOF) {
			return t.err
		}
		return fmt.Errorf("%w: no header names the tests' title or steps; %s. Name the columns with --column title=NAME, "+
			"--column steps=NAME and --column id=NAME", errUnknown, saw)
	}
	return nil
}
