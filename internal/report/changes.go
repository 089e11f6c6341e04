package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Percent writes a share. Only all is 100%.
func Percent(share float64) string {
	if share < 1 {
		share = min(share, 0.99)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Expectation is the risk in a sentence, or empty if the strategy gives none.
func (r *Report) Expectation() string {
	switch risk := r.Risk; {
	case risk == nil:
		return ""
	case risk.Low == 1:
		return "Every test is run, so no fault that the suite would find is missed."
	default:
		return fmt.Sprintf("Expect to catch %s of the faults that the whole suite would find (%s to %s). Basis: %s.",
			Percent(risk.Caught), Percent(risk.Low), Percent(risk.High), risk.Basis)
	}
}

// ChangeRow is a change, and the tests that speak to it.
type ChangeRow struct{ schema.ChangeTests }

// Gap says why no kept test speaks to the change, or is empty if one does.
func (c ChangeRow) Gap() string {
	switch {
	case len(c.Tests) > 0:
		return ""
	case c.Skipped > 0:
		return fmt.Sprintf("no kept test speaks to it (%d skipped)", c.Skipped)
	}
	return "no test speaks to it"
}

// ChangeRows returns the release's changes, first those that no kept test speaks to.
func (r *Report) ChangeRows() []ChangeRow {
	rows := make([]ChangeRow, len(r.Changes))
	for i, c := range r.Changes {
		rows[i] = ChangeRow{c}
	}
	slices.SortStableFunc(rows, func(a, b ChangeRow) int { return min(len(a.Tests), 1) - min(len(b.Tests), 1) })
	return rows
}

// Unmatched returns the ids of the changes that no kept test speaks to.
func (r *Report) Unmatched() (ids []string) {
	for _, c := range r.Changes {
		if len(c.Tests) == 0 {
			ids = append(ids, c.ID)
		}
	}
	return ids
}

// changeTable lists the first few changes, or all of them.
func (r *Report) changeTable(w io.Writer, all bool) {
	const few = 20
	const testsInACell = 3
	rows := r.ChangeRows()
	if len(rows) == 0 {
		return
	}
	fmt.Fprintln(w, "\nCHANGE\tTITLE\tKEPT TESTS THAT SPEAK TO IT")
	for i, row := range rows {
		if i == few && !all {
			fmt.Fprintf(w, "and %d more, which --explain lists\n", len(rows)-few)
			break
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", Cell(row.ID, 24), Cell(row.Title, 56), Printable(cmp.Or(row.Gap(), suite.JoinFirst(row.Tests, testsInACell))))
	}
}
