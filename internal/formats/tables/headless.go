package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// guess is what the values say of a table of results that has no header, or none that is known.
type guess struct {
	header Row
	rows   []Row
	// byIDs is true if its tests are named by ids. Else it is too like other text to be taken for results unasked.
	byIDs bool
}

// guessHeader needs a column of statuses, and one of tests.
func guessHeader(sample []Row) (g guess, ok bool) {
	status, first := statusColumn(sample)
	if status < 0 {
		return g, false
	}
	t := Table{Sample: sample[first:]}
	width := 0
	for _, r := range t.Sample {
		width = max(width, len(r.Cells))
	}
	g = guess{rows: t.Sample, header: Row{Cells: make([]string, width)}}
	g.header.Cells[status] = FieldStatus
	name := func(field string, so func(string) bool) bool {
		for i := range g.header.Cells {
			if g.header.Cells[i] == "" && 2*len(t.Sampled(i)) > len(t.Sample) && t.mostly(i, so) {
				g.header.Cells[i] = field
				return true
			}
		}
		return false
	}
	name(fieldDate, isWrittenDate)
	name(fieldConfiguration, plain.PlatformWord.MatchString)
	g.byIDs = name(FieldID, plain.IsNamedID)
	// A row above with an id is no title, but a result whose status is odd.
	for g.byIDs && first > 0 && plain.IsNamedID(sample[first-1].Cell(slices.Index(g.header.Cells, FieldID))) {
		first--
		g.rows = sample[first:]
	}
	isName := func(s string) bool { return plain.Status(s) == "" }
	return g, g.byIDs || name(FieldID, isName)
}

// statusColumn returns the one column that holds statuses from some row on, and that row. It is -1 if there is none, or several.
func statusColumn(sample []Row) (column, first int) {
	const widest = 200
	column = -1
	for i := range widest {
		from := slices.IndexFunc(sample, func(r Row) bool { return plain.Status(r.Cell(i)) != "" && r.Filled() > 1 })
		if from < 0 {
			continue
		}
		t := Table{Sample: sample[from:]}
		if !t.holdsStatuses(i) || 2*len(t.Sampled(i)) <= len(t.Sample) {
			continue
		}
		if column >= 0 {
			return -1, 0
		}
		column = i
		first = from
	}
	return column, first
}

// headless returns the table that a guess makes, and says what was guessed.
func (t Table) headless(g guess) *Table {
	t.Options.Results = true
	t.Options.Columns = nil
	t.Warnings = document.Warnings{}
	var parts []string
	for i, field := range g.header.Cells {
		if field != "" {
			parts = append(parts, fmt.Sprintf("column %d as the %s", i+1, field))
		}
	}
	t.Warn(fmt.Sprintf("it has no header that is known, so it was read as results from %s on: %s, and no other", g.rows[0].Place(), strings.Join(parts, ", ")))
	made := t.below(g.header, g.rows)
	made.guessed = true
	return made
}
