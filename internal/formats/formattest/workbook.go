package formattest

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Sheet is a sheet of a fixture, with "|" between its cells.
type Sheet struct {
	Name, Rows string
	Merged     []string
	Hidden     bool
	Numbers    []Number
}

// Number is a numeric cell, and the format that it is shown in.
type Number struct {
	Cell   string
	Value  float64
	Format string
}

// Workbook returns the bytes of an .xlsx file with these sheets.
func Workbook(t testing.TB, sheets ...Sheet) string {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	must(book.SetSheetName("Sheet1", sheets[0].Name))
	for _, s := range sheets {
		_, err := book.NewSheet(s.Name)
		must(err)
		for i, line := range strings.Split(s.Rows, "\n") {
			cells := strings.Split(line, "|")
			must(book.SetSheetRow(s.Name, fmt.Sprint("A", i+1), &cells))
		}
		for _, span := range s.Merged {
			from, to, _ := strings.Cut(span, ":")
			must(book.MergeCell(s.Name, from, to))
		}
		for _, n := range s.Numbers {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &n.Format})
			must(err)
			must(book.SetCellValue(s.Name, n.Cell, n.Value))
			must(book.SetCellStyle(s.Name, n.Cell, n.Cell, style))
		}
		must(book.SetSheetVisible(s.Name, !s.Hidden))
	}
	var b bytes.Buffer
	must(book.Write(&b))
	must(book.Close())
	return b.String()
}
