package formats

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// trial is one import, and all that a user should see of it.
type trial struct {
	name string
	// file is read after those in beside.
	file    string
	beside  []string
	options Options

	// want has a line for each test, requirement defined and result, as describe writes them.
	want []string
	// format is that of file, if it is not "".
	format string
	// warns has a part of each warning, and fails parts of the error.
	warns, fails []string
}

func describe(x *Import) (lines []string) {
	seconds := func(s float64) string {
		if s == 0 {
			return ""
		}
		return fmt.Sprintf(" %gs", s)
	}
	for _, t := range x.Tests {
		lines = append(lines, fmt.Sprintf("%s|%s|%s|%s%s", t.ID, t.Title, strings.ReplaceAll(t.Steps, "\n", "/"), strings.Join(t.Requirements, ";"), seconds(t.Seconds)))
	}
	for _, r := range x.Requirements {
		lines = append(lines, fmt.Sprintf("requirement %s|%s|%s", r.ID, r.Title, r.Text))
	}
	for _, r := range x.Results {
		lines = append(lines, fmt.Sprintf("result %s|%s|%s%s", r.Test, r.Status, strings.Join(r.Defects, ";"), seconds(r.Seconds)))
	}
	return lines
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func runTrials(t *testing.T, trials []trial) {
	for _, c := range trials {
		t.Run(c.name, func(t *testing.T) {
			var paths []string
			for _, content := range c.beside {
				paths = append(paths, writeFile(t, filepath.Join(t.TempDir(), "export"), content))
			}
			x, err := Read(append(paths, "-"), strings.NewReader(c.file), c.options)
			if (err != nil) != (c.fails != nil) {
				t.Fatalf("the error is %v; want %q", err, c.fails)
			}
			for _, part := range c.fails {
				if !strings.Contains(err.Error(), part) {
					t.Errorf("the error %q lacks %q", err, part)
				}
			}
			if err == nil {
				c.check(t, x)
			}
		})
	}
}

func (c trial) check(t *testing.T, x *Import) {
	if got := describe(x); !slices.Equal(got, c.want) {
		t.Errorf("read\n%q\nwant\n%q", got, c.want)
	}
	if got := x.Files[len(x.Files)-1].Format; c.format != "" && got != c.format {
		t.Errorf("the format is %q; want %q", got, c.format)
	}
	// Most fixtures are too small to have links.
	warnings := slices.DeleteFunc(x.Warnings, func(w string) bool { return strings.HasPrefix(w, "no test is linked") })
	if !slices.EqualFunc(warnings, c.warns, strings.Contains) {
		t.Errorf("the warnings are %q; want %q", warnings, c.warns)
	}
}

func list(items ...string) []string { return items }

// sheet is a sheet of a fixture, with "|" between its cells.
type sheet struct {
	name, rows string
	merged     []string
	hidden     bool
	numbers    []number
}

// number is a numeric cell, and the format that it is shown in.
type number struct {
	cell   string
	value  float64
	format string
}

func workbook(t testing.TB, sheets ...sheet) string {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	must(book.SetSheetName("Sheet1", sheets[0].name))
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		must(err)
		for i, line := range strings.Split(s.rows, "\n") {
			cells := strings.Split(line, "|")
			must(book.SetSheetRow(s.name, fmt.Sprint("A", i+1), &cells))
		}
		for _, span := range s.merged {
			from, to, _ := strings.Cut(span, ":")
			must(book.MergeCell(s.name, from, to))
		}
		for _, n := range s.numbers {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &n.format})
			must(err)
			must(book.SetCellValue(s.name, n.cell, n.value))
			must(book.SetCellStyle(s.name, n.cell, n.cell, style))
		}
		must(book.SetSheetVisible(s.name, !s.hidden))
	}
	var b bytes.Buffer
	must(book.Write(&b))
	must(book.Close())
	return b.String()
}
