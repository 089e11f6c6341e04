package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

func (t *table) repeatsHeader(r row) bool {
	for i := range max(len(r.cells), len(t.header.cells)) {
		if !strings.EqualFold(r.cell(i), t.header.cell(i)) {
			return false
		}
	}
	return true
}

const noSteps = "no column was read as steps; if one of these holds them, name it with --column steps=NAME"

// read hands each row below the header to the reader of the table's kind.
func (t *table) read() error {
	tests := &testRows{table: t}
	results := &resultRows{table: t}
	use := [...]func(row) error{ofTests: tests.add, ofLinks: t.addLinks, ofRequirements: t.addRequirement, ofResults: results.add}[t.kind]
	for {
		r, err := t.nextRow()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if r.empty() {
			continue
		}
		if again, err := t.headerAgain(r); err != nil {
			return fmt.Errorf("%s: %w", r.place(), err)
		} else if again {
			continue
		}
		r = t.unescape(t.arrange(r))
		t.Rows++
		if err := t.checkWidth(r); err != nil {
			return fmt.Errorf("%s: %w", r.place(), err)
		}
		if err := cmp.Or(use(r), t.options.expansion.check()); err != nil {
			return fmt.Errorf("%s: %w", r.place(), err)
		}
	}
	tests.finish()
	switch {
	case t.kind == ofResults:
		return results.finish()
	case t.kind != ofTests:
	case len(t.text) == 0 && t.hasVerdicts:
		t.warn("it has statuses and no steps, and was read as tests; if it holds the results of a run, give it with --results")
	case len(t.text) == 0 && len(t.Ignored) > 0:
		t.warn(noSteps, t.Ignored...)
	case !t.has(fieldSteps) && len(t.prose) > 0:
		t.warn(noSteps, t.prose...)
	}
	return nil
}

// headerAgain reports whether a row is the header once more, as where exports were
// pasted one below another. The rows that follow have their columns in its order.
func (t *table) headerAgain(r row) (bool, error) {
	if t.repeatsHeader(r) {
		t.layout = nil
		return true, nil
	}
	known := countIf(r.cells, func(s string) bool { return s != "" && len(s) <= 2*longestHeader && t.names[strings.ToLower(trim(s))] })
	if known < 3 || len(t.marked) > 0 || 3*known < 2*r.filled() || !t.hasHeaderAt(r, fieldID) && !t.hasHeaderAt(r, fieldTitle) {
		return false, nil
	}
	layout := slices.Repeat([]int{-1}, len(t.header.cells))
	for from := range r.cells {
		to := 0
		for to < len(layout) && (layout[to] >= 0 || !strings.EqualFold(t.header.cell(to), r.cell(from))) {
			to++
		}
		if to < len(layout) {
			layout[to] = from
		} else if r.cell(from) != "" {
			return true, fmt.Errorf("a second header, with a column %.40q that %s lacks; put each table in a file or sheet of its own", r.cell(from), t.header.place())
		}
	}
	t.layout = layout
	return true, nil
}

// hasHeaderAt is true if a row has a header in the column that best gives a field,
// where a test would have its id or title.
func (t *table) hasHeaderAt(r row, field string) bool {
	if !t.has(field) || field != fieldID && t.has(fieldID) {
		return false
	}
	cell := r.cell(t.columns[field][0].index)
	return cell != "" && t.names[strings.ToLower(cell)]
}

// arrange puts a row's cells in the order of the first header.
func (t *table) arrange(r row) row {
	if t.layout == nil {
		return r
	}
	arranged := row{number: r.number, cells: make([]string, len(t.layout)), above: map[int]string{}}
	for to, from := range t.layout {
		if from >= 0 {
			arranged.cells[to] = r.cell(from)
		}
		if value, merged := r.above[from]; merged {
			arranged.above[to] = value
		}
	}
	for from := range r.cells {
		if r.cell(from) != "" && !slices.Contains(t.layout, from) {
			arranged.cells = append(arranged.cells, r.cell(from)) // for checkWidth to find
		}
	}
	return arranged
}

var escapedFormula = regexp.MustCompile(`^'[ \n]*[-=+@\t\r＝＋－＠]`)

// unescape takes away the quotes by which Winnow's own CSV keeps text from running as a formula.
func (t *table) unescape(r row) row {
	for i, cell := range r.cells {
		if t.escaped && escapedFormula.MatchString(cell) {
			r.cells[i] = cell[1:]
		}
	}
	return r
}

func (t *table) nextRow() (r row, err error) {
	switch {
	case len(t.sample) > 0:
		r, t.sample = t.sample[0], t.sample[1:]
		return r, nil
	case t.err != nil:
		return r, t.err
	}
	return t.next()
}

