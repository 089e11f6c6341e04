package tables_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/testbed"
)

var resultTableCases = []formattest.ResultCase{
	{Name: "newest first", File: "Test,Result,Executed On\nT1,Fail,2026-03-09\nT1,Pass,2026-03-02\n", Want: []string{"T1 passed", "T1 failed"}},
	{Name: "a date and a time", File: "Test;Status;Date;Time\nT1;Fail;09.03.2026;14:00\nT1;Pass;09.03.2026;9:30\n", Want: []string{"T1 passed", "T1 failed"}},
	{Name: "dates under Time", File: "Test,Status,Time\nT1,Fail,2026-03-09 10:00\nT1,Pass,2026-03-02 10:00\n", Want: []string{"T1 passed", "T1 failed"}},
	{
		Name:  "dates under an unknown header",
		File:  "Test,Status,Geprüft\nT1,Fail,2026-03-09\nT1,Pass,2026-03-02\n",
		Want:  []string{"T1 passed", "T1 failed"},
		Warns: []string{`"Geprüft" was read as when`},
	},
	{Name: "the better of two dates", File: "Test,Status,Created,Tested On\nT1,Fail,2025-01-01,2026-03-09\nT1,Pass,2025-06-01,2026-03-02\n", Want: []string{"T1 passed", "T1 failed"}},
	{Name: "one date shows the order", File: "Test,Status,Date\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\nT2,Pass,13/01/2026\n", Want: []string{"T2 passed", "T1 passed", "T1 failed"}},
	{Name: "the header shows it", File: "Test,Status,Date (mm/dd/yyyy)\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\n", Want: []string{"T1 failed", "T1 passed"}},
	{
		Name:    "the user gives it",
		File:    "Test,Status,Date\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\n",
		Options: document.Options{DateOrder: tables.DayFirst},
		Want:    []string{"T1 passed", "T1 failed"},
	},
	{Name: "nothing shows it", File: "Test,Status,Date\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\n", Fails: []string{`"03/04/2026" in row 2`, "--date-order"}},
	{
		Name:  "it makes no difference",
		File:  "Test,Status,Date\nT1,Fail,03/09/2026\nT1,Pass,03/02/2026\n",
		Want:  []string{"T1 passed", "T1 failed"},
		Warns: []string{"were read month-first"},
	},
	{Name: "dots, and the month first", File: "Test,Status,Date\nT1,Fail,03.10.2026\nT1,Pass,02.12.2026\nT2,Pass,02.25.2026\n", Want: []string{"T1 passed", "T2 passed", "T1 failed"}},
	{Name: "a short year first", File: "Test,Status,Date\nT1,Fail,26-03-09\nT1,Pass,25-12-20\n", Want: []string{"T1 passed", "T1 failed"}, Warns: []string{"the year first"}},
	{Name: "a short year last", File: "Test,Status,Date\nT1,Fail,02/03/26\nT1,Pass,19/02/26\n", Want: []string{"T1 passed", "T1 failed"}},
	{Name: "builds and no dates", File: "Test,Status,Build\nT1,Fail,102\nT1,Pass,101\n", Want: []string{"T1 failed", "T1 passed"}, Warns: []string{"clear a failure"}},
	{Name: "both orders", File: "Test,Status,Date\nT1,Fail,13/04/2026\nT1,Pass,04/13/2026\nT1,Pass,04/05/2026\n", Fails: []string{"row 2", "row 3", "row 4"}},
	{
		Name: "an odd date", File: "Test,Status,Date\nT1,Fail,2026-03-09\nT1,Fail,2026-03-10\nT1,Pass,soon\n",
		Want: []string{"T1 failed", "T1 passed", "T1 failed"}, Warns: []string{`row 4 ("soon"`, "rows with no date"},
	},
	{Name: "no date at all", File: "Test,Status,Date\nT1,Fail,45th\n", Fails: []string{"row 2", "Date", "no date can be read"}},
	{Name: "a step under When", File: "Test,When,Status\nT1,she waits 2 days,Fail\nT2,he pays 5,Pass\n", Want: []string{"T1 failed", "T2 passed"}},
	{Name: "priorities beside statuses", File: "Test,Priority,Status\nT1,P1,Fail\nT2,P2,Pass\n", Want: []string{"T1 failed", "T2 passed"}},
	{Name: "a tracker's defects", File: "Test,Status,Jira Bug ID\nT1,Fail,OVEN-3\n", Want: []string{"T1 failed for OVEN-3"}},
	{Name: "a status under an unknown header", File: "ID,Uitslag\nT1,Fail\nT2,\nT3,\n", Want: []string{"T1 failed"}, Warns: []string{`"Uitslag" as status`, "no status"}},
	{
		Name: "statuses that say more", File: "Test,Status\nT1,Failed (P3)\nT2,Automation passed\nT3,Partly passed\nT4,Inconclusive\n",
		Want: []string{"T1 failed", "T2 passed", "T4 skipped"}, Warns: []string{`row 4 ("Partly passed")`},
	},
	{
		Name:  "a blank date",
		File:  "Test,Status,Date\nT1,Fail,\nT2,Pass,2026-03-09\nT3,Pass,2026-03-02\nT4,Untested,\n",
		Want:  []string{"T3 passed", "T4 skipped", "T1 failed", "T2 passed"},
		Warns: []string{"passes as the oldest: row 2"},
	},
	{Name: "a date to come", File: "Test,Status,Date\nT1,Pass,2199-03-09\n", Want: []string{"T1 passed"}, Warns: []string{"in the future"}},
	{Name: "several configurations", File: "Test,Status,Platform,Browser\nT1,Fail,Linux,Edge\n", Want: []string{"T1 failed on Linux, Edge"}},
	{Name: "one for all", File: "Test,Status\nT1,Fail\n", Options: document.Options{Configuration: "A"}, Want: []string{"T1 failed on A"}},
	{Name: "numbered rows", File: "No,Test name,Class,Result\n1,opens,Door,Fail\n", Want: []string{"Door/opens failed"}},
	{Name: "title rows", File: "Title;Nightly run\nRelease;4.2\n\nName;Result\nT1;✗\n", Want: []string{"T1 failed"}},
	{Name: "a status of work beside a result", File: "Test,Status,Verdict\nT1,Done,Fail\n", Want: []string{"T1 failed"}},
	{Name: "several results in a row", File: "Test,Result,Retest\nT1,Pass,Fail\n", Want: []string{"T1 passed"}, Warns: []string{"--column status=NAME"}},
	{
		Name:    "a column for each browser",
		File:    "Test,Chrome,Edge\nT1,Pass,Fail\nT2,,Pass\n",
		Options: document.Options{Columns: map[string][]string{"status": {"Chrome", "Edge"}}},
		Want:    []string{"T1 passed on Chrome", "T1 failed on Edge", "T2 passed on Edge"},
	},
	{Name: "the same, unnamed", File: "Test,Chrome,Edge\nT1,Pass,Fail\n", Fails: []string{"--column status=NAME"}},
	{
		Name:    "columns that are named for the suite",
		File:    "Test,Status\nT1,Fail\n",
		Options: document.Options{Columns: map[string][]string{"id": {"Key"}, "steps": {"How"}}},
		Want:    []string{"T1 failed"},
	},
	{Name: "no header", File: "T1,FAIL,door opened\nT2,PASS\n", Want: []string{"T1 failed", "T2 passed"}, Warns: []string{"column 1 as the id, column 2 as the status"}},
	{
		Name:  "no header, a title, semicolons and dates",
		File:  "Kiln, panel, and fan\n2026-03-09;T1;FAIL;hot, open, and loud\n2026-03-02;T1;PASS;\n",
		Want:  []string{"T1 passed", "T1 failed"},
		Warns: []string{"from row 2 on"},
	},
	{Name: "no header, and words like one", File: "T1,FAIL,Title\nT2,PASS,Test\n", Want: []string{"T1 failed", "T2 passed"}, Warns: []string{"no header"}},
	{
		Name: "no header, and an odd status first", File: "T1,kaputt\nT2,PASS\nT3,ＦＡＩＬ\n",
		Want: []string{"T2 passed", "T3 failed"}, Warns: []string{"no header", `row 1 ("kaputt")`},
	},
	{Name: "no order but that of rows", File: "Test,Status\nT1,Fail\nT1,Pass\n", Want: []string{"T1 failed", "T1 passed"}, Warns: []string{"clear a failure"}},
}

