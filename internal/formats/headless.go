package formats

import (
	"fmt"
	"slices"
	"strings"
)

// guess is what the values say of a table of results that has no header, or none that is known.
type guess struct {
	header row
	rows   []row
	// byIDs is true if its tests are named by ids. Else it is too like other text to be taken for results unasked.
	byIDs bool
}

// guessHeader needs a column of statuses, and one of tests.
func guessHeader(sample []row) (g guess, ok bool) {
	status, first := statusColumn(sample)
	if status < 0 {
		return g, false
	}
	t := table{sample: sample[first:]}
	width := 0
	for _, r := range t.sample {
		width = max(width, len(r.Cells))
	}
	g = guess{rows: t.sample, header: row{Cells: make([]string, width)}}
	g.header.Cells[status] = fieldStatus
	name := func(field string, so func(string) bool) bool {
		for i := range g.header.Cells {
			if g.header.Cells[i] == "" && 2*len(t.sampled(i)) > len(t.sample) && t.mostly(i, so) {
				g.header.Cells[i] = field
				return true
			}
		}
		return false
	}
	name(fieldDate, isWrittenDate)
	name(fieldConfiguration, platformWord.MatchString)
	g.byIDs = name(fieldID, isNamedID)
	// A row above with an id is no title, but a result whose status is odd.
	for g.byIDs && first > 0 && isNamedID(sample[first-1].Cell(slices.Index(g.header.Cells, fieldID))) {
		first--
		g.rows = sample[first:]
	}
	isName := func(s string) bool { return Status(s) == "" }
	return g, g.byIDs || name(fieldID, isName)
}

// statusColumn returns the one column that holds statuses from some row on, and that row. It is -1 if there is none, or several.
func statusColumn(sample []row) (column, first int) {
	const widest = 200
	column = -1
	for i := range widest {
		from := slices.IndexFunc(sample, func(r row) bool { return Status(r.Cell(i)) != "" && r.Filled() > 1 })
		if from < 0 {
			continue
		}
		t := table{sample: sample[from:]}
		if !t.holdsStatuses(i) || 2*len(t.sampled(i)) <= len(t.sample) {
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
func (t table) headless(g guess) *table {
	t.options.Results = true
	t.options.Columns = nil
	t.warnings = warningList{}
	var parts []string
	for i, field := range g.header.Cells {
		if field != "" {
			parts = append(parts, fmt.Sprintf("column %d as the %s", i+1, field))
		}
	}
	t.warn(fmt.Sprintf("it has no header that is known, so it was read as results from %s on: %s, and no other", g.rows[0].Place(), strings.Join(parts, ", ")))
	made := t.below(g.header, g.rows)
	made.guessed = true
	return made
}
