package report

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// table lists the first few findings of each kind, and the folders that save most.
func (r Review) table(w io.Writer) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, list := range r.Lists() {
		writeRows(t, strings.ToUpper(list.Name)+"\tTITLE\tWHAT TO DO\tSAVES", firstRows(list.Findings, func(f schema.Finding) string {
			return tabbed(f.ID, Cell(r.Title(f), 48), Printable(r.Advice(f)), saving(f.Seconds))
		}))
	}
	writeRows(t, "FOLDER\tFINDINGS\tCAN GO\tSAVES", firstRows(r.Folders, func(f schema.Folder) string {
		return tabbed(Cell(cmp.Or(f.Name, "(none)"), 60), strconv.Itoa(f.Findings), strconv.Itoa(f.Removable), saving(f.Seconds))
	}))
	fmt.Fprintln(t, r.Headline())
	return t.Flush()
}

func saving(seconds float64) string {
	if seconds == 0 {
		return "-"
	}
	return suite.FormatSeconds(seconds)
}

// firstRows returns the rows of the first few items, and counts the rest.
func firstRows[T any](items []T, rowOf func(T) string) (rows []string) {
	const most = 20
	for _, item := range items[:min(len(items), most)] {
		rows = append(rows, rowOf(item))
	}
	if len(items) > most {
		rows = append(rows, fmt.Sprintf("and %d more", len(items)-most))
	}
	return rows
}
