package markdown

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
)

// People write tables that Markdown ends early or cuts short, with no error.

// usualColumns is how many cells of a row cost no more than its bytes do.
const usualColumns = 50

var gapLine = regexp.MustCompile(`^\s*(<!--.*-->\s*)?$`)

// mendTables puts an empty row in the place of each blank line or comment between two rows of a table.
// It warns of the rows that may not have the cells that were meant.
func (m *markdownReader) mendTables(text []byte) []byte {
	lines := bytes.Split(text, []byte("\n"))
	for at := 1; at < len(lines); at++ {
		if TableRule.Match(lines[at]) && isBarred(lines[at-1]) {
			const cellBytes = 100 // the parser fills each row up to the width of the header
			last := m.mendRows(lines, at)
			m.Options.Expansion.Add((last - at) * max(0, countCells(lines[at])-usualColumns) * cellBytes)
			at = last
		}
	}
	return bytes.Join(lines, []byte("\n"))
}

// mendRows takes the place of a table's rule, and returns that of its last row.
func (m *markdownReader) mendRows(lines [][]byte, rule int) (last int) {
	for last = rule; ; {
		rest := lines[last+1:]
		gap := slices.IndexFunc(rest, func(line []byte) bool { return !gapLine.Match(line) })
		if gap < 0 || gap+1 < len(rest) && TableRule.Match(rest[gap+1]) {
			return last
		}
		next := rest[gap]
		if !isBarred(next) && (gap > 0 || !bytes.Contains(next, []byte("|"))) {
			return last
		}
		for i := range gap {
			rest[i] = []byte("| |")
		}
		last += gap + 1
		if !isBarred(next) || countCells(next) > countCells(lines[rule]) {
			m.Warn("rows of a table that are wrapped, or have more cells than its header, may be misread", fmt.Sprintf("line %d", last+1))
		}
	}
}

func isBarred(line []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(line), []byte("|")) }

// countCells leaves out empty ones at the end.
func countCells(line []byte) int {
	inner := bytes.TrimRight(bytes.TrimPrefix(bytes.TrimSpace(line), []byte("|")), "| \t")
	return 1 + bytes.Count(inner, []byte("|")) - bytes.Count(inner, []byte(`\|`))
}
