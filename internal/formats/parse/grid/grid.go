// Package grid reads rows of cells from delimited text and from workbooks: .xlsx, .xls and .ods.
// It knows nothing of what the cells mean.
package grid

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Row is one row of a table.
type Row struct {
	// Number counts from 1.
	Number int
	Cells  []string
	// Above has the values of the cells that are merged with one in a row above.
	Above map[int]string
}

// Place names the row in a message.
func (r Row) Place() string { return "row " + strconv.Itoa(r.Number) }

// Cell returns a cell, trimmed. Past the row's end it is "".
func (r Row) Cell(i int) string {
	if i < len(r.Cells) {
		return Trim(r.Cells[i])
	}
	return ""
}

// Filled counts the cells that are not blank.
func (r Row) Filled() (n int) {
	for i := range r.Cells {
		if r.Cell(i) != "" {
			n++
		}
	}
	return n
}

// Empty is true of a row with nothing in it, or only the fence of text that was copied from Markdown.
func (r Row) Empty() bool {
	n := r.Filled()
	return n == 0 || n == 1 && strings.HasPrefix(r.Cell(0), "```") && !strings.Contains(r.Cell(0), "\n")
}

// Trim removes white space, and the invisible characters that copying leaves.
func Trim(s string) string {
	isVisible := func(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
	if s == "" || isVisible(s[0]) && isVisible(s[len(s)-1]) { // as nearly all of a large table's cells are
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' })
}
