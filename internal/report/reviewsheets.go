package report

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/schema"
)

func (r Review) xlsx(w io.Writer) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	summary := [][]any{{r.Name(), r.Headline()}}
	for _, list := range r.Lists() {
		summary = append(summary, []any{list.Name, len(list.Findings)})
	}
	for _, warning := range r.Warnings {
		summary = append(summary, []any{"Warning", warning})
	}
	findings := [][]any{{"finding", "kind", "about", "what to do", "concerns", "hours saved in each run"}}
	for _, f := range r.Findings {
		findings = append(findings, []any{f.ID, f.Kind, r.Title(f), r.Advice(f), concerned(f), hours(f.Seconds)})
	}
	folders := [][]any{{"folder", "findings", "tests that can go", "hours saved in each run"}}
	for _, f := range r.Folders {
		folders = append(folders, []any{f.Name, f.Findings, f.Removable, hours(f.Seconds)})
	}
	dismissed := [][]any{{"finding", "kind", "about", "concerns", "dismissal"}}
	for _, f := range r.Dismissed {
		dismissed = append(dismissed, []any{f.ID, f.Kind, r.Title(f), concerned(f), Decided("Dismissed", f.Dismissal)})
	}
	if err := errors.Join(
		book.SetSheetName("Sheet1", "Summary"),
		writeSheet(book, "Summary", slices.Values(summary), 28, 110),
		writeSheet(book, "Findings", slices.Values(findings), 15, 11, 50, 70, 30, 22),
		sheet{name: "To delete", widths: []float64{15, 16, 60, 16, 60, 24}, wraps: true}.write(book, r.deletions),
		writeSheet(book, "Folders", slices.Values(folders), 50, 10, 16, 22),
		writeSheet(book, "Dismissed", slices.Values(dismissed), 15, 11, 50, 30, 70),
	); err != nil {
		return err
	}
	return book.Write(w)
}

func concerned(f schema.Finding) string { return cmp.Or(f.Requirement, strings.Join(f.Tests, "; ")) }

// deletions yields a header, and each test that can go beside the one that takes its place.
func (r Review) deletions(yield func([]any) bool) {
	more := yield([]any{"finding", "delete", "its text", "keep", "the text to keep", "folder"})
	for _, f := range r.Findings {
		if f.Keep == "" {
			continue
		}
		for _, id := range f.Tests[1:] {
			more = more && yield([]any{f.ID, id, r.tests[id].Text(), f.Keep, r.tests[f.Keep].Text(), r.tests[id].Area()})
		}
	}
}
