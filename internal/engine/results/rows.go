package results

import (
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// A result with a Sheet is the value of a row, which a later value replaces. The same value again changes nothing.

// row names one of a sheet.
type row struct{ sheet, test, class, configuration string }

func rowOf(r *suite.Result) row { return row{r.Sheet, r.Test, r.Class, r.Configuration} }

// rowValues has the result that gave each row the value which it has.
type rowValues map[row]*suite.Result

// set takes the next result of a row, and reports whether the row had that value already.
func (v rowValues) set(r *suite.Result) (isUnchanged bool) {
	old := v[rowOf(r)]
	if old != nil && old.Status == r.Status && old.Note == r.Note && slices.Equal(old.Defects, r.Defects) {
		return true
	}
	v[rowOf(r)] = r
	return false
}

// withoutReplacedRows keeps the last value of each row. A failure with a defect also stays if
// that value is a pass, since the defect was then found and mended, and teaches as any other does.
func withoutReplacedRows(reported []*suite.Result) []*suite.Result {
	values := rowValues{}
	reported = slices.DeleteFunc(reported, func(r *suite.Result) bool { return r.Sheet != "" && values.set(r) })
	return slices.DeleteFunc(reported, func(r *suite.Result) bool {
		if r.Sheet == "" || values[rowOf(r)] == r {
			return false
		}
		wasMended := r.Status == suite.Failed && len(r.Defects) > 0 && values[rowOf(r)].Status == suite.Passed
		return !wasMended
	})
}