func TestTablesOfResults(t *testing.T) {
	for _, c := range resultTableCases {
		t.Run(c.Name, c.Run)
	}
}

func TestRunsInATable(t *testing.T) {
	sheets := func(first, second string) string {
		return formattest.Workbook(t, formattest.Sheet{Name: first, Rows: "Test|Result\nT1|Fail"}, formattest.Sheet{Name: second, Rows: "Test|Result\nT1|Pass\nT2|Fail"})
	}
	for _, c := range []struct{ name, file, failing string }{
		{"a later date clears", "Test,Status,Date\nT1,Pass,2026-03-09\nT1,Fail,2026-03-02\n", ""},
		{"the same date does not", "Test,Status,Date\nT1,Fail,2026-03-09\nT1,Pass,2026-03-09\n", "T1"},
		{"nor does another platform", "Test,Status,Date,Platform\nT1,Fail,2026-03-02,A\nT1,Pass,2026-03-09,B\n", "T1"},
		{"nor does the same run", "Test,Status,Run\nT1,Fail,7\nT1,Pass,7\nT2,Fail,7\nT2,Pass,8\n", "T1"},
		{"a run of another release does", "Test,Status,Run,Release\nT1,Fail,1,4.1\nT1,Pass,1,4.2\n", ""},
		{"a retest in the same run does", "Test,Status,Run,Date\nT1,Fail,7,2026-03-02 10:00\nT1,Pass,7,2026-03-02 11:00\n", ""},
		{"a failure after a retest stands", "Test,Status,Run,Date\nT1,Fail,7,2026-03-02\nT1,Pass,7,2026-03-03\nT1,Fail,7,2026-03-04\nT1,Skip,7,2026-03-05\n", "T1"},
		{"a numbered retry clears", "Test,Status,Retry\nT1,Fail,0\nT2,Fail,0\nT1,Pass,1\n", "T2"},
		{"attempts that start again", "Test,Status,Attempt\nT1,Fail,1\nT1,Pass,2\nT1,Fail,1\n", "T1"},
		{"an old retry under the same name", "Test,Status,Run,Retries,Date\nT1,Pass,nightly,1,2026-03-01\nT1,Fail,nightly,0,2026-03-08\n", "T1"},
		{"a row for each step", "Test,Step No,Status,Date\nT1,1,Fail,2026-03-02 10:00\nT1,2,Pass,2026-03-02 10:01\n", "T1"},
		{"dated sheets side by side", formattest.Workbook(t,
			formattest.Sheet{Name: "Left", Rows: "Test|Result|Date\nT1|Fail|2026-03-09"},
			formattest.Sheet{Name: "Right", Rows: "Test|Result|Date\nT1|Pass|2026-03-10"},
		), "T1"},
		{"sheets in a series", sheets("Week 1", "Week 2"), "T2"},
		{"sheets side by side", sheets("ECU left", "ECU right"), "T1 T2"},
		{"a summary and a list of bugs", formattest.Workbook(t,
			formattest.Sheet{Name: "Summary", Rows: "Passed|12\nFailed|1"},
			formattest.Sheet{Name: "Bugs", Rows: "ID|Title|Status\nB-1|Door|Open"},
			formattest.Sheet{Name: "Results", Rows: "Test|Result\nT3|Fail"},
		), "T3"},
		{"dates as a workbook stores them", formattest.Workbook(t, formattest.Sheet{Name: "Results", Rows: "Test|Result|Date\nT1|Fail\nT1|Pass", Numbers: []formattest.Number{
			{Cell: "C2", Value: 46085.75, Format: "mm/dd/yy"}, {Cell: "C3", Value: 46085.25, Format: "mm/dd/yy"},
		}}), "T1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			x, err := formats.ReadOne("file", strings.NewReader(c.file), document.Options{Results: true})
			testbed.Must(t, err)
			if got := formattest.Failing(x.Results); got != c.failing {
				t.Errorf("%q fail, want %q: %+v", got, c.failing, x.Results)
			}
		})
	}
}

