package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/grid"
	"github.com/winnow/winnow/internal/formats/headers"
)

func isAmongSheets(sheets []string, sheet string) bool {
	return slices.ContainsFunc(sheets, func(s string) bool { return strings.EqualFold(trim(s), trim(sheet)) })
}

// checkSheets refuses the name of a sheet that no workbook had. One workbook may have the tests, and another their results.
func checkSheets(o *Options) error {
	for _, sheet := range o.Sheets {
		if len(*o.SheetsFound) > 0 && !isAmongSheets(*o.SheetsFound, sheet) {
			return fmt.Errorf("--sheet: there is no sheet %q; there are %q", sheet, *o.SheetsFound)
		}
	}
	return nil
}

// sheetReader reads the sheets of one workbook.
type sheetReader struct {
	name    string
	book    *grid.Workbook
	options Options

	// tables can be read as they are. refusals says why each other sheet cannot, and refused has those that are not empty.
	tables   []*table
	refused  []*table
	refusals map[string]error
	sources  []*source
}

// readWorkbook reads those of the named sheets that a workbook has. If it has none it chooses.
func readWorkbook(name string, book *grid.Workbook, options Options) ([]*source, error) {
	w := &sheetReader{name: name, book: book, options: options, refusals: map[string]error{}}
	var all []string
	for _, sheet := range book.Sheets {
		all = append(all, sheet.Name)
	}
	*options.SheetsFound = append(*options.SheetsFound, all...)
	named := slices.DeleteFunc(slices.Clone(all), func(sheet string) bool { return !isAmongSheets(options.Sheets, sheet) })
	for _, sheet := range book.Sheets {
		if slices.Contains(named, sheet.Name) || len(named) == 0 && !sheet.Hidden {
			if err := w.open(sheet); err != nil {
				return nil, fmt.Errorf("sheet %q: %w", sheet.Name, err)
			}
		}
	}
	if err := w.read(len(named) > 0); err != nil {
		return nil, err
	}
	if refused := w.refusalsOf(named); refused != nil {
		return nil, refused
	}
	if len(w.sources) == 0 {
		return nil, errors.Join(fmt.Errorf("no sheet can be read; choose one of %q with --sheet", all), w.refusalsOf(all))
	}
	w.accountForOthers(all)
	return w.sources, nil
}

func (w *sheetReader) open(sheet grid.Sheet) error {
	rows, err := w.book.Rows(sheet)
	if err != nil {
		return err
	}
	s := newSource(w.name, w.options)
	s.Sheet = sheet.Name
	s.Format = w.book.Format
	t, err := s.openTable(rows.Next, 0)
	if err != nil {
		w.refusals[sheet.Name] = err
		if t != nil {
			w.refused = append(w.refused, t)
		}
		return nil
	}
	t.stored = rows.Stored
	t.firstDay = w.book.FirstDay
	w.tables = append(w.tables, t)
	return nil
}

// refusalsOf says why those of some sheets that were not read could not be. It is nil if all were.
func (w *sheetReader) refusalsOf(sheets []string) error {
	var all []error
	for _, sheet := range sheets {
		if w.refusals[sheet] != nil && !w.hasRead(sheet) {
			all = append(all, fmt.Errorf("sheet %q: %s", sheet, w.refusals[sheet].Error()))
		}
	}
	return errors.Join(all...)
}

func (w *sheetReader) hasRead(sheet string) bool {
	return slices.ContainsFunc(w.sources, func(s *source) bool { return s.Sheet == sheet })
}

// read reads the sheets of tests or results, and then those that list their requirements.
func (w *sheetReader) read(areNamed bool) error {
	// The other sheets of Winnow's own workbook only repeat that of its tests.
	at := slices.IndexFunc(w.tables, (*table).isOurAnswer)
	if at >= 0 && !areNamed && w.tables[at].kind != ofResults {
		w.tables = w.tables[at : at+1]
		w.refused = nil
	}
	chosen := slices.DeleteFunc(slices.Clone(w.tables), (*table).isNamedForRequirements)
	if len(chosen) == 0 {
		chosen = w.tables
	}
	if !areNamed && len(chosen) > 0 {
		chosen = chooseSheets(chosen)
	}
	if err := w.readAll(chosen); err != nil || len(chosen) > 0 && chosen[0].kind == ofResults {
		return err
	}
	if err := w.readAll(w.requirementSheets()); err != nil || !areNamed {
		return err
	}
	return w.readAll(w.tables)
}

