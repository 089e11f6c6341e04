package report

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/internal/suite"
)

var testHeader = []any{
	"id", "title", "steps", "requirements", "seconds", "decision", "order", "reason", "nearest", "similarity", "own words",
	"why", "shard", "priority", "labels", "section", "location", "depends_on", "plan",
}

// testRows yields a header, the kept tests in the order to run, the carried ones, and the dropped ones, riskiest first.
func (r *Report) testRows(yield func([]any) bool) {
	shards := r.shardNumbers()
	row := func(id string, decision ...any) bool {
		t := r.tests[id]
		return yield(slices.Concat(
			[]any{id, t.Title, t.Steps, strings.Join(t.Requirements, ";"), secondsOf(t)},
			decision,
			[]any{cmp.Or(shards[id], ""), t.Priority, strings.Join(t.Labels, ";"), t.Section, t.Location, strings.Join(t.DependsOn, ";"), r.planRef()},
		))
	}
	more := yield(slices.Clone(testHeader))
	for i, k := range r.Kept {
		more = more && row(k.ID, "kept", i+1, k.Detail, "", "", "", "")
	}
	for _, id := range r.Carried {
		more = more && row(id, "carried", "", r.WhyCarried(), "", "", "", "")
	}
	for _, d := range r.Differences(r.Dropped) {
		more = more && row(d.ID, "dropped", "", Why(d), d.Nearest, d.Similarity, OwnWords(d), d.Why)
	}
}

func (r *Report) planRef() string {
	return suite.PlanRef{Project: r.Project, Release: r.Release}.String()
}

func secondsOf(t *suite.Test) any {
	if t.Seconds > 0 {
		return t.Seconds
	}
	return ""
}

// Inert keeps a cell of CSV from running as a formula when a spreadsheet opens it.
func Inert(cell string) string {
	if start := strings.TrimLeft(cell, " \n"); start != "" && strings.ContainsAny(string([]rune(start[:min(4, len(start))])[0]), "=+-@\t\r＝＋－＠") {
		return "'" + cell
	}
	return cell
}

func (r *Report) csv(w io.Writer) error {
	out := csv.NewWriter(w)
	for row := range r.testRows {
		cells := make([]string, len(row))
		for i, value := range row {
			if text, ok := value.(string); ok {
				cells[i] = Inert(strings.ReplaceAll(text, "\x00", "\uFFFD")) // as in a workbook, since a file with NUL is no text
			} else { // a negative similarity is no formula
				cells[i] = fmt.Sprint(value)
			}
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func (r *Report) xlsx(w io.Writer) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()

	summary := [][]any{{r.Name(), r.Headline()}}
	for _, line := range [][2]string{{"Skipped", r.Skips()}, {"Risk", r.Expectation()}, {"Approval", r.Approved()}, {"Warning", r.Superseded()}} {
		if line[1] != "" {
			summary = append(summary, []any{line[0], line[1]})
		}
	}
	for _, fact := range r.Facts() {
		summary = append(summary, []any{fact[0], fact[1]})
	}
	for _, warning := range r.Warnings {
		summary = append(summary, []any{"Warning", warning})
	}
	matrix := [][]any{{"requirement", "title", "kept", "total", "kept tests", "dropped tests"}}
	for _, row := range r.Matrix() {
		matrix = append(matrix, []any{row.ID, row.Title, len(row.Kept), row.Total(), strings.Join(row.Kept, "; "), strings.Join(row.Dropped, "; ")})
	}
	gaps := [][]any{{"gap", "ids", "detail"}}
	for _, list := range r.GapLists() {
		for _, gap := range list.Gaps {
			gaps = append(gaps, []any{list.One, strings.Join(gap.IDs, "; "), gap.Detail})
		}
	}
	if err := errors.Join(
		book.SetSheetName("Sheet1", "Tests"),
		writeSheet(book, "Tests", r.testRows, 16, 50, 50, 18, 9, 10, 8, 34, 16, 10, 40),
		writeSheet(book, "Requirements", slices.Values(matrix), 20, 40, 8, 8, 50, 50),
		writeSheet(book, "Gaps", slices.Values(gaps), 28, 40, 80),
		writeSheet(book, "Summary", slices.Values(summary), 24, 110),
		r.changeSheet(book),
		r.workSheets(book),
	); err != nil {
		return err
	}
	return book.Write(w)
}

func (r *Report) changeSheet(book *excelize.File) error {
	if len(r.Changes) == 0 {
		return nil
	}
	rows := [][]any{{"change", "title", "kept tests that speak to it", "skipped", "gap"}}
	for _, c := range r.ChangeRows() {
		rows = append(rows, []any{c.ID, c.Title, strings.Join(c.Tests, "; "), c.Skipped, c.Gap()})
	}
	return writeSheet(book, "Changes", slices.Values(rows), 16, 60, 60, 9, 36)
}

// workSheets gives each tester a sheet to work down, with room for the results. The workbook opens at the first.
func (r *Report) workSheets(book *excelize.File) error {
	const resultColumn = "H"
	first := book.SheetCount
	for _, list := range r.Lists() {
		rows := [][]any{{"order", "area", "id", "title", "steps", "seconds", "depends_on", "result", "defects", "notes", "plan"}}
		for i, k := range list.Kept {
			t := r.tests[k.ID]
			rows = append(rows, []any{i + 1, t.Area(), t.ID, t.Title, t.Steps, secondsOf(t), strings.Join(t.DependsOn, ";"), nil, nil, nil, r.planRef()})
		}
		choices := excelize.NewDataValidation(true)
		choices.SetSqref(fmt.Sprintf("%[1]s2:%[1]s%d", resultColumn, max(2, len(rows))))
		choices.SetError(excelize.DataValidationErrorStyleStop, "Result", "Choose passed, failed, blocked or skipped, or leave the cell empty.")
		work := sheet{name: cmp.Or(list.Name, "To run"), widths: []float64{7, 24, 16, 40, 70, 9, 16, 11, 16, 34, 24}, wraps: true, choices: choices}
		if err := cmp.Or(choices.SetDropList(suite.Statuses), work.write(book, slices.Values(rows))); err != nil {
			return err
		}
	}
	book.SetActiveSheet(first)
	return nil
}
