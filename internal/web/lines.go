package web

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// lineView says where the latest release of one line stands.
type lineView struct {
	api.ReleaseSummary
	// IsPending is true while a request for the release waits for its answer. It then has no Progress.
	IsPending bool
	// Progress is empty too if it could not be worked out in time.
	Progress report.Progress
	// Since says what has changed in the project after the release. Only the main line has it.
	Since string
}

// latestOfLines returns the main line first, and then the last few others. releases are latest first.
// A release has its place from its first request, so that asking again for an old one does not make it the latest.
func latestOfLines(releases []api.ReleaseSummary) (lines []lineView) {
	const most = 5
	byName := map[string]*lineView{}
	var oldestFirst []*lineView
	for _, r := range slices.Backward(releases) {
		if byName[r.Release] == nil {
			byName[r.Release] = &lineView{}
			oldestFirst = append(oldestFirst, byName[r.Release])
		}
		line := byName[r.Release]
		line.IsPending = line.IsPending || r.State == api.Pending || r.State == api.Accepted
		if r.Stands {
			line.ReleaseSummary = r
		}
	}
	for _, line := range slices.Backward(oldestFirst) {
		isShown := slices.ContainsFunc(lines, func(other lineView) bool { return other.Line == line.Line })
		switch {
		case !line.Stands || isShown:
		case line.Line == "":
			lines = slices.Insert(lines, 0, *line)
		case len(lines) < most:
			lines = append(lines, *line)
		}
	}
	return lines
}

// followLines fills in what it can. Progress waits for the broker, and the page must not.
func (s *server) followLines(ctx context.Context, v *projectView) {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for i := range v.Lines {
		if err := s.followLine(ctx, v, &v.Lines[i]); err != nil {
			s.Log.Warn("a project's page lacks the progress of a release", "project", v.Project, "error", err)
		}
	}
}

func (s *server) followLine(ctx context.Context, v *projectView, line *lineView) (err error) {
	if line.IsPending {
		return nil
	}
	if line.Progress.Progress, err = s.Service.Testing.Of(ctx, v.Project, line.Release); err != nil || line.Line != "" {
		return err
	}
	then, err := s.Service.Answers.Answer(ctx, answers.Ref{Project: v.Project, Release: line.Release, Request: line.Request.ID}, true)
	if err != nil {
		return err
	}
	now, err := s.Service.Current.Project(ctx, v.Project)
	if err != nil {
		return err
	}
	line.Since = changesSince(then.Suite, &now.Suite, v.Draft.Recommendation)
	return nil
}

// changesSince counts what the next release would have that is new. draft may be nil.
func changesSince(then, now *suite.Suite, draft *schema.Recommendation) string {
	var added, edited int
	left := suite.Index(then.Tests)
	for i := range now.Tests {
		t := &now.Tests[i]
		if left[t.ID] == nil {
			added++
		} else if len(t.ChangedFields(left[t.ID])) > 0 {
			edited++
		}
		delete(left, t.ID)
	}
	var parts []string
	add := func(n int, noun, how string) {
		if n > 0 {
			parts = append(parts, suite.Count(n, noun)+" "+how)
		}
	}
	add(added, "test", "added")
	add(edited, "test", "edited")
	add(len(left), "test", "deleted")
	if draft != nil {
		add(len(draft.Changes), "change", "recorded")
	}
	if len(parts) == 0 {
		return "nothing"
	}
	return strings.Join(parts, ", ")
}

// Failing returns the tests whose failure stands and is not waived.
func (l lineView) Failing() []schema.TestProgress {
	return where(slices.Concat(l.Progress.Tests, l.Progress.Failures), func(t schema.TestProgress) bool { return t.Status == suite.Failed })
}

// step is what to do next, and the page where that is done.
type step struct{ Text, Address string }

// Next returns the step that takes the release further.
func (l lineView) Next() step {
	p := l.Progress
	project := strings.TrimPrefix(api.Path(p.Project), "/v1")
	release := strings.TrimPrefix(api.Path(p.Project, "releases", p.Release), "/v1")
	switch {
	case p.Ready && l.Line == "":
		return step{"Plan the next release", project + "/draft"}
	case p.Ready:
		return step{"Download its record", release + "/progress"}
	case p.NotRun == p.Planned && p.Approval == nil:
		return step{"Approve the plan, and hand it to the testers", release}
	case p.NotRun > 0:
		return step{"Run the " + suite.Count(p.NotRun, "test") + " still open, and upload the results", release + "/progress"}
	case len(l.Failing()) > 0:
		return step{"Plan the next candidate, once the faults are mended", release + "?relation=continues"}
	}
	return step{"Run or waive the tests that were blocked or skipped", release + "/progress"}
}
