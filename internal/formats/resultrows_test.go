package formats

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

var resultTableCases = []resultCase{
	{name: "newest first", file: "Test,Result,Executed On\nT1,Fail,2026-03-09\nT1,Pass,2026-03-02\n", want: list("T1 passed", "T1 failed")},
	{name: "a date and a time", file: "Test;Status;Date;Time\nT1;Fail;09.03.2026;14:00\nT1;Pass;09.03.2026;9:30\n", want: list("T1 passed", "T1 failed")},
	{name: "dates under Time", file: "Test,Status,Time\nT1,Fail,2026-03-09 10:00\nT1,Pass,2026-03-02 10:00\n", want: list("T1 passed", "T1 failed")},
	{
		name:  "dates under an unknown header",
		file:  "Test,Status,Geprüft\nT1,Fail,2026-03-09\nT1,Pass,2026-03-02\n",
		want:  list("T1 passed", "T1 failed"),
		warns: list(`"Geprüft" was read as when`),
	},
	{name: "the better of two dates", file: "Test,Status,Created,Tested On\nT1,Fail,2025-01-01,2026-03-09\nT1,Pass,2025-06-01,2026-03-02\n", want: list("T1 passed", "T1 failed")},
	{name: "one date shows the order", file: "Test,Status,Date\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\nT2,Pass,13/01/2026\n", want: list("T2 passed", "T1 passed", "T1 failed")},
	{name: "the header shows it", file: "Test,Status,Date (mm/dd/yyyy)\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\n", want: list("T1 failed", "T1 passed")},
	{
		name:    "the user gives it",
		file:    "Test,Status,Date\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\n",
		options: Options{DateOrder: DayFirst},
		want:    list("T1 passed", "T1 failed"),
	},
	{name: "nothing shows it", file: "Test,Status,Date\nT1,Fail,03/04/2026\nT1,Pass,04/03/2026\n", fails: list(`"03/04/2026" in row 2`, "--date-order")},
	{
		name:  "it makes no difference",
		file:  "Test,Status,Date\nT1,Fail,03/09/2026\nT1,Pass,03/02/2026\n",
		want:  list("T1 passed", "T1 failed"),
		warns: list("were read month-first"),
	},
	{name: "dots, and the month first", file: "Test,Status,Date\nT1,Fail,03.10.2026\nT1,Pass,02.12.2026\nT2,Pass,02.25.2026\n", want: list("T1 passed", "T2 passed", "T1 failed")},
	{name: "a short year first", file: "Test,Status,Date\nT1,Fail,26-03-09\nT1,Pass,25-12-20\n", want: list("T1 passed", "T1 failed"), warns: list("the year first")},
	{name: "a short year last", file: "Test,Status,Date\nT1,Fail,02/03/26\nT1,Pass,19/02/26\n", want: list("T1 passed", "T1 failed")},
	{name: "builds and no dates", file: "Test,Status,Build\nT1,Fail,102\nT1,Pass,101\n", want: list("T1 failed", "T1 passed"), warns: list("clear a failure")},
	{name: "both orders", file: "Test,Status,Date\nT1,Fail,13/04/2026\nT1,Pass,04/13/2026\nT1,Pass,04/05/2026\n", fails: list("row 2", "row 3", "row 4")},
	{name: "no date", file: "Test,Status,Date\nT1,Fail,2026-03-09\nT1,Fail,2026-03-10\nT1,Pass,soon\n", fails: list("row 4", "Date", `"soon"`)},
	{
		name:  "a blank date",
		file:  "Test,Status,Date\nT1,Fail,\nT2,Pass,2026-03-09\nT3,Pass,2026-03-02\nT4,Untested,\n",
		want:  list("T3 passed", "T4 skipped", "T1 failed", "T2 passed"),
		warns: list("passes as the oldest: row 2"),
	},
	{name: "a date to come", file: "Test,Status,Date\nT1,Pass,2199-03-09\n", want: list("T1 passed"), warns: list("in the future")},
	{name: "several configurations", file: "Test,Status,Platform,Browser\nT1,Fail,Linux,Edge\n", want: list("T1 failed on Linux, Edge")},
	{name: "one for all", file: "Test,Status\nT1,Fail\n", options: Options{Configuration: "A"}, want: list("T1 failed on A")},
	{name: "numbered rows", file: "No,Test name,Class,Result\n1,opens,Door,Fail\n", want: list("Door/opens failed")},
	{name: "title rows", file: "Title;Nightly run\nRelease;4.2\n\nName;Result\nT1;✗\n", want: list("T1 failed")},
	{name: "a status of work beside a result", file: "Test,Status,Verdict\nT1,Done,Fail\n", want: list("T1 failed")},
	{name: "several results in a row", file: "Test,Result,Retest\nT1,Pass,Fail\n", want: list("T1 passed"), warns: list("--column status=NAME")},
	{
		name:    "a column for each browser",
		file:    "Test,Chrome,Edge\nT1,Pass,Fail\nT2,,Pass\n",
		options: Options{Columns: map[string][]string{"status": {"Chrome", "Edge"}}},
		want:    list("T1 passed on Chrome", "T1 failed on Edge", "T2 passed on Edge"),
	},
	{name: "the same, unnamed", file: "Test,Chrome,Edge\nT1,Pass,Fail\n", fails: list("--column status=NAME")},
	{
		name:    "columns that are named for the suite",
		file:    "Test,Status\nT1,Fail\n",
		options: Options{Columns: map[string][]string{"id": {"Key"}, "steps": {"How"}}},
		want:    list("T1 failed"),
	},
	{name: "no header", file: "T1,FAIL,door opened\nT2,PASS\n", want: list("T1 failed", "T2 passed"), warns: list("column 1 as the id, column 2 as the status")},
	{
		name:  "no header, a title, semicolons and dates",
		file:  "Kiln, panel, and fan\n2026-03-09;T1;FAIL;hot, open, and loud\n2026-03-02;T1;PASS;\n",
		want:  list("T1 passed", "T1 failed"),
		warns: list("from row 2 on"),
	},
	{name: "no header, and words like one", file: "T1,FAIL,Title\nT2,PASS,Test\n", want: list("T1 failed", "T2 passed"), warns: list("no header")},
	{name: "no header, and an odd status first", file: "T1,kaputt\nT2,PASS\nT3,ＦＡＩＬ\n", fails: list("row 1", `"kaputt"`)},
	{name: "no order but that of rows", file: "Test,Status\nT1,Fail\nT1,Pass\n", want: list("T1 failed", "T1 passed"), warns: list("clear a failure")},
}

