package report

import (
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/schema"
)

func (p Progress) xlsx(w io.Writer) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	summary := [][]any{{p.Name(), p.Verdict()}, {"Tests", p.Headline()}}
	for _, line := range p.Lines() {
		summary = append(summary, []any{line[0], line[1]})
	}
	for _, warning := range p.Warnings {
		summary = append(summary, []any{"Warning", warning})
	}
	tests := [][]any{{"test", "title", "stands as", "in", "defects", "remarks"}}
	for _, t := range p.Rows() {
		tests = append(tests, []any{t.ID, t.Title, StatusOf(t), t.Release, strings.Join(t.Defects, "; "), Remarks(t)})
	}
	ofStates := func(kind string, items []schema.RequirementProgress) iter.Seq[[]any] {
		rows := [][]any{{kind, "title", "state"}}
		for _, item := range p.ByState(items) {
			rows = append(rows, []any{item.ID, item.Title, item.State})
		}
		return slices.Values(rows)
	}
	defects := [][]any{{"defect", "found by", "state"}}
	for _, d := range p.Defects {
		defects = append(defects, []any{d.ID, strings.Join(d.Tests, "; "), DefectState(d)})
	}
	if err := errors.Join(
		book.SetSheetName("Sheet1", "Summary"),
		writeSheet(book, "Summary", slices.Values(summary), 24, 120),
		writeSheet(book, "Tests", slices.Values(tests), 16, 50, 16, 12, 18, 70),
		writeSheet(book, "Requirements", ofStates("requirement", p.Requirements), 20, 60, 10),
		writeSheet(book, "Changes", ofStates("change", p.Changes), 16, 70, 10),
		writeSheet(book, "Defects", slices.Values(defects), 16, 50, 14),
	); err != nil {
		return err
	}
	return book.Write(w)
}
