package web

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/web/api"
)

// comparison is the tab of that name.
type comparison struct {
	// Others are the releases to compare with, and Again the other answers of the page's own.
	Others []string
	Again  []api.ReleaseSummary

	Comparison *report.Comparison
	Moves      []moveRow
	// Swaps has the tests that went for a near equal. They have no row unless a search finds them.
	Swaps []report.MovedTest
}

// moveRow is a test that came or went, or that was edited.
type moveRow struct {
	report.MovedTest
	What string
}

func (s *server) fillComparison(ctx context.Context, v *answerView) error {
	releases, err := s.Service.Answers.Releases(ctx, v.Project)
	if err != nil {
		return err
	}
	v.offer(releases)
	if v.Query("with") == "" {
		return nil
	}
	other, err := s.otherOf(ctx, v.Project, v.query)
	if err != nil {
		return err
	}
	c := report.Compare(other, v.Report)
	v.Comparison = &c
	v.Swaps = where(c.Removed, func(t report.MovedTest) bool { return t.SwappedWith != "" })
	if !slices.Contains(v.Others, other.Release) { // such as another answer of the page's own release
		v.Others = slices.Insert(v.Others, 0, other.Release)
	}
	found := newSearch(v.Report.Suite.Tests, v.Query("q"))
	add := func(what string, changes []report.MovedTest) {
		for _, change := range changes {
			if found.finds(change.ID, change.Title) && (change.SwappedWith == "" || found.typed != "") {
				v.Moves = append(v.Moves, moveRow{change, what})
			}
		}
	}
	add("Now run", c.Added)
	add("No longer run", c.Removed)
	add("In the suite", c.Edits)
	v.Moves, v.Pager = paged(v.frame, v.Moves)
	return nil
}

// offer lists what can be compared with, and chooses the answer before the page's own unless the user has chosen.
func (v *answerView) offer(releases []api.ReleaseSummary) {
	own := v.Report.Request
	isPast := own == nil
	for _, other := range releases {
		if own != nil && other.Request == *own {
			isPast = true
			continue
		}
		isAgain := own != nil && other.Release == v.Report.Release && other.State == api.Answered
		if isAgain {
			v.Again = append(v.Again, other)
		} else if other.Stands && !slices.Contains(v.Others, other.Release) {
			v.Others = append(v.Others, other.Release)
		}
		if isPast && (isAgain || other.Stands) && v.Query("with") == "" {
			v.query.Set("with", other.Release)
			v.query.Set("with_request", other.Request.ID)
		}
	}
}
