package report

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/internal/engine/review"
	"github.com/winnow/winnow/internal/suite"
)

func writeReview(t *testing.T, text, format string) *bytes.Buffer {
	t.Helper()
	s := &suite.Suite{Tests: []suite.Test{
		{ID: "A", Title: text, Steps: "Walk up to the front door and pull the handle", Requirements: []string{"R"}, Seconds: 1800, Section: "Front"},
		{ID: "B", Title: text, Steps: "Walk up to the front door and pull the HANDLE", Requirements: []string{"S"}, Seconds: 1800, Section: text},
		{ID: "C", Title: "Lamp", Steps: "Switch", Requirements: []string{"S"}, Seconds: 3600},
	}}
	var written bytes.Buffer
	if err := NewReview(review.Of(review.Input{Suite: *s}), s).Write(&written, format); err != nil {
		t.Fatal(err)
	}
	return &written
}

func TestAReviewSaysWhatToDoAndWhatItSaves(t *testing.T) {
	const advice, headline = "Keep A, and delete B. Link A to S first. Check that their folders", "1 can be deleted, which saves 30m of 2h in each full run"
	for format, wants := range map[string][]string{"table": {advice, headline}, "html": {advice, headline, "Delete: B", "<mark>HANDLE</mark>"}} {
		got := writeReview(t, "Door", format).String()
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("the %s lacks %q:\n%s", format, want, got)
			}
		}
	}
}

func TestAReviewKeepsTextAsText(t *testing.T) {
	const text = "=1+1<script>\x1b[2J"
	if got := writeReview(t, text, "table").String(); strings.Contains(got, "\x1b") {
		t.Errorf("the table has %q", got)
	}
	if got := writeReview(t, text, "html").String(); strings.Contains(got, "<script") {
		t.Errorf("the page has %q", got)
	}
	book, err := excelize.OpenReader(writeReview(t, "=1+1", "xlsx"))
	if err != nil {
		t.Fatal(err)
	}
	folders, _ := book.GetRows("Folders")
	deletions, _ := book.GetRows("To delete")
	if got := fmt.Sprint(folders[1:], deletions[1][1:4]); got != "[[=1+1 1 1 0.5]] [B =1+1\nWalk up to the front door and pull the HANDLE A]" {
		t.Errorf("the workbook has %q", got)
	}
	if formula, _ := book.GetCellFormula("Folders", "A2"); formula != "" {
		t.Errorf("a folder's name became the formula %s", formula)
	}
}