func TestTablesOfResults(t *testing.T) {
	for _, c := range resultTableCases {
		t.Run(c.name, c.run)
	}
}

func TestRunsInATable(t *testing.T) {
	sheets := func(first, second string) string {
		return workbook(t, sheet{name: first, rows: "Test|Result\nT1|Fail"}, sheet{name: second, rows: "Test|Result\nT1|Pass\nT2|Fail"})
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
		{"dated sheets side by side", workbook(t,
			sheet{name: "Left", rows: "Test|Result|Date\nT1|Fail|2026-03-09"},
			sheet{name: "Right", rows: "Test|Result|Date\nT1|Pass|2026-03-10"},
		), "T1"},
		{"sheets in a series", sheets("Week 1", "Week 2"), "T2"},
		{"sheets side by side", sheets("ECU left", "ECU right"), "T1 T2"},
		{"a summary and a list of bugs", workbook(t,
			sheet{name: "Summary", rows: "Passed|12\nFailed|1"},
			sheet{name: "Bugs", rows: "ID|Title|Status\nB-1|Door|Open"},
			sheet{name: "Results", rows: "Test|Result\nT3|Fail"},
		), "T3"},
		{"dates as a workbook stores them", workbook(t, sheet{name: "Results", rows: "Test|Result|Date\nT1|Fail\nT1|Pass", numbers: []number{
			{"C2", 46085.75, "mm/dd/yy"}, {"C3", 46085.25, "mm/dd/yy"},
		}}), "T1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			x, err := ReadOne("file", strings.NewReader(c.file), Options{Results: true})
			testbed.Must(t, err)
			if got := failing(x.Results); got != c.failing {
				t.Errorf("%q fail, want %q: %+v", got, c.failing, x.Results)
			}
		})
	}
}

func TestNamedSheetsMayBeOfTheSuiteOrOfItsResults(t *testing.T) {
	folder := t.TempDir()
	tests := writeFile(t, filepath.Join(folder, "tests.xlsx"), workbook(t, sheet{name: "Tests", rows: "ID|Title|Steps\nT1|A|a"}))
	runs := writeFile(t, filepath.Join(folder, "runs.xlsx"), workbook(t,
		sheet{name: "Door", rows: "Test|Result\nT1|Fail"},
		sheet{name: "Fan", rows: "Test|Result\nT2|Fail"},
		sheet{name: "Lid", rows: "Test|Result\nT3|Fail"},
	))
	x, err := Read(list(tests), nil, Options{ResultFiles: list(runs), Sheets: list("Door", "lid")})
	testbed.Must(t, err)
	if got := failing(x.Results); got != "T1 T3" || len(x.Tests) != 1 {
		t.Errorf("%q fail, of %d tests", got, len(x.Tests))
	}
	if _, err := Read(list(tests), nil, Options{ResultFiles: list(runs), Sheets: list("Dor")}); err == nil || !strings.Contains(err.Error(), `no sheet "Dor"`) {
		t.Errorf("the error is %v", err)
	}
}
