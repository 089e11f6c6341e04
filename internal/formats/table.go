package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/grid"
	"github.com/winnow/winnow/internal/formats/headers"
)

type row = grid.Row

// take reads the rows in which a header is looked for, and by which columns are judged.
func take(next func() (row, error)) (rows []row, err error) {
	const sample = 60
	for len(rows) < sample {
		r, err := next()
		if err != nil {
			return rows, err
		}
		if !r.Empty() {
			rows = append(rows, r)
		}
	}
	return rows, nil
}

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
	kind    *layout
	vendor  vendor
	columns map[string][]column // by field, best first
	text    []column            // those of textFields, in the order of their text
	time    timeStyle

	// escaped is true if cells that look like formulas have a quote in front.
	escaped bool
	// guessed is true if it has no header of its own.
	guessed bool
	// isHeadless is true if its rows have no columns in common either.
	isHeadless bool
	// hasVerdicts is true if a column of statuses has passes or failures.
	hasVerdicts bool
	// timeOfDay is a column that goes with the one of dates, if there is such.
	timeOfDay []column

	// top is the sample with the header, and all above that.
	top []row
	// heading is the section of tests that name none.
	heading string
	// unread has the columns with no field, and prose the headers of those that hold sentences.
	unread []int
	prose  []string
	// requirementNames is a column of names that stands beside the ids of requirements.
	requirementNames []column
	names            map[string]bool // the headers, in lower case
	order            []int           // where each column is, below a header that repeats in another order
	marked           []int           // the columns of a matrix, whose headers are ids
	marks            marks           // those of the matrix's first rows
	group            []string        // the last value in a traceability sheet's first column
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
	blank := table{source: s, next: next, separator: separator, err: ended, top: rows}
	if blank.hasForms() {
		return blank.asForms(), nil
	}
	account := s.Account
	t := blank.below(rows[at], rows[at+1:])
	t.score = score
	err := t.check()
	if err == nil && !t.isHeadedByAResult() {
		if at > 0 {
			s.Notes = append(s.Notes, fmt.Sprintf("the header is %s, and what is above it was not read", t.header.Place()))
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
	for i, cell := range second.Cells {
		if classify(i, cell, t.options).field != "" && !digits.MatchString(cell) {
			if named++; t.header.Cell(i) == "" {
				added++
			}
		}
	}
	if named < 2 || named < second.Filled() || added == 0 {
		return
	}
	cells := make([]string, max(len(second.Cells), len(t.header.Cells)))
	for i := range cells {
		cells[i] = cmp.Or(second.Cell(i), t.header.Cell(i))
	}
	t.header.Cells, t.sample = cells, t.sample[1:]
}

func (t *table) has(fields ...string) bool {
	return slices.ContainsFunc(fields, func(f string) bool { return len(t.columns[f]) > 0 })
}

func (t *table) hasKey(keys ...string) bool {
	return slices.ContainsFunc(t.header.Cells, func(h string) bool { return slices.Contains(keys, headers.Key(h)) })
}

func (t *table) hasSteps() bool {
	return t.has(fieldSteps, fieldExpected, fieldPrecondition, fieldData)
}

// sampled returns the values that the sample has in a column.
func (t *table) sampled(column int) (values []string) {
	for _, r := range t.sample {
		if r.Cell(column) != "" && !t.repeatsHeader(r) {
			values = append(values, r.Cell(column))
		}
	}
	return values
}

// check refuses a table whose columns are not enough, and lists what it saw.
func (t *table) check() error {
	var seen []string
	for _, header := range nonEmpty(t.header.Cells...) {
		seen = append(seen, fmt.Sprintf("%.40q", oneLine(header)))
	}
	saw := fmt.Sprintf("%s has %s", t.header.Place(), strings.Join(seen[:min(len(seen), 40)], ", "))
	for _, field := range Fields {
		for _, name := range t.options.Columns[field] {
			if !slices.ContainsFunc(t.header.Cells, func(h string) bool { return strings.EqualFold(oneLine(trim(h)), oneLine(name)) }) &&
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
