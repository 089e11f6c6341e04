package tables

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// IsAmongSheets compares names as a spreadsheet program does, whatever their case.
func IsAmongSheets(sheets []string, sheet string) bool {
	return slices.ContainsFunc(sheets, func(s string) bool { return strings.EqualFold(plain.Trim(s), plain.Trim(sheet)) })
}

// sheetReader reads the sheets of one workbook.
type sheetReader struct {
	name    string
	book    *grid.Workbook
	options document.Options

	// tables can be read as they are. refusals says why each other sheet cannot, and refused has those that are not empty.
	tables   []*Table
	refused  []*Table
	refusals map[string]error
	sources  []*document.Document
}

// ReadWorkbook reads those of the named sheets that a workbook has. If it has none it chooses.
func ReadWorkbook(name string, book *grid.Workbook, options document.Options) ([]*document.Document, error) {
	w := &sheetReader{name: name, book: book, options: options, refusals: map[string]error{}}
	var all []string
	for _, sheet := range book.Sheets {
		all = append(all, sheet.Name)
	}
	*options.SheetsFound = append(*options.SheetsFound, all...)
	named := slices.DeleteFunc(slices.Clone(all), func(sheet string) bool { return !IsAmongSheets(options.Sheets, sheet) })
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
		const mostNamed = 20
		named = all[:min(len(all), mostNamed)]
		return nil, errors.Join(fmt.Errorf("no sheet can be read; choose one of %.60q %s", named, options.With("--sheet")), w.refusalsOf(named))
	}
	w.accountForOthers(all)
	return w.sources, nil
}

func (w *sheetReader) open(sheet grid.Sheet) error {
	rows, err := w.book.Rows(sheet)
	if err != nil {
		return err
	}
	doc := document.New(w.name, w.options)
	doc.Sheet = sheet.Name
	doc.Format = w.book.Format
	t, err := OpenTable(doc, rows.Next, 0)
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
	return slices.ContainsFunc(w.sources, func(doc *document.Document) bool { return doc.Sheet == sheet })
}

// read reads the sheets of tests or results, and then those that list their requirements.
func (w *sheetReader) read(areNamed bool) error {
	if slices.ContainsFunc(slices.Concat(w.tables, w.refused), (*Table).isOurRecord) {
		return fmt.Errorf("%w: it is the record of a release's progress; results are entered in the workbook of its plan", document.ErrUnknownFormat)
	}
	if !areNamed && slices.ContainsFunc(w.tables, (*Table).isOurPlan) {
		return w.readOurs()
	}
	chosen := slices.DeleteFunc(slices.Clone(w.tables), (*Table).isNamedForRequirements)
	if len(chosen) == 0 {
		chosen = w.tables
	}
	if !areNamed && len(chosen) > 0 {
		chosen = chooseSheets(chosen)
	}
	if err := w.readAll(chosen); err != nil || len(chosen) > 0 && chosen[0].Kind == ofResults {
		return err
	}
	if err := w.readAll(w.requirementSheets()); err != nil || !areNamed {
		return err
	}
	return w.readAll(w.tables)
}

// readOurs reads a workbook that Winnow wrote. Its other sheets only repeat that of its tests. What goes to a project is its results alone.
func (w *sheetReader) readOurs() error {
	at := slices.IndexFunc(w.tables, (*Table).isOurAnswer)
	w.refused = nil
	switch {
	case w.options.ForProject || w.options.Results:
		w.tables = slices.DeleteFunc(w.tables, func(t *Table) bool { return !t.isFilledIn })
	case at >= 0:
		w.tables = w.tables[at : at+1]
	}
	if len(w.tables) == 0 {
		return fmt.Errorf("it is a plan with no column of results; add one named result, or choose its sheet Tests %s to send those", w.options.With("--sheet"))
	}
	return w.readAll(w.tables)
}

// readAll passes over those that have been read.
func (w *sheetReader) readAll(tables []*Table) error {
	for _, t := range tables {
		if w.hasRead(t.Sheet) {
			continue
		}
		if err := t.Read(); err != nil {
			return fmt.Errorf("sheet %q: %w", t.Sheet, err)
		}
		w.sources = append(w.sources, t.Document)
	}
	return nil
}

// isNamedForRequirements is true of a sheet that may have ids, titles and criteria, and still no tests.
func (t *Table) isNamedForRequirements() bool {
	return headers.Is(headers.RequirementsSheet, t.Sheet) && t.Kind == OfTests && (!t.Has(FieldSteps) || t.infersAll) && !t.namesTests()
}

func (w *sheetReader) requirementSheets() (lists []*Table) {
	linked := document.LinkedBy(w.sources)
	for _, t := range slices.Concat(w.tables, w.refused) {
		switch {
		case w.hasRead(t.Sheet) || t.Kind == ofResults:
		case t.Kind == ofRequirements:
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
		isLikely := t.Score >= 3 || headers.Is(headers.RequirementsSheet, t.Sheet) || t.Kind == ofResults && first.IsTable && t.hasStatusColumn()
		if isLikely && !w.hasRead(t.Sheet) {
			first.Warn("other sheets look like tests, requirements or results, and were not read; choose "+w.options.With("--sheet"), t.Sheet)
		}
	}
}

// chooseSheets returns every sheet that has steps, or else the likeliest, and any
// traceability sheet beside them. If the likeliest has results, it is all that do.
func chooseSheets(tables []*Table) []*Table {
	hasSteps := func(t *Table) bool {
		const goodHeader = 4
		hasTests := t.Kind == OfTests && t.Has(FieldID, FieldTitle) && t.Has(FieldSteps, FieldExpected) && (t.Score >= goodHeader || t.infersAll)
		return t.Kind == ofForms || hasTests && !t.listsBugs()
	}
	chosen := slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return !hasSteps(t) })
	// Steps to reproduce are a bug's, unless the sheet names tests or none does.
	isOfBugs := func(t *Table) bool { return t.hasKey("stepstoreproduce") && !t.namesTests() }
	if slices.ContainsFunc(chosen, func(t *Table) bool { return !isOfBugs(t) }) {
		chosen = slices.DeleteFunc(chosen, isOfBugs)
	}
	chosen = WithoutAsides(chosen, false)
	if len(chosen) == 0 {
		chosen = []*Table{slices.MaxFunc(tables, func(a, b *Table) int { return cmp.Or(b.Kind.rank-a.Kind.rank, a.Score-b.Score) })}
	}
	if chosen[0].Kind == ofResults {
		return resultSheets(tables)
	}
	for _, t := range tables {
		if t.MaybeLinks && !slices.Contains(chosen, t) && (t.Kind == ofLinks || t.columns[FieldID][0].Key != "id") {
			t.Kind = ofLinks
			chosen = append(chosen, t)
		}
	}
	return chosen
}

// resultSheets leaves out a summary or a list of bugs, whose statuses are not those of tests.
func resultSheets(tables []*Table) []*Table {
	isOfTests := func(t *Table) bool {
		return slices.ContainsFunc(t.columns[FieldStatus], func(c Column) bool { return t.mostly(c.index, isOutcome) }) &&
			(!t.guessed || t.mostly(t.columns[FieldID][0].index, plain.NamedKey.MatchString))
	}
	if !slices.ContainsFunc(tables, isOfTests) {
		return tables
	}
	return slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return !isOfTests(t) })
}

// hasStatusColumn reports whether any column holds statuses, whatever its header.
func (t *Table) hasStatusColumn() bool {
	column, _ := statusColumn(t.Sample)
	return column >= 0
}
