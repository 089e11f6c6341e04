package results

import (
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// A result with a Sheet is the value of a row, which a later value replaces. The same value again changes nothing.

// row names one of a sheet.
type row struct{ sheet, test, class, configuration string }

func rowOf(r *suite.Result) row { return row{r.Sheet, r.Test, r.Class, r.Configuration} }

// rowValues has the values that each row has had, oldest first.
type rowValues map[row][]*suite.Result

// set takes the next result of a row, unless it changes nothing. A value that the row has had before
// is most likely from a stale copy, so only a failure can come back.
func (v rowValues) set(r *suite.Result) (isUnchanged bool) {
	had := v[rowOf(r)]
	isSame := func(old *suite.Result) bool {
		return old.Status == r.Status && old.Note == r.Note && slices.Equal(old.Defects, r.Defects)
	}
	if len(had) > 0 && isSame(had[len(had)-1]) || r.Status != suite.Failed && slices.ContainsFunc(had, isSame) {
		return true
	}
	v[rowOf(r)] = append(had, r)
	return false
}

// standingOf returns those of a row's values that count: the last, and two kinds of failure. One that only a skip or a block has
// followed still stands. One with a defect that a pass has followed was found and mended, and teaches as any other does.
func standingOf(values []*suite.Result) []*suite.Result {
	standing := []*suite.Result{values[len(values)-1]}
	ran := slices.DeleteFunc(slices.Clone(values), func(r *suite.Result) bool { return !r.Ran() })
	if len(ran) == 0 {
		return standing
	}
	last := ran[len(ran)-1]
	if last.Status == suite.Failed {
		return append(standing, last)
	}
	for _, r := range ran {
		if r.Status == suite.Failed && len(r.Defects) > 0 {
			standing = append(standing, r, last)
		}
	}
	return standing
}

// withoutReplacedRows keeps, of each row, only the values that count.
func withoutReplacedRows(reported []*suite.Result) []*suite.Result {
	rows := rowValues{}
	for _, r := range reported {
		if r.Sheet != "" {
			rows.set(r)
		}
	}
	counts := map[*suite.Result]bool{}
	for _, values := range rows {
		for _, r := range standingOf(values) {
			counts[r] = true
		}
	}
	return slices.DeleteFunc(reported, func(r *suite.Result) bool { return r.Sheet != "" && !counts[r] })
}
