package tables

import (
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/headers"
)

// isYes and isNo read a flag.
func isYes(cell string) bool { return cell == "1" || headers.Is(headers.Yes, cell) }

func isNo(cell string) bool { return cell == "0" || headers.Is(headers.No, cell) }

// HoldsStates reports whether the column may say that a test is retired.
func (c Column) HoldsStates() bool { return c.Field == fieldState || c.Field == FieldStatus }

// Retires reports whether a value in a column of states or statuses says that a test is no longer run.
func (c Column) Retires(value string) bool {
	switch {
	case value == "":
		return false
	case c.Role == roleActive && isNo(value), c.Role == roleRetired && isYes(value):
		return true
	}
	return headers.Is(headers.Retired, remark.ReplaceAllString(value, ""))
}

// remark is what may follow a state, as in "Obsolete - see T-9".
var remark = regexp.MustCompile(`(?s)(\s*[(（:：,;]|\s[-–—]\s).*`)

// IsClosed is true of the state in which Azure DevOps keeps a test that is no longer needed.
func IsClosed(state string) bool { return strings.EqualFold(state, "Closed") }

func (t *Table) isRetired(r Row) bool {
	for _, c := range slices.Concat(t.columns[fieldState], t.columns[FieldStatus]) {
		if c.Retires(r.Cell(c.index)) {
			t.noteState(c)
			return true
		}
	}
	return t.vendor.closes && t.Kind == OfTests && IsClosed(t.value(r, fieldState))
}

// noteState has the account say that a column of statuses was read after all.
func (t *Table) noteState(c Column) {
	if at := slices.Index(t.Ignored, c.header); at >= 0 {
		t.Ignored = slices.Delete(t.Ignored, at, at+1)
		t.Used[fieldState] = append(t.Used[fieldState], c.header)
	}
}
