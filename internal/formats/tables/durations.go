package tables

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// storedAt returns the number behind a cell, if it is a workbook's and has one.
func (t *Table) storedAt(r Row, column int) (float64, bool) {
	if t.stored == nil {
		return 0, false
	}
	if t.order != nil {
		column = t.order[column]
	}
	return t.stored(r.Number, column)
}

// unformat rewrites a duration that a workbook shows in an ambiguous way, as 01:45
// or 1,200, from the number that it stores.
func (t *Table) unformat(r Row, shown string) string {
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
	if hours, err := plain.Seconds(shown); err == nil && hours == seconds {
		return shown
	}
	return strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
}

// duration reads a row's seconds, and warns of each guess.
func (t *Table) duration(r Row) (float64, error) {
	value, style := t.value(r, fieldSeconds), t.time
	if value == "" {
		return 0, nil
	}
	header := t.columns[fieldSeconds][0].header
	value = t.unformat(r, value)
	if style.Unit == 0 {
		if _, err := plain.ParseNumber(value, true); err == nil {
			t.Warn(fmt.Sprintf("the column %q names no unit, so its numbers were read as seconds; add (min) or (h) to its header if they are not", header))
		}
		style.Unit = 1
	}
	if style.Commas && !style.Points && plain.PointThousands.MatchString(value) {
		t.Warn(fmt.Sprintf("in the column %q, the point in numbers such as 1.200 was read as a decimal point; remove it if it parts thousands", header), r.Place())
	}
	if strings.Count(value, ":") == 1 && t.vendor.name != "Zephyr" && !strings.Contains(strings.ToLower(header), "mm") {
		readAs := "hours and minutes"
		if style.MinuteLead {
			readAs = "minutes and seconds"
		}
		t.Warn(fmt.Sprintf("in the column %q, times such as 1:45 were read as %s; write 0:01:45 or 1:45:00 to be sure", header, readAs))
	}
	if !t.Strict {
		return t.Seconds(style, value, r.Place()), nil
	}
	seconds, err := style.Seconds(value)
	if err != nil {
		return 0, fmt.Errorf("seconds: %w", err)
	}
	return seconds, nil
}