func TestNamedSheetsMayBeOfTheSuiteOrOfItsResults(t *testing.T) {
	folder := t.TempDir()
	tests := testbed.WriteFile(t, filepath.Join(folder, "tests.xlsx"), formattest.Workbook(t, formattest.Sheet{Name: "Tests", Rows: "ID|Title|Steps\nT1|A|a"}))
	runs := testbed.WriteFile(t, filepath.Join(folder, "runs.xlsx"), formattest.Workbook(t,
		formattest.Sheet{Name: "Door", Rows: "Test|Result\nT1|Fail"},
		formattest.Sheet{Name: "Fan", Rows: "Test|Result\nT2|Fail"},
		formattest.Sheet{Name: "Lid", Rows: "Test|Result\nT3|Fail"},
	))
	x, err := formats.Read([]string{tests}, nil, document.Options{ResultFiles: []string{runs}, Sheets: []string{"Door", "lid"}})
	testbed.Must(t, err)
	if got := formattest.Failing(x.Results); got != "T1 T3" || len(x.Tests) != 1 {
		t.Errorf("%q fail, of %d tests", got, len(x.Tests))
	}
	if _, err := formats.Read([]string{tests}, nil, document.Options{ResultFiles: []string{runs}, Sheets: []string{"Dor"}}); err == nil || !strings.Contains(err.Error(), `no sheet "Dor"`) {
		t.Errorf("the error is %v", err)
	}
}

