package tables

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

func (t *Table) repeatsHeader(r Row) bool {
	for i := range max(len(r.Cells), len(t.Header.Cells)) {
		if !strings.EqualFold(r.Cell(i), t.Header.Cell(i)) {
			return false
		}
	}
	return true
}

// Read hands each row below the header to the reader of the table's layout.
func (t *Table) Read() error {
	t.warnOfInferred()
	reader := t.newRowReader()
	for {
		r, err := t.nextRow()
		if errors.Is(err, io.EOF) {
			return reader.finish()
		} else if err != nil {
			return err
		}
		if err := t.readRow(r, reader); err != nil {
			return fmt.Errorf("%s: %w", r.Place(), err)
		}
	}
}

func (t *Table) readRow(r Row, reader rowReader) error {
	if r.Empty() {
		return nil
	}
	if t.isHeadless {
		t.Rows++
		return reader.add(r)
	}
	again, err := t.headerAgain(r)
	if again || err != nil {
		return err
	}
	r = t.unescape(t.arrange(r))
	t.Rows++
	if err := t.checkWidth(r); err != nil {
		return err
	}
	return cmp.Or(reader.add(r), t.Options.Expansion.Check())
}

// headerAgain reports whether a row is the header once more, as where exports were
// pasted one below another. The rows that follow have their columns in its order.
func (t *Table) headerAgain(r Row) (bool, error) {
	if t.repeatsHeader(r) {
		t.order = nil
		return true, nil
	}
	known := plain.CountIf(r.Cells, func(s string) bool {
		return s != "" && len(s) <= 2*longestHeader && t.names[strings.ToLower(plain.Trim(s))]
	})
	if known < 3 || len(t.marked) > 0 || 3*known < 2*r.Filled() || !t.hasHeaderAt(r, FieldID) && !t.hasHeaderAt(r, FieldTitle) {
		return false, nil
	}
	order := slices.Repeat([]int{-1}, len(t.Header.Cells))
	for from := range r.Cells {
		to := 0
		for to < len(order) && (order[to] >= 0 || !strings.EqualFold(t.Header.Cell(to), r.Cell(from))) {
			to++
		}
		if to < len(order) {
			order[to] = from
		} else if r.Cell(from) != "" {
			return true, fmt.Errorf("a second header, with a column %.40q that %s lacks; put each table in a file or sheet of its own", r.Cell(from), t.Header.Place())
		}
	}
	t.order = order
	return true, nil
}

// hasHeaderAt is true if a row has a header in the column that best gives a field,
// where a test would have its id or title.
func (t *Table) hasHeaderAt(r Row, field string) bool {
	if !t.Has(field) || field != FieldID && t.Has(FieldID) {
		return false
	}
	cell := r.Cell(t.columns[field][0].index)
	return cell != "" && t.names[strings.ToLower(cell)]
}

// arrange puts a row's cells in the order of the first header.
func (t *Table) arrange(r Row) Row {
	if t.order == nil {
		return r
	}
	arranged := Row{Number: r.Number, Cells: make([]string, len(t.order)), Above: map[int]string{}}
	for to, from := range t.order {
		if from >= 0 {
			arranged.Cells[to] = r.Cell(from)
		}
		if value, merged := r.Above[from]; merged {
			arranged.Above[to] = value
		}
	}
	for from := range r.Cells {
		if r.Cell(from) != "" && !slices.Contains(t.order, from) {
			arranged.Cells = append(arranged.Cells, r.Cell(from)) // for checkWidth to find
		}
	}
	return arranged
}

var escapedFormula = regexp.MustCompile(`^'[ \n]*[-=+@\t\r＝＋－＠]`)

// unescape takes away the quotes by which Winnow's own CSV keeps text from running as a formula.
func (t *Table) unescape(r Row) Row {
	for i, cell := range r.Cells {
		if t.escaped && escapedFormula.MatchString(cell) {
			r.Cells[i] = cell[1:]
		}
	}
	return r
}

func (t *Table) nextRow() (r Row, err error) {
	switch {
	case len(t.Sample) > 0:
		r, t.Sample = t.Sample[0], t.Sample[1:]
		return r, nil
	case t.err != nil:
		return r, t.err
	}
	return t.next()
}

func (t *Table) checkWidth(r Row) error {
	width := len(t.Header.Cells)
	for i := range r.Cells {
		if t.Header.Cell(i) != "" || r.Cell(i) == "" {
			continue
		}
		if i >= width && t.separator != 0 && !t.guessed {
			return fmt.Errorf("it has %d cells, and the header has %d; a cell with %q in it must be in quotes", len(r.Cells), width, t.separator)
		}
		name := t.nameOf(i)
		if !slices.Contains(t.Ignored, name) {
			t.Ignored = append(t.Ignored, name)
			t.unread = append(t.unread, i)
		}
	}
	if t.separator == 0 || t.guessed || len(r.Cells) >= width || r.Filled() == 1 || t.value(r, FieldRowType) == "1" { // Qase cuts a suite's row short
		return nil
	}
	if t.Strict && len(r.Cells) <= t.columns[FieldSteps][0].index {
		return fmt.Errorf("it has %d cells, and the header has %d", len(r.Cells), width)
	}
	if t.Header.Cell(len(r.Cells)) != "" {
		t.Warn("rows with fewer cells than the header, whose last cells were taken to be empty", r.Place())
	}
	return nil
}

// nameOf names a column in a message.
func (t *Table) nameOf(column int) string {
	return cmp.Or(plain.OneLine(t.Header.Cell(column)), "column "+strconv.Itoa(column+1)+" (no header)")
}

// value is the first value that a row has for a field.
func (t *Table) value(r Row, field string) string {
	for _, c := range t.columns[field] {
		if v := r.Cell(c.index); v != "" {
			return v
		}
	}
	return ""
}

// stamp is the digest of a parent, which Doorstop keeps with a link to it.
var stamp = regexp.MustCompile(`: ?[^\s,;]*`)

// list is the values of all of a field's columns, each split.
func (t *Table) list(r Row, field string, split func(string) []string) (values []string) {
	for _, c := range t.columns[field] {
		value := cmp.Or(r.Cell(c.index), r.Above[c.index])
		if c.Key == "stepsreferences" { // TestRail numbers them by step
			value = itemNumber.ReplaceAllString(value, "")
		}
		if field == FieldRequirements && t.vendor.linksToParents {
			value = stamp.ReplaceAllString(value, "")
		}
		values = append(values, split(value)...)
	}
	return values
}

// priority returns a row's, or "".
func (t *Table) priority(r Row) string {
	value := t.value(r, FieldPriority)
	if value == "" || plain.Nothing.MatchString(value) {
		return ""
	}
	return plain.OnScale(t.columns[FieldPriority][0].Key, value)
}
