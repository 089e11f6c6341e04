package web

import (
	"cmp"
	"slices"
	"strings"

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

// search is what a user looks for.
type search struct {
	report *report.Report
	typed  string
	lower  string
	// isRequirement is true of a whole id, which finds its tests alone, and not those of R-10 for R-1.
	isRequirement bool
}

func newSearch(r *report.Report, typed string) search {
	s := search{report: r, typed: strings.TrimSpace(typed)}
	s.lower = strings.ToLower(s.typed)
	s.isRequirement = s.typed != "" && slices.ContainsFunc(r.Suite.Tests, s.isLinked)
	return s
}

func (s search) isLinked(t suite.Test) bool { return slices.Contains(t.Requirements, s.typed) }

func (s search) finds(texts ...string) bool {
	return s.lower == "" || slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(strings.ToLower(text), s.lower) })
}

func (s search) findsTest(id string) bool {
	t := s.report.Test(id)
	if s.isRequirement {
		return s.isLinked(*t) || id == s.typed
	}
	return s.finds(t.ID, t.Title, t.Steps) || s.finds(t.Requirements...)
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
	s := newSearch(r, v.Query("q"))
	v.Tab = cmp.Or(v.Query("tab"), "kept")

	var kept []keptRow
	for _, list := range r.Lists() {
		for i, k := range list.Kept {
			if s.findsTest(k.ID) {
				kept = append(kept, keptRow{Kept: k, Shard: list.Name, Order: i + 1})
			}
		}
	}
	v.Kept = addTab(v.frame, &v.lists, "kept", "To run", kept)
	if len(r.Carried) > 0 {
		v.Carried = addTab(v.frame, &v.lists, "carried", "Carried", where(r.Carried, s.findsTest))
	}
	dropped := where(r.Dropped, func(d schema.Dropped) bool { return s.findsTest(d.ID) })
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
}

// Elsewhere returns the other tabs in which the search finds something.
func (l lists) Elsewhere() []listTab {
	return where(l.Tabs, func(t listTab) bool { return t.Name != l.Tab && t.Rows > 0 })
}