func TestAPassWithOtherDataClearsNoFailure(t *testing.T) {
	for rows, want := range map[string]string{
		"T1,a,Fail,\nT1,b,Pass,\n":                                 "T1",
		"T1,a,Fail,\nT1,b,Fail,\nT1,b,Pass,\n":                     "T1",
		"T1,a,Fail,\nT1,b,Fail,\nT1,a,Pass,\n":                     "T1",
		"T1,a,Fail,\nT1,b,Pass,\nT1,a,Pass,\n":                     "",
		"T1,a,Fail,2026-03-02 10:00\nT1,b,Pass,2026-03-02 10:05\n": "T1",
		"T1,a,Fail,2026-03-02 10:00\nT1,a,Pass,2026-03-03 10:05\n": "",
	} {
		for _, release := range []string{"", "4.2"} {
			x, err := formats.ReadOne("run.csv", strings.NewReader("Test ID,Test data,Status,Date\n"+rows), document.Options{Results: true, Release: release})
			testbed.Must(t, err)
			if got := formattest.Failing(x.Results); got != want {
				t.Errorf("after %q of the release %q, %q is failing; want %q", rows, release, got, want)
			}
		}
	}
}

func TestRowsWithTheirDataAreResultsUnasked(t *testing.T) {
	x, err := formats.ReadOne("file", strings.NewReader("Test ID,Test data,Status\nT1,31 minutes,Failed\nT1,61 minutes,Passed\n"), document.Options{})
	testbed.Must(t, err)
	if got := formattest.Failing(x.Results); got != "T1" {
		t.Errorf("%q are failing, want T1", got)
	}
}
