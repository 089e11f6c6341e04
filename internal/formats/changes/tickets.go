package changes

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/suite"
)

// The names that trackers give the fields of a ticket, as headers.Key writes them, best first.
var (
	ticketIDs          = strings.Fields("issuekey key ticket ticketid issue number iid workitemid id issueid sha commit hash")
	ticketTitles       = strings.Fields("summary title systemtitle subject text message change name")
	ticketTexts        = strings.Fields("text message") // these are the title where there is no other
	ticketBodies       = strings.Fields("description systemdescription body details releasenote releasenotes")
	ticketAreas        = strings.Fields("component components")
	ticketPaths        = strings.Fields("paths path files file changedfiles")
	ticketRequirements = strings.Fields("requirements requirement requirementids requirementid")
)

var errNoTicketHeader = errors.New("no row names the columns: one must be Summary, Title, Subject, Text or Description")

// ticket gives the values of the fields with a name. A tracker may repeat a column for each value.
type ticket func(name string) []string

func (t ticket) first(names []string) string {
	for _, name := range names {
		if values := plain.NonEmpty(t(name)...); len(values) > 0 {
			return values[0]
		}
	}
	return ""
}

func (t ticket) all(names []string) (values []string) {
	for _, name := range names {
		values = append(values, plain.NonEmpty(t(name)...)...)
	}
	return values
}

// change has lists as the ticket gives them.
func (t ticket) change() suite.ProductChange {
	parts := plain.NonEmpty(t.first(ticketTitles), t.first(ticketTexts), plain.Text(t.first(ticketBodies)))
	return suite.ProductChange{
		ID:           t.first(ticketIDs),
		Text:         plain.Lines(strings.Join(plain.Distinct(parts), "\n"), strings.Join(t.all(ticketAreas), ", ")),
		Paths:        t.all(ticketPaths),
		Requirements: t.all(ticketRequirements),
		Diff:         strings.Join(t("diff"), "\n"),
	}
}

// ticketColumns returns the places of each header, or nil if the row is no header.
func ticketColumns(header tables.Row) map[string][]int {
	columns := map[string][]int{}
	for i := range header.Cells {
		key := headers.Key(header.Cell(i))
		if header.Cell(i) == "#" { // as Redmine has it
			key = "id"
		}
		columns[key] = append(columns[key], i)
	}
	if !slices.ContainsFunc(slices.Concat(ticketTitles, ticketBodies), func(name string) bool { return columns[name] != nil }) {
		return nil
	}
	return columns
}

// ticketSeparator finds the one under which text starts with a header. Prose may start
// with a word such as "Summary", so unless it must be a table, that needs a column of ids too.
func ticketSeparator(text []byte, isTable bool) (separator byte, found bool) {
	widest := 0
	for _, candidate := range []byte(",;\t") {
		sample, _ := tables.Take(grid.NewSplitter(bytes.NewReader(text[:min(len(text), document.Peek)]), candidate).Next) // its last row may be cut short
		if !isTable {
			sample = sample[:min(len(sample), 1)]
		}
		at := slices.IndexFunc(sample, func(r tables.Row) bool { return ticketColumns(r) != nil })
		if at < 0 || len(sample[at].Cells) <= widest {
			continue
		}
		columns := ticketColumns(sample[at])
		if isTable || slices.ContainsFunc(ticketIDs, func(name string) bool { return columns[name] != nil }) {
			separator = candidate
			widest = len(sample[at].Cells)
		}
	}
	return separator, widest > 0
}

func (l *List) readTable(next func() (tables.Row, error)) error {
	var header tables.Row
	var columns map[string][]int
	for {
		r, err := next()
		switch {
		case errors.Is(err, io.EOF) && columns == nil:
			return errNoTicketHeader
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case r.Empty() || columns != nil && slices.Equal(r.Cells, header.Cells):
		case columns == nil:
			header = r
			columns = ticketColumns(r)
		case l.Format == "CSV" && (tables.Row{Cells: r.Cells[min(len(r.Cells), len(header.Cells)):]}).Filled() > 0:
			return fmt.Errorf("%s: has more cells than the header; a cell with the separator in it must be quoted", r.Place())
		default:
			if err := l.add(r.Place(), ticketOfRow(r, columns)); err != nil {
				return err
			}
		}
	}
}

func ticketOfRow(r tables.Row, columns map[string][]int) suite.ProductChange {
	c := ticket(func(name string) (values []string) {
		for _, i := range columns[name] {
			values = append(values, r.Cell(i))
		}
		return values
	}).change()
	c.Paths = plain.SplitLabels(strings.Join(c.Paths, "\n"))
	c.Requirements = plain.SplitLabels(strings.Join(c.Requirements, "\n"))
	return c
}

// readWorkbook reads every visible sheet that has a header.
func (l *List) readWorkbook(data []byte) error {
	expansion := &limit.Expansion{PerFile: limit.Bytes}
	expansion.AddFile(int64(len(data)))
	book, err := grid.Open(data, grid.Limits{Expansion: expansion})
	if err != nil {
		return err
	}
	defer book.Close()
	l.Format = book.Format
	var unread []string
	for _, sheet := range book.Sheets {
		if sheet.Hidden {
			continue
		}
		rows, err := book.Rows(sheet)
		if err == nil {
			err = l.readTable(rows.Next)
		}
		if errors.Is(err, errNoTicketHeader) {
			unread = append(unread, sheet.Name)
		} else if err != nil {
			return fmt.Errorf("sheet %q: %w", sheet.Name, err)
		}
	}
	if len(unread) > 0 && len(l.Changes) == 0 {
		return errNoTicketHeader
	} else if len(unread) > 0 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("sheets with no header of tickets were not read: %q", unread))
	}
	return nil
}
