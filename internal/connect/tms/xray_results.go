package tms

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

const xrayRunFields = `id status { name } startedOn finishedOn defects testExecution { testEnvironments jira(fields: ["summary"]) }`

type xrayRuns struct {
	Total   int
	Results []xrayRun
}

type xrayRun struct {
	ID            string
	Status        struct{ Name string }
	StartedOn     xrayDate
	FinishedOn    xrayDate
	Defects       []string
	Test          struct{ IssueID string }
	TestExecution struct {
		TestEnvironments []string
		Jira             struct{ Summary string }
	}
}

// xrayDate is text of no promised form. One that cannot be read counts as none.
type xrayDate struct{ time.Time }

// UnmarshalJSON implements json.Unmarshaler.
func (d *xrayDate) UnmarshalJSON(data []byte) error {
	text := string(data)
	_ = json.Unmarshal(data, &text) // a number stays as it is written
	d.Time = dates.Plain(text)
	return nil
}

func (run *xrayRun) result(test string) Result {
	r := Result{
		ID:    run.ID,
		Form:  fmt.Sprint("-", run.Status.Name, "-", run.FinishedOn.Unix()),
		Group: runsOf(test),
		Result: suite.Result{
			Test:          test,
			Status:        run.Status.Name,
			Defects:       run.Defects,
			Release:       ifOwn(run.TestExecution.Jira.Summary),
			Configuration: strings.Join(slices.Sorted(slices.Values(run.TestExecution.TestEnvironments)), ", "),
			Time:          cmp.Or(run.FinishedOn.Time, run.StartedOn.Time),
		},
	}
	if !run.StartedOn.IsZero() && !run.FinishedOn.IsZero() {
		r.Seconds = run.FinishedOn.Sub(run.StartedOn.Time).Seconds()
	}
	return r
}

// runsOf is the group of a test's runs.
func runsOf(test string) string { return "runs-" + test }

// Results adds the runs that did not fit in the listing. Xray promises no order, so any
// of those may be the newest. All are read once, and after that the ones that were modified.
func (x *xray) Results(ctx context.Context, progress *Progress) ([]Result, error) {
	const slack = time.Hour // for the clocks of both sides
	began := time.Now()
	var unread, read []string
	for _, issue := range slices.Sorted(maps.Keys(x.crowded)) {
		if progress.Finished[runsOf(x.crowded[issue])] {
			read = append(read, issue)
		} else {
			unread = append(unread, issue)
		}
	}
	all, err := x.moreRuns(ctx, unread, nil)
	if err != nil {
		return nil, err
	}
	modified, err := x.moreRuns(ctx, read, progress.ReadAt.Add(-slack).UTC().Format(time.RFC3339))
	if err != nil {
		return nil, err
	}
	for _, issue := range unread {
		progress.Finished[runsOf(x.crowded[issue])] = true
	}
	progress.ReadAt = began

	results := slices.Concat(x.results, all, modified)
	slices.SortStableFunc(results, func(a, b Result) int { return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.name(), b.name())) })
	return slices.CompactFunc(results, func(a, b Result) bool { return a.name() == b.name() }), nil
}

const xrayMoreRuns = `query($tests: [String], $since: String, $start: Int) {
	getTestRuns(testIssueIds: $tests, modifiedSince: $since, start: $start, limit: 100) { total results { test { issueId } ` + xrayRunFields + ` } } }`

// moreRuns lists the runs of some tests: those modified since a time, unless that is nil.
func (x *xray) moreRuns(ctx context.Context, issues []string, since any) (results []Result, err error) {
	for chunk := range slices.Chunk(issues, 100) {
		for start, more := 0, true; more; {
			variables := query{"tests": chunk, "start": start}
			if since != nil {
				variables["since"] = since
			}
			var page xrayRuns
			if err := x.graphQL(ctx, x.read, xrayMoreRuns, variables, &page); err != nil {
				return nil, err
			}
			for _, run := range page.Results {
				results = append(results, run.result(x.crowded[run.Test.IssueID]))
			}
			start += len(page.Results)
			more = start < page.Total
			if more && len(page.Results) == 0 {
				return nil, fmt.Errorf("the listing of runs ended early, at %d of %d", start, page.Total)
			}
		}
	}
	return results, nil
}
