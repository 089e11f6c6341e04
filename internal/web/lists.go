package web

import (
	"cmp"
	"slices"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// lists are an answer's tabs. Only the open one's rows are filled, and only those of one page.
type lists struct {
	Tab   string
	Tabs  []listTab
	Pager pager

	Kept         []keptRow
	Carried      []string
	Dropped      []schema.Dropped
	Requirements []report.Row
	Changes      []report.ChangeRow
	Gaps         []gapRow
	Marks        []markRow
}

// listTab counts the rows of a list that the search finds.
type listTab struct {
	Name, Label string
	Rows        int
}

type keptRow struct {
	schema.Kept
	Shard string
	Order int
}

type gapRow struct {
	report.Gap
	Kind string
}

// markRow is a test that a rule names by its id.
type markRow struct {
	ID, Title string
	// Rule is "pinned" or "excluded", and IsGone is true if the suite lacks the test.
	Rule   string
	IsGone bool
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// addTab counts a list's rows, and returns a page of them if its tab is the open one.
func addTab[T any](f frame, v *lists, name, label string, rows []T) []T {
	v.Tabs = append(v.Tabs, listTab{Name: name, Label: label, Rows: len(rows)})
	if v.Tab != name {
		return nil
	}
	rows, v.Pager = paged(f, rows)
	return rows
}

func (v *answerView) fillLists() {
	r := v.Report
	s := newSearch(r.Suite.Tests, v.Query("q"))
	v.Tab = cmp.Or(v.Query("tab"), "kept")

	var kept []keptRow
	for _, list := range r.Lists() {
		for i, k := range list.Kept {
			if s.findsTest(r.Test(k.ID), pinOf(k)) {
				kept = append(kept, keptRow{Kept: k, Shard: list.Name, Order: i + 1})
			}
		}
	}
	v.Kept = addTab(v.frame, &v.lists, "kept", "To run", kept)
	if len(r.Carried) > 0 {
		carried := where(r.Carried, func(id string) bool { return s.findsTest(r.Test(id), "") })
		v.Carried = addTab(v.frame, &v.lists, "carried", "Carried", carried)
	}
	dropped := where(r.Dropped, func(d schema.Dropped) bool { return s.findsTest(r.Test(d.ID), exclusionOf(d)) })
	v.Dropped = r.Differences(addTab(v.frame, &v.lists, "skipped", "Skipped", dropped))
	if len(r.Changes) > 0 {
		changes := where(r.ChangeRows(), func(c report.ChangeRow) bool { return s.finds(c.ID, c.Title) || s.finds(c.Tests...) })
		v.Changes = addTab(v.frame, &v.lists, "changes", "Changes", changes)
	}
	requirements := where(r.Matrix(), func(row report.Row) bool { return s.finds(row.ID, row.Title) })
	v.Requirements = addTab(v.frame, &v.lists, "requirements", "Requirements", requirements)
	var gaps []gapRow
	for _, list := range r.GapLists() {
		for _, gap := range list.Gaps {
			if s.finds(list.One, gap.Detail) || s.finds(gap.IDs...) {
				gaps = append(gaps, gapRow{Gap: gap, Kind: list.One})
			}
		}
	}
	v.Gaps = addTab(v.frame, &v.lists, "gaps", "Gaps", gaps)
	if marks := marksOf(r); len(marks) > 0 {
		marks = where(marks, func(m markRow) bool { return s.finds(m.ID, m.Title, m.Rule) })
		v.Marks = addTab(v.frame, &v.lists, "marks", "Pins and exclusions", marks)
	}
}

// pinOf says how a test is pinned, if it is. Other reasons name other tests, which a search should not find it by.
func pinOf(k schema.Kept) string {
	if k.Reason != "pinned" {
		return ""
	}
	return k.Detail
}

func exclusionOf(d schema.Dropped) string {
	if !d.Excluded {
		return ""
	}
	return report.Why(d)
}

func marksOf(r *report.Report) (marks []markRow) {
	add := func(rule string, ids []string) {
		for _, id := range ids {
			t := r.Test(id)
			marks = append(marks, markRow{ID: id, Title: cmp.Or(t, &suite.Test{}).Title, Rule: rule, IsGone: t == nil})
		}
	}
	add("pinned", r.Method.Pin)
	add("excluded", r.Method.Exclude)
	return marks
}

// Elsewhere returns the other tabs in which the search finds something.
func (l lists) Elsewhere() []listTab {
	return where(l.Tabs, func(t listTab) bool { return t.Name != l.Tab && t.Rows > 0 })
}
