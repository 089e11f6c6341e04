package web

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

// uploadResults is what the results of a file say.
type uploadResults struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Blocked int `json:"blocked"`
	Skipped int `json:"skipped"`
	// Releases are those that they name.
	Releases []string `json:"releases"`
	// Unmatched counts and names those that are of no test.
	Unmatched testList `json:"unmatched"`
}

// countResults returns nil if the upload has none.
func (s *server) countResults(ctx context.Context, project string, changes *event.Update) *uploadResults {
	if len(changes.Results) == 0 {
		return nil
	}
	u := &uploadResults{Releases: []string{}}
	counts := map[string]*int{suite.Passed: &u.Passed, suite.Failed: &u.Failed, suite.Blocked: &u.Blocked, suite.Skipped: &u.Skipped}
	releases := map[string]bool{}
	for _, r := range changes.Results {
		*counts[r.Status]++
		releases[r.Release] = true
	}
	delete(releases, "")
	u.Releases = slices.AppendSeq(u.Releases, maps.Keys(releases))
	slices.Sort(u.Releases)

	strays, err := s.strays(ctx, project, changes.Results)
	if err != nil { // applying the file says so
		return u
	}
	ofFile := results.NewMatcher(changes.Tests)
	for _, stray := range strays {
		if len(ofFile.Find(&stray.Result).Tests) == 0 {
			u.Unmatched.add(&suite.Test{ID: stray.Label(), Title: stray.Status})
		}
	}
	return u
}

// Summary is the results in a few words.
func (u *uploadResults) Summary() string {
	of := "no release, like those of a nightly run"
	if len(u.Releases) > 0 {
		of = suite.Join(u.Releases)
	}
	return fmt.Sprintf("%d passed, %d failed, %d blocked and %d skipped, as results of %s", u.Passed, u.Failed, u.Blocked, u.Skipped, of)
}

// Outcome says in a few words what the upload does.
func (a *uploadAccount) Outcome() string {
	p := &a.Plan
	switch {
	case a.Results == nil:
		return p.Summary()
	case p.Added.Count+p.Changed.Count+p.Deleted.Count+p.Same == 0:
		return a.Results.Summary()
	}
	return p.Summary() + "; " + a.Results.Summary()
}
