package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// progressOf returns a record that has text in every place where a user's can be.
func progressOf(text string) Progress {
	signed := &schema.Signature{By: text, Note: text}
	states := []schema.RequirementProgress{{ID: text, Title: text, State: schema.StateVerified}, {ID: "R-2", State: schema.StateFailed}}
	return Progress{&schema.Progress{
		Project: text, Release: text, Candidates: []string{text}, Planned: 3, Passed: 1, NotRun: 1, Waived: 1, SecondsLeft: 90,
		Shards: []schema.ShardProgress{{Number: 1, Planned: 3, Left: 1, SecondsLeft: 90}},
		Tests: []schema.TestProgress{
			{ID: "T-1", Status: suite.Passed},
			{ID: "T-2", Status: schema.NotRun},
			{ID: text, Title: text, Status: schema.Waived, WaivedStatus: suite.Failed, Waiver: signed, Note: text, Release: text, Defects: []string{text}},
		},
		Failures:     []schema.TestProgress{{ID: "boot", Status: suite.Failed}},
		Requirements: states,
		Changes:      states,
		Defects:      []schema.Defect{{ID: text, Tests: []string{text}, Open: true}},
		Risk:         &schema.Risk{Caught: 0.5},
		Approval:     signed,
		Warnings:     []string{text},
	}}
}

func writeProgress(p Progress, format string) *bytes.Buffer {
	var b bytes.Buffer
	return must(&b, p.Write(&b, format))
}

func TestEveryFormOfTheRecordSaysWhatHoldsAReleaseUp(t *testing.T) {
	p := progressOf("4.2")
	book := must(excelize.OpenReader(writeProgress(p, "xlsx")))
	var cells string
	for _, sheet := range book.GetSheetList() {
		cells += fmt.Sprint(must(book.GetRows(sheet)))
	}
	for format, text := range map[string]string{"table": writeProgress(p, "table").String(), "html": writeProgress(p, "html").String(), "xlsx": cells} {
		for _, want := range []string{
			"4.2 is not ready: 1 failed outside the plan (boot); 1 not run (T-2).", "Time left: 1m30s", "1 of 3 left, in 1m30s",
			"waived (failed)", "Waived by 4.2 on", "Approved by 4.2 on", "1 failed, 1 verified", "R-2", "catch 50%",
		} {
			if !strings.Contains(text, want) {
				t.Errorf("the %s lacks %q:\n%s", format, want, text)
			}
		}
	}
}

func TestTheRecordKeepsTextAsText(t *testing.T) {
	for _, text := range append(odd, "red\x1b[31m") {
		p := progressOf(text)
		if page := writeProgress(p, "html").String(); strings.Contains(page, "<img") || strings.Contains(page, "<i>") {
			t.Errorf("%q became markup", text)
		}
		if strings.Contains(writeProgress(p, "table").String(), "\x1b") {
			t.Errorf("%q commands the terminal", text)
		}
		if formula := must(must(excelize.OpenReader(writeProgress(p, "xlsx"))).GetCellFormula("Defects", "A2")); formula != "" {
			t.Errorf("%q became the formula %s", text, formula)
		}
	}
}

func TestEveryWorkbookHasASheetToWorkDown(t *testing.T) {
	alone := of("x")
	alone.Shards = nil
	for name, r := range map[string]*Report{"Shard 1": of("x"), "To run": alone} {
		book := must(excelize.OpenReader(write(r, "xlsx")))
		rows := must(book.GetRows(name))
		cell := func(header string) string {
			return must(excelize.CoordinatesToCellName(slices.Index(rows[0], header)+1, 2))
		}
		choices := must(book.GetDataValidations(name))
		if len(choices) != 1 || !strings.HasPrefix(choices[0].Sqref, cell("result")) || !strings.Contains(choices[0].Formula1, "passed,failed,blocked,skipped") {
			t.Errorf("%s has the drop-downs %+v", name, choices)
		}
		style := must(book.GetStyle(must(book.GetCellStyle(name, cell("steps")))))
		if !style.Alignment.WrapText || !must(book.GetPanes(name)).Freeze || book.GetSheetName(book.GetActiveSheetIndex()) != name {
			t.Errorf("%s is not wrapped, frozen and open", name)
		}
		if got := must(book.GetCellValue(name, cell("plan"))); got != "x/releases/x" || !slices.Contains(rows[0], "defects") || !slices.Contains(rows[0], "notes") {
			t.Errorf("%s has %q", name, rows)
		}
	}
}

func TestCarriedTestsCoverTheirRequirements(t *testing.T) {
	r := of("x")
	r.Continues = "rc1"
	r.Carried, r.Selected, r.Kept, r.Shards = r.Selected, nil, nil, nil
	for format, want := range map[string]string{"csv": ",carried,,passed in rc1", "html": "Tests carried", "table": "Run 0 of 2 tests (budget 50%) and carry 1"} {
		if got := write(r, format).String(); !strings.Contains(got, want) {
			t.Errorf("the %s lacks %q:\n%s", format, want, got)
		}
	}
	if _, err := r.Check("behave"); err == nil || write(r, "ids").Len() > 0 || !slices.Equal(r.Matrix()[0].Kept, r.Carried) {
		t.Errorf("an empty list gives %v, and the matrix is %+v", err, r.Matrix())
	}
}
