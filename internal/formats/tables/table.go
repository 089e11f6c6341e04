// Package tables reads CSV and the sheets of workbooks. It finds the header, gives each column a field,
// and reads the rows as tests, requirements, links or results.
package tables

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// HasTestIDs reports whether most rows have an id with letters in it.
func (t *Table) HasTestIDs() bool {
	return t.Has(FieldID) && t.mostly(t.columns[FieldID][0].index, plain.IsNamedID)
}

// Row is a row of cells, with its number in the file.
type Row = grid.Row

// Take reads the rows in which a header is looked for, and by which columns are judged.
func Take(next func() (Row, error)) (rows []Row, err error) {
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

// Table is the one reader under every spreadsheet format.
type Table struct {
	*document.Document
	next      func() (Row, error)
	Sample    []Row // read, and not yet used
	err       error // that ended the sample
	separator byte  // 0 in a workbook
	// stored gives the number behind a workbook's cell, for rows in rising order.
	stored func(row, column int) (float64, bool)
	// firstDay is what a workbook's dates count from, in days after the usual one.
	firstDay float64

	Header  Row
	Score   int
	Kind    *layout
	vendor  vendor
	columns map[string][]Column // by field, best first
	text    []Column            // those of textFields, in the order of their text
	time    plain.TimeStyle

	// escaped is true if cells that look like formulas have a quote in front.
	escaped bool
	// guessed is true if it has no header of its own.
	guessed bool
	// isHeadless is true if its rows have no columns in common either.
	isHeadless bool
	// isFilledIn is true of a list of tests with a column for their results, in which an empty cell says nothing.
	isFilledIn bool
	// infersAll is true if most of its headers are not known, and inferred says what was made of such columns.
	infersAll bool
	inferred  []string
	// hasVerdicts is true if a column of statuses has passes or failures.
	hasVerdicts bool
	// timeOfDay is a column that goes with the one of dates, if there is such.
	timeOfDay []Column

	// top is the sample with the header, and all above that.
	top []Row
	// Heading is the section of tests that name none.
	Heading string
	// unread has the columns with no field, and prose the headers of those that hold sentences.
	unread []int
	prose  []string
	// requirementNames is a column of names that stands beside the ids of requirements.
	requirementNames []Column
	names            map[string]bool // the headers, in lower case
	order            []int           // where each column is, below a header that repeats in another order
	marked           []int           // the columns of a matrix, whose headers are ids
	marks            marks           // those of the matrix's first rows
	group            []string        // the last value in a traceability sheet's first column
}

// OpenTable finds the header and the layout from the first rows. The separator is 0 unless they are CSV.
func OpenTable(doc *document.Document, next func() (Row, error), separator byte) (*Table, error) {
	rows, ended := Take(next)
	if doc.Options.Results {
		doc.Options.Columns = columnsAmong(doc.Options.Columns, rows)
	}
	at, score := findHeader(rows, doc.Options)
	if at < 0 {
		if errors.Is(ended, io.EOF) {
			return nil, fmt.Errorf("%w: it has no rows", document.ErrUnknownFormat)
		}
		return nil, ended
	}
	blank := Table{Document: doc, next: next, separator: separator, err: ended, top: rows}
	if blank.hasForms() {
		return blank.asForms(), nil
	}
	account := doc.Account
	t := blank.below(rows[at], rows[at+1:])
	t.Score = score
	err := t.check()
	if t.isMostlyUnknown() {
		if inferred := blank.byCells(rows[at], rows[at+1:]); inferred != nil {
			return inferred, nil
		}
		doc.Account = account
		t = blank.below(rows[at], rows[at+1:])
		t.Score = score
	}
	if err == nil && !t.isHeadedByAResult() {
		if at > 0 {
			doc.Notes = append(doc.Notes, fmt.Sprintf("the header is %s, and what is above it was not read", t.Header.Place()))
		}
		return t, nil
	}
	guess, ok := guessHeader(rows)
	if !ok || !doc.Options.Results && !guess.byIDs {
		return t, err
	}
	doc.Account = account
	return blank.headless(guess), nil
}

// isMostlyUnknown is true of a table that may be of tests in another language. In a folder it may be anything.
func (t *Table) isMostlyUnknown() bool {
	return t.Kind == OfTests && !t.HasSteps() && !t.Options.InFolder && 2*len(t.unread) > t.Header.Filled()
}

// below returns the table with a header, and a sample of the rows below it.
func (t Table) below(header Row, sample []Row) *Table {
	t.Header = header
	t.Sample = sample
	t.columns = map[string][]Column{}
	t.mergeSecondHeader()
	t.assign()
	return &t
}

// mergeSecondHeader reads a header of two rows, as where "Steps" spans "Action" and "Expected".
func (t *Table) mergeSecondHeader() {
	if len(t.Sample) == 0 {
		return
	}
	second, named, added := t.Sample[0], 0, 0
	for i, cell := range second.Cells {
		if Classify(i, cell, t.Options).Field != "" && !plain.Digits.MatchString(cell) {
			if named++; t.Header.Cell(i) == "" {
				added++
			}
		}
	}
	if named < 2 || named < second.Filled() || added == 0 {
		return
	}
	cells := make([]string, max(len(second.Cells), len(t.Header.Cells)))
	for i := range cells {
		cells[i] = cmp.Or(second.Cell(i), t.Header.Cell(i))
	}
	t.Header.Cells, t.Sample = cells, t.Sample[1:]
}

// Has reports whether any of the fields has a column.
func (t *Table) Has(fields ...string) bool {
	return slices.ContainsFunc(fields, func(f string) bool { return len(t.columns[f]) > 0 })
}

func (t *Table) hasKey(keys ...string) bool {
	return slices.ContainsFunc(t.Header.Cells, func(h string) bool { return slices.Contains(keys, headers.Key(h)) })
}

// HasSteps reports whether a column holds steps, or text that goes with them.
func (t *Table) HasSteps() bool {
	return t.Has(FieldSteps, FieldExpected, fieldPrecondition, fieldData)
}

// Sampled returns the values that the sample has in a column.
func (t *Table) Sampled(column int) (values []string) {
	for _, r := range t.Sample {
		if r.Cell(column) != "" && !t.repeatsHeader(r) {
			values = append(values, r.Cell(column))
		}
	}
	return values
}

// check refuses a table whose columns are not enough, and lists what it saw.
func (t *Table) check() error {
	var seen []string
	for _, header := range plain.NonEmpty(t.Header.Cells...) {
		seen = append(seen, fmt.Sprintf("%.40q", plain.OneLine(header)))
	}
	saw := fmt.Sprintf("%s has %s", t.Header.Place(), strings.Join(seen[:min(len(seen), 40)], ", "))
	for _, field := range Fields {
		for _, name := range t.Options.Columns[field] {
			if !slices.ContainsFunc(t.Header.Cells, func(h string) bool { return strings.EqualFold(plain.OneLine(plain.Trim(h)), plain.OneLine(name)) }) &&
				(t.Kind == OfTests && slices.Contains(testFields, field) || t.Kind == ofResults && slices.Contains(resultFields, field)) {
				return fmt.Errorf("%s%s=%s: there is no such column; %s", t.Options.ForFlags("--column "), field, name, saw)
			}
		}
	}
	switch {
	case t.Kind == ofResults && (!t.Has(FieldID, FieldTitle) || !t.Has(FieldStatus, fieldDefects)):
		return fmt.Errorf("results need a test and a status: %s. Name them %s", saw, t.Options.With("--column id=NAME and --column status=NAME"))
	case t.Kind == OfTests && (t.Score < 2 || !t.Has(FieldTitle, FieldSteps)):
		if t.err != nil && !errors.Is(t.err, io.EOF) {
			return t.err
		}
		return fmt.Errorf("%w: no header names the tests' title or steps; %s. Name the columns %s",
			document.ErrUnknownFormat, saw, t.Options.With("--column title=NAME, --column steps=NAME and --column id=NAME"))
	}
	return nil
}