// readAll passes over those that have been read.
func (w *sheetReader) readAll(tables []*table) error {
	for _, t := range tables {
		if w.hasRead(t.Sheet) {
			continue
		}
		if err := t.read(); err != nil {
			return fmt.Errorf("sheet %q: %w", t.Sheet, err)
		}
		w.sources = append(w.sources, t.source)
	}
	return nil
}

// isNamedForRequirements is true of a sheet that may have ids, titles and criteria, and still no tests.
func (t *table) isNamedForRequirements() bool {
	namesTests := slices.ContainsFunc(t.columns[fieldID], func(c column) bool { return c.role == roleTestID || c.role == roleTest })
	return headers.Is(headers.RequirementsSheet, t.Sheet) && t.kind == ofTests && !t.has(fieldSteps) && !namesTests
}

func (w *sheetReader) requirementSheets() (lists []*table) {
	linked := linkedBy(w.sources)
	for _, t := range slices.Concat(w.tables, w.refused) {
		switch {
		case w.hasRead(t.Sheet) || t.kind == ofResults:
		case t.kind == ofRequirements:
			lists = append(lists, t)
		default:
			if list := t.asRequirements(linked); list != nil {
				lists = append(lists, list)
			}
		}
	}
	return lists
}

func (w *sheetReader) accountForOthers(all []string) {
	first := w.sources[0]
	first.Unread = slices.DeleteFunc(all, w.hasRead)
	if len(first.Unread) > 0 {
		first.Notes = append(first.Notes, fmt.Sprintf("sheets not read: %q", first.Unread))
	}
	for _, t := range slices.Concat(w.tables, w.refused) {
		isLikely := t.score >= 3 || headers.Is(headers.RequirementsSheet, t.Sheet) || t.kind == ofResults && first.isTable && t.hasStatusColumn()
		if isLikely && !w.hasRead(t.Sheet) {
			first.warn("other sheets look like tests, requirements or results, and were not read; --sheet chooses", t.Sheet)
		}
	}
}

// chooseSheets returns every sheet that has steps, or else the likeliest, and any
// traceability sheet beside them. If the likeliest has results, it is all that do.
func chooseSheets(tables []*table) []*table {
	hasSteps := func(t *table) bool {
		return t.kind == ofForms || t.kind == ofTests && t.has(fieldID, fieldTitle) && t.has(fieldSteps, fieldExpected) && t.score >= 4 && !t.hasKey("bugid", "defectid", "stepstoreproduce")
	}
	chosen := slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return !hasSteps(t) })
	if len(chosen) == 0 {
		chosen = []*table{slices.MaxFunc(tables, func(a, b *table) int { return cmp.Or(b.kind.rank-a.kind.rank, a.score-b.score) })}
	}
	if chosen[0].kind == ofResults {
		return resultSheets(tables)
	}
	for _, t := range tables {
		if t.maybeLinks && !slices.Contains(chosen, t) && (t.kind == ofLinks || t.columns[fieldID][0].key != "id") {
			t.kind = ofLinks
			chosen = append(chosen, t)
		}
	}
	return chosen
}

// resultSheets leaves out a summary or a list of bugs, whose statuses are not those of tests.
func resultSheets(tables []*table) []*table {
	isOfTests := func(t *table) bool {
		isStatus := func(s string) bool { return Status(s) != "" }
		return slices.ContainsFunc(t.columns[fieldStatus], func(c column) bool { return t.mostly(c.index, isStatus) }) &&
			(!t.guessed || t.mostly(t.columns[fieldID][0].index, namedKey.MatchString))
	}
	if !slices.ContainsFunc(tables, isOfTests) {
		return tables
	}
	return slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return !isOfTests(t) })
}

// hasStatusColumn reports whether any column holds statuses, whatever its header.
func (t *table) hasStatusColumn() bool {
	column, _ := statusColumn(t.sample)
	return column >= 0
}
