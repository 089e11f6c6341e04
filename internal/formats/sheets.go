package formats

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

func isAmongSheets(sheets []string, sheet string) bool {
	return slices.ContainsFunc(sheets, func(s string) bool { return strings.EqualFold(trim(s), trim(sheet)) })
}

// checkSheets refuses the name of a sheet that no workbook had. One workbook may have the tests, and another their results.
func (o *Options) checkSheets() error {
	for _, sheet := range o.Sheets {
		if len(*o.SheetsFound) > 0 && !isAmongSheets(*o.SheetsFound, sheet) {
			return fmt.Errorf("--sheet: there is no sheet %q; there are %q", sheet, *o.SheetsFound)
		}
	}
	return nil
}

// sheetReader opens the sheets of one workbook.
type sheetReader struct {
	name    string
	book    *excelize.File
	archive *zip.Reader
	options Options

	opened []*sheetRows
	// refused has the tables that cannot be read, and refusals says why of every such sheet.
	tables   []*table
	refused  []*table
	refusals []string
}

// readWorkbook reads those of the named sheets that a workbook has. If it has none it chooses.
func readWorkbook(name string, data []byte, archive *zip.Reader, options Options) ([]*source, error) {
	book, err := openWorkbook(data, archive, options.expansion)
	if err != nil {
		return nil, err
	}
	w := &sheetReader{name: name, book: book, archive: archive, options: options}
	defer w.close()
	all := book.GetSheetList()
	*options.SheetsFound = append(*options.SheetsFound, all...)
	named := slices.DeleteFunc(slices.Clone(all), func(sheet string) bool { return !isAmongSheets(options.Sheets, sheet) })
	for _, sheet := range all {
		visible, _ := book.GetSheetVisible(sheet)
		if slices.Contains(named, sheet) || len(named) == 0 && visible {
			if err := w.open(sheet); err != nil {
				return nil, fmt.Errorf("sheet %q: %w", sheet, err)
			}
		}
	}
	switch {
	case len(named) > 0 && len(w.refusals) > 0:
		return nil, errors.New(w.refusals[0])
	case len(w.tables) == 0:
		return nil, fmt.Errorf("no sheet can be read; choose one of %q with --sheet.\n%s", all, strings.Join(w.refusals, "\n"))
	case len(named) > 0:
		return w.read(w.tables, all)
	}
	// The other sheets of Winnow's own workbook only repeat that of its tests.
	if at := slices.IndexFunc(w.tables, (*table).isOurAnswer); at >= 0 && w.tables[at].kind != ofResults {
		w.tables = w.tables[at : at+1]
		w.refused = nil
	}
	return w.read(chooseSheets(w.tables), all)
}

func (w *sheetReader) close() {
	for _, rows := range w.opened {
		rows.close()
	}
	_ = w.book.Close() // it was only read
}

func (w *sheetReader) open(sheet string) error {
	rows, err := openSheet(w.book, w.archive, sheet)
	if err != nil {
		return err
	}
	w.opened = append(w.opened, rows)
	rows.expansion = w.options.expansion
	s := newSource(w.name, w.options)
	s.Sheet = sheet
	s.Format = "XLSX"
	t, err := s.openTable(rows.next, 0)
	if err != nil {
		w.refusals = append(w.refusals, fmt.Sprintf("sheet %q: %v", sheet, err))
		if t != nil {
			w.refused = append(w.refused, t)
		}
		return nil
	}
	t.stored = rows.stored
	if properties, err := w.book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		t.firstDay = 1462
	}
	w.tables = append(w.tables, t)
	return nil
}

// read reads the chosen tables, and gives an account of the other sheets.
func (w *sheetReader) read(chosen []*table, unread []string) (sources []*source, err error) {
	for _, t := range chosen {
		if err := t.read(); err != nil {
			return nil, fmt.Errorf("sheet %q: %w", t.Sheet, err)
		}
		sources = append(sources, t.source)
		unread = slices.DeleteFunc(unread, func(sheet string) bool { return sheet == t.Sheet })
	}
	if len(unread) > 0 {
		sources[0].Notes = append(sources[0].Notes, fmt.Sprintf("sheets not read: %q", unread))
	}
	for _, t := range slices.Concat(w.tables, w.refused) {
		if !slices.Contains(chosen, t) && (t.score >= 3 || t.kind == ofResults && chosen[0].kind == ofResults && t.hasStatusColumn()) {
			sources[0].warn("other sheets look like tests, requirements or results, and were not read; --sheet chooses", t.Sheet)
		}
	}
	return sources, nil
}

// chooseSheets returns every sheet that has steps, or else the likeliest, and any
// traceability sheet beside them. If the likeliest has results, it is all that do.
func chooseSheets(tables []*table) []*table {
	hasSteps := func(t *table) bool {
		return t.kind == ofTests && t.has(fieldID, fieldTitle) && t.has(fieldSteps, fieldExpected) && t.score >= 4 && !t.hasKey("bugid", "defectid", "stepstoreproduce")
	}
	chosen := slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return !hasSteps(t) })
	if len(chosen) == 0 {
		chosen = []*table{slices.MaxFunc(tables, func(a, b *table) int { return cmp.Or(b.kind-a.kind, a.score-b.score) })}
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
