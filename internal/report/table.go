package report

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/winnow/winnow/internal/suite"
)

func (r *Report) table(w io.Writer, explain bool) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	r.keptTable(t)
	if explain && len(r.Dropped) > 0 {
		r.droppedTable(t)
	}
	r.changeTable(t, explain)
	fmt.Fprintln(t)
	for _, line := range []string{r.Headline(), r.Skips(), r.Expectation(), r.Approved(), r.Superseded()} {
		if line != "" {
			fmt.Fprintln(t, Printable(line))
		}
	}
	for _, list := range r.GapLists() {
		if len(list.Gaps) > 0 && (explain || !list.IsMinor) {
			fmt.Fprintf(t, "%s: %s\n", list.Many, Printable(suite.Join(list.IDs())))
		}
	}
	return t.Flush()
}

// keptTable lists the tests to run, shard by shard if there are any.
func (r *Report) keptTable(w io.Writer) {
	for i, list := range r.Lists() {
		if i > 0 {
			fmt.Fprintln(w)
		}
		if list.Name != "" {
			fmt.Fprintf(w, "%s: %s\n", list.Name, list.Size)
		}
		fmt.Fprintln(w, "#\tID\tTITLE\tWHY")
		for i, k := range list.Kept {
			fmt.Fprintf(w, "%d\t%s\t%s\t%s\n", i+1, Printable(k.ID), Cell(r.tests[k.ID].Title, 56), Cell(k.Detail, 80))
		}
	}
}

func (r *Report) droppedTable(w io.Writer) {
	fmt.Fprintln(w, "\nDROPPED, RISKIEST FIRST\tWHY\tSIMILARITY\tWORDS THAT ONLY IT HAS")
	for _, d := range r.Differences(r.Dropped) {
		fmt.Fprintf(w, "%s\t%s\t%.2f\t%s\n", Printable(d.ID), Cell(Why(d), 80), d.Similarity, Cell(OwnWords(d), 60))
	}
}
