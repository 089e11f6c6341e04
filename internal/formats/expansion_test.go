package formats_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/testbed"
)

// rawWorkbook is a workbook of one sheet, with some of its parts written by hand.
func rawWorkbook(t *testing.T, parts map[string]string) string {
	t.Helper()
	plain := formattest.Workbook(t, formattest.Sheet{Name: "Tests", Rows: "ID|Title|Steps"})
	archive, err := zip.NewReader(strings.NewReader(plain), int64(len(plain)))
	testbed.Must(t, err)
	var packed bytes.Buffer
	out := zip.NewWriter(&packed)
	for _, f := range archive.File {
		if parts[f.Name] == "" {
			testbed.Must(t, out.Copy(f))
			continue
		}
		w, err := out.Create(f.Name)
		testbed.Must(t, err)
		_, err = io.WriteString(w, parts[f.Name])
		testbed.Must(t, err)
	}
	testbed.Must(t, out.Close())
	return packed.String()
}

func numbered(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i+2)
	}
	return b.String()
}

func TestSmallFilesThatExpandAreRefused(t *testing.T) {
	const (
		stringsPart = "xl/sharedStrings.xml"
		sheetPart   = "xl/worksheets/sheet1.xml"
		header      = `<worksheet><sheetData><row r="1"><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`
		end         = `</sheetData></worksheet>`
		expands     = "expands to more than the limit"
	)
	long := strings.Repeat("word ", 200_000)
	shared := `<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si><t>ID</t></si><si><t>Steps</t></si><si><r><t>` + long + `</t></r></si></sst>`
	background := "Feature: F\nBackground:\n" + strings.Repeat("Given a step of some length\n", 640)

	for name, c := range map[string]struct{ file, want string }{
		"rows that share a string": {rawWorkbook(t, map[string]string{
			stringsPart: shared, sheetPart: header + numbered(20_000, `<row><c><v>%d</v></c><c t="s"><v>2</v></c></row>`) + end,
		}), expands},
		"one row that repeats a string": {rawWorkbook(t, map[string]string{
			stringsPart: shared, sheetPart: header + "<row>" + strings.Repeat(`<c t="s"><v>2</v></c>`, 16_000) + "</row>" + end,
		}), expands},
		"rows that end in the last column": {rawWorkbook(t, map[string]string{
			stringsPart: shared, sheetPart: header + numbered(20_000, `<row><c r="XFD%d"><v>1</v></c></row>`) + end,
		}), expands},
		"a cell merged over many rows": {rawWorkbook(t, map[string]string{
			stringsPart: shared,
			sheetPart: header + `<row><c><v>1</v></c><c t="s"><v>2</v></c></row>` + numbered(1000, `<row><c><v>%d</v></c></row>`) +
				`</sheetData><mergeCells><mergeCell ref="B2:B1002"/></mergeCells></worksheet>`,
		}), expands},
		"millions of styles": {rawWorkbook(t, map[string]string{
			"xl/styles.xml": "<styleSheet><cellXfs>" + strings.Repeat("<xf/>", 3_000_000) + "</cellXfs></styleSheet>",
		}), "xl/styles.xml: more than the limit"},
		"a long number format": {rawWorkbook(t, map[string]string{
			"xl/styles.xml": `<styleSheet><numFmts><numFmt formatCode="` + long + `"/></numFmts></styleSheet>`,
		}), "a number format is longer"},
		"a sheet that unpacks a thousandfold": {rawWorkbook(t, map[string]string{sheetPart: strings.Repeat(" ", 60<<20)}), "unpacks to more"},
		"scenarios under a background":        {background + numbered(49_000, "Scenario: S%d\nThen x\n"), expands},
		"scenarios under many tags":           {numbered(5000, "@t%d ") + "\nFeature: F\n" + numbered(2000, "Scenario: S%d\nThen x\n"), expands},
		"tests in a folder with a long name": {
			"<section><name>" + long + "</name>" + numbered(1000, "<case><title>T%d</title></case>") + "</section>", expands,
		},
		"tests that call one another": {
			`<project><testCase key="T1"><name>a</name><objective>` + long + "</objective></testCase>" +
				numbered(1000, `<testCase key="T%d"><name>b</name><testScript><steps><step testCaseKey="T1"/></steps></testScript></testCase>`) + "</project>",
			expands,
		},
		"many tests linked to many requirements": {
			"Test ID,Requirement ID\n" + numbered(5000, "TC-%d;") + "," + numbered(5000, "R-%d;") + "\n", expands,
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := formats.ReadOne("bomb", strings.NewReader(c.file), document.Options{})
			if err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), "bomb: ") {
				t.Errorf("a file of %d bytes gave %.300v", len(c.file), err)
			}
		})
	}
}

func TestAnOutlineIsNotFilledPastTheLimitOfATest(t *testing.T) {
	outline := "Feature: F\nScenario Outline: S\nGiven " + strings.Repeat("<a>", 20_000) + "\nExamples:\n|a|\n|" + strings.Repeat("x", 60_000) + "|\n"
	var err error
	allocated := testbed.Allocated(func() {
		_, err = formats.ReadOne("f", strings.NewReader(outline), document.Options{ExpandOutlines: true})
	})
	if !errors.Is(err, limit.ErrLongText) || allocated > 100<<20 {
		t.Errorf("it allocated %d MiB, and gave %v", allocated>>20, err)
	}
}

func TestFilesShareOneLimit(t *testing.T) {
	feature := "Feature: F\nBackground:\n" + strings.Repeat("Given a step of some length\n", 640) + numbered(2500, "Scenario: S%d\nThen x\n")
	one := testbed.WriteFile(t, filepath.Join(t.TempDir(), "one.feature"), feature)
	if _, err := formats.Read([]string{one}, nil, document.Options{}); err != nil {
		t.Fatal(err)
	}
	if _, err := formats.Read([]string{one, one}, nil, document.Options{}); err == nil {
		t.Error("each file had the whole limit")
	}
}
