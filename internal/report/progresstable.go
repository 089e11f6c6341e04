package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// table leaves out what has passed, and lists only the first of the tests that are yet to run.
func (p Progress) table(w io.Writer) error {
	const mostNotRun = 20
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	var rows []string
	notRun := 0
	for _, test := range p.Rows() {
		if test.Status == schema.NotRun {
			notRun++
		}
		if test.Status != suite.Passed && (test.Status != schema.NotRun || notRun <= mostNotRun) {
			rows = append(rows, tabbed(test.ID, Cell(test.Title, 48), StatusOf(test), test.Release, suite.Join(test.Defects), Cell(Remarks(test), 120)))
		}
	}
	if notRun > mostNotRun {
		rows = append(rows, fmt.Sprintf("and %d more that have not run", notRun-mostNotRun))
	}
	writeRows(t, "TEST\tTITLE\tSTATUS\tIN\tDEFECTS\tREMARKS", rows)
	writeRows(t, "CHANGE\tTITLE\tSTATE", unverified(p.ByState(p.Changes)))
	writeRows(t, "REQUIREMENT\tTITLE\tSTATE", unverified(p.ByState(p.Requirements)))
	rows = nil
	for _, defect := range p.Defects {
		rows = append(rows, tabbed(defect.ID, suite.Join(defect.Tests), DefectState(defect)))
	}
	writeRows(t, "DEFECT\tFOUND BY\tSTATE", rows)

	fmt.Fprintln(t, p.Headline())
	for _, line := range p.Lines() {
		fmt.Fprintf(t, "%s: %s\n", line[0], Printable(line[1]))
	}
	fmt.Fprintln(t, Printable(p.Verdict()))
	return t.Flush()
}

func tabbed(cells ...string) string {
	for i := range cells {
		cells[i] = Printable(cells[i])
	}
	return strings.TrimRight(strings.Join(cells, "\t"), "\t")
}

func writeRows(w io.Writer, header string, rows []string) {
	if len(rows) > 0 {
		fmt.Fprintf(w, "%s\n%s\n\n", header, strings.Join(rows, "\n"))
	}
}

// unverified returns the rows of the first few that are not verified.
func unverified(items []schema.RequirementProgress) []string {
	items = slices.DeleteFunc(items, func(item schema.RequirementProgress) bool { return item.State == schema.StateVerified })
	return firstRows(items, func(item schema.RequirementProgress) string {
		return tabbed(Cell(item.ID, 40), Cell(item.Title, 56), item.State)
	})
}
