package grid_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/testbed"
)

func limitsFor(file string) grid.Limits {
	expansion := &limit.Expansion{PerFile: limit.Bytes}
	expansion.AddFile(int64(len(file)))
	return grid.Limits{Expansion: expansion}
}

func open(t *testing.T, file string) *grid.Workbook {
	t.Helper()
	book, err := grid.Open([]byte(file), limitsFor(file))
	testbed.Must(t, err)
	t.Cleanup(book.Close)
	return book
}

func saved(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	testbed.Must(t, err)
	return string(content)
}

// linesOf writes each row of a sheet with "|" between its cells, and after it what merges bring down from above.
func linesOf(t *testing.T, book *grid.Workbook, sheet grid.Sheet) (lines []string) {
	t.Helper()
	rows, err := book.Rows(sheet)
	testbed.Must(t, err)
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return lines
		}
		testbed.Must(t, err)
		if !row.Empty() {
			lines = append(lines, fmt.Sprintf("%s: %s %v", row.Place(), strings.TrimRight(strings.Join(row.Cells, "|"), "|"), row.Above))
		}
	}
}

// The two files are one workbook, as LibreOffice saves it in each format.
func TestXLSAndODSGiveTheSameSheets(t *testing.T) {
	xls := open(t, saved(t, "kiln.xls"))
	ods := open(t, saved(t, "kiln.ods"))
	if xls.Format != "XLS" || ods.Format != "ODS" || len(xls.Sheets) != len(ods.Sheets) || len(xls.Sheets) < 2 {
		t.Fatalf("they are %s with %d sheets, and %s with %d", xls.Format, len(xls.Sheets), ods.Format, len(ods.Sheets))
	}
	for i, sheet := range xls.Sheets {
		other := ods.Sheets[i]
		if sheet.Name != other.Name || sheet.Hidden != other.Hidden || sheet.Hidden != (sheet.Name == "Hidden") {
			t.Errorf("sheet %d is %+v in one, and %+v in the other", i, sheet, other)
		}
		if got, want := linesOf(t, xls, sheet), linesOf(t, ods, other); len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s has\n%.200q\nand\n%.200q", sheet.Name, got, want)
		}
	}
}

func TestAnXLSX(t *testing.T) {
	book := open(t, formattest.Workbook(t,
		formattest.Sheet{
			Name:    "Tests",
			Rows:    "ID|Step|Share\nT1|Open\nhidden by the merge|Shut\n\nT2|Wait",
			Merged:  []string{"A2:A3"},
			Numbers: []formattest.Number{{Cell: "C5", Value: 0.25, Format: "0%"}},
		},
		formattest.Sheet{Name: "Old", Rows: "a", Hidden: true},
	))
	t.Run("has its sheets, hidden or not", func(t *testing.T) {
		if book.Format != "XLSX" || len(book.Sheets) != 2 || book.Sheets[0].Hidden || !book.Sheets[1].Hidden {
			t.Errorf("it is %s with %+v", book.Format, book.Sheets)
		}
	})
	t.Run("gives cells as they are shown, and merged ones as from above", func(t *testing.T) {
		want := []string{"row 1: ID|Step|Share map[]", "row 2: T1|Open map[]", "row 3: |Shut map[0:T1]", "row 5: T2|Wait|25% map[]"}
		if got := linesOf(t, book, book.Sheets[0]); !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
	})
	t.Run("gives the number behind a cell", func(t *testing.T) {
		rows, err := book.Rows(book.Sheets[0])
		testbed.Must(t, err)
		if _, isNumber := rows.Stored(2, 1); isNumber {
			t.Error("a text is a number")
		}
		if number, _ := rows.Stored(5, 2); number != 0.25 {
			t.Errorf("got %v", number)
		}
	})
}

func TestWorkbooksThatAreRefused(t *testing.T) {
	xls := saved(t, "kiln.xls")
	xlsx := formattest.Workbook(t, formattest.Sheet{Name: "S", Rows: "a"})
	for name, c := range map[string]struct {
		file     string
		unpacked int64
		want     string
	}{
		"an .xls that is cut short":    {file: xls[:len(xls)/2], want: "damaged"},
		"an .xlsx that is cut short":   {file: xlsx[:len(xlsx)/2], want: "damaged"},
		"one that unpacks to too much": {file: xlsx, unpacked: 100, want: "unpacks to more"},
	} {
		t.Run(name, func(t *testing.T) {
			limits := limitsFor(c.file)
			limits.Unpacked = c.unpacked
			_, err := grid.Open([]byte(c.file), limits)
			if !grid.IsPacked([]byte(c.file)) || err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("the error is %v; want %q", err, c.want)
			}
		})
	}
}