func (t *table) checkWidth(r row) error {
	width := len(t.header.cells)
	for i := range r.cells {
		if t.header.cell(i) != "" || r.cell(i) == "" {
			continue
		}
		if i >= width && t.separator != 0 && !t.guessed {
			return fmt.Errorf("it has %d cells, and the header has %d; a cell with %q in it must be in quotes", len(r.cells), width, t.separator)
		}
		if name := "column " + strconv.Itoa(i+1) + " (no header)"; !slices.Contains(t.Ignored, name) {
			t.Ignored = append(t.Ignored, name)
		}
	}
	if t.separator == 0 || t.guessed || len(r.cells) >= width || r.filled() == 1 || t.value(r, fieldRowType) == "1" { // Qase cuts a suite's row short
		return nil
	}
	if t.strict && len(r.cells) <= t.columns[fieldSteps][0].index {
		return fmt.Errorf("it has %d cells, and the header has %d", len(r.cells), width)
	}
	if t.header.cell(len(r.cells)) != "" {
		t.warn("rows with fewer cells than the header, whose last cells were taken to be empty", r.place())
	}
	return nil
}

// value is the first value that a row has for a field.
func (t *table) value(r row, field string) string {
	for _, c := range t.columns[field] {
		if v := r.cell(c.index); v != "" {
			return v
		}
	}
	return ""
}

// list is the values of all of a field's columns, each split.
func (t *table) list(r row, field string, split func(string) []string) (values []string) {
	for _, c := range t.columns[field] {
		value := cmp.Or(r.cell(c.index), r.above[c.index])
		if c.key == "stepsreferences" { // TestRail numbers them by step
			value = itemNumber.ReplaceAllString(value, "")
		}
		values = append(values, split(value)...)
	}
	return values
}

// priority returns a row's, or "".
func (t *table) priority(r row) string {
	value := t.value(r, fieldPriority)
	if value == "" || nothing.MatchString(value) {
		return ""
	}
	return onScale(t.columns[fieldPriority][0].key, value)
}

var safetyScale = regexp.MustCompile(`^(asil|sil|dal|safetyclass)`)

// onScale names the scale of a value such as "D", which only its header does.
func onScale(header, value string) string {
	scale := safetyScale.FindString(header)
	if scale == "" || len(value) > len("B(D)") || strings.EqualFold(value, "QM") || strings.HasPrefix(strings.ToLower(value), scale) {
		return value
	}
	return strings.Replace(strings.ToUpper(scale), "SAFETYCLASS", "Class", 1) + " " + value
}

func (t *table) addRequirement(r row) error {
	id := oneLine(t.value(r, fieldRequirements))
	if id == "" {
		t.warn("rows with no requirement id were not read", r.place())
		return nil
	}
	t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{
		ID: id, Title: oneLine(t.value(r, fieldTitle)), Text: Text(t.value(r, fieldDescription)), Priority: t.priority(r),
	})
	return nil
}

// storedAt returns the number behind a cell, if it is a workbook's and has one.
func (t *table) storedAt(r row, column int) (float64, bool) {
	if t.stored == nil {
		return 0, false
	}
	if t.layout != nil {
		column = t.layout[column]
	}
	return t.stored(r.number, column)
}

// unformat rewrites a duration that a workbook shows in an ambiguous way, as 01:45
// or 1,200, from the number that it stores.
func (t *table) unformat(r row, shown string) string {
	if !strings.ContainsAny(shown, ":,") {
		return shown
	}
	n, ok := t.storedAt(r, t.columns[fieldSeconds][0].index)
	if !ok {
		return shown
	} else if !strings.Contains(shown, ":") {
		return strconv.FormatFloat(n, 'f', -1, 64) + strings.TrimLeft(shown, "0123456789,.") // and any unit
	}
	seconds := math.Round(n*24*3600*1000) / 1000
	// Excel takes a typed 1:45 for hours, whatever was meant, so that stays a guess.
	if hours, err := Seconds(shown); err == nil && hours == seconds {
		return shown
	}
	return strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
}

// duration reads a row's seconds, and warns of each guess.
func (t *table) duration(r row) (float64, error) {
	value, style := t.value(r, fieldSeconds), t.time
	if value == "" {
		return 0, nil
	}
	header := t.columns[fieldSeconds][0].header
	value = t.unformat(r, value)
	if style.unit == 0 {
		if _, err := parseNumber(value, true); err == nil {
			t.warn(fmt.Sprintf("the column %q names no unit, so its numbers were read as seconds; add (min) or (h) to its header if they are not", header))
		}
		style.unit = 1
	}
	if style.commas && pointThousands.MatchString(value) {
		t.warn(fmt.Sprintf("in the column %q, the point in numbers such as 1.200 was read as a decimal point; remove it if it parts thousands", header), r.place())
	}
	if strings.Count(value, ":") == 1 && !strings.HasPrefix(t.Format, "Zephyr") && !strings.Contains(strings.ToLower(header), "mm") {
		t.warn(fmt.Sprintf("in the column %q, times such as 1:45 were read as %s; write 0:01:45 or 1:45:00 to be sure",
			header, map[bool]string{true: "minutes and seconds", false: "hours and minutes"}[style.minuteLead]))
	}
	if !t.strict {
		return t.seconds(style, value, r.place()), nil
	}
	seconds, err := style.seconds(value)
	if err != nil {
		return 0, fmt.Errorf("seconds: %w", err)
	}
	return seconds, nil
}
