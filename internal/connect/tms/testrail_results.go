package tms

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// testRailResults is one reading of a project's results.
type testRailResults struct {
	*testRail
	finished map[string]bool
	// statuses has their names by id.
	statuses map[int]string
	results  []Result
}

// Results reads the runs, and those of each plan, which the list of runs leaves out.
func (t *testRail) Results(ctx context.Context, progress *Progress) ([]Result, error) {
	r := &testRailResults{testRail: t, finished: progress.Finished}
	if err := r.readStatuses(ctx); err != nil {
		return nil, err
	}
	runs, err := pages[testRailRun](ctx, t, t.inSuite("get_runs"), "runs")
	if err != nil {
		return nil, err
	}
	for _, run := range runs {
		err := r.readGroup("run-"+run.ID.String(), run.Completed, func(group string) error { return r.readRun(ctx, run, group) })
		if err != nil {
			return nil, err
		}
	}
	plans, err := pages[testRailRun](ctx, t, "get_plans/"+t.project, "plans")
	if err != nil {
		return nil, err
	}
	for _, plan := range plans {
		err := r.readGroup("plan-"+plan.ID.String(), plan.Completed, func(group string) error { return r.readPlan(ctx, plan, group) })
		if err != nil {
			return nil, err
		}
	}
	return r.results, nil
}

// readStatuses keeps the meaning of those that every installation has, whatever they have been renamed to.
func (r *testRailResults) readStatuses(ctx context.Context) error {
	var listed []struct {
		ID       int
		Name     string
		Label    string
		Untested bool `json:"is_untested"`
	}
	if err := r.call(ctx, r.read, "get_statuses", nil, &listed); err != nil {
		return err
	}
	r.statuses = map[int]string{1: suite.Passed, 2: suite.Blocked, 3: suite.Skipped, 4: suite.Skipped, 5: suite.Failed}
	for _, status := range listed {
		if status.Untested {
			r.statuses[status.ID] = suite.Skipped
		}
		r.statuses[status.ID] = cmp.Or(r.statuses[status.ID], status.Label, status.Name)
	}
	return nil
}

// readGroup reads a run or a plan, unless it has been read since it was closed.
func (r *testRailResults) readGroup(group string, closed bool, read func(group string) error) error {
	if r.finished[group] {
		return nil
	}
	err := read(group)
	var refusal *statusError
	if errors.As(err, &refusal) && refusal.status == http.StatusBadRequest && isAboutAnID.MatchString(refusal.message) {
		return nil // it was deleted since it was listed
	}
	if err == nil && closed {
		r.finished[group] = true
	}
	return err
}

var isAboutAnID = regexp.MustCompile(`:(run|plan)(_id)? is not a valid`)

// readPlan takes the plan's name for the release, since its runs are named after suites.
func (r *testRailResults) readPlan(ctx context.Context, plan testRailRun, group string) error {
	var whole struct {
		Entries []struct{ Runs []testRailRun }
	}
	if err := r.call(ctx, r.read, "get_plan/"+plan.ID.String(), nil, &whole); err != nil {
		return err
	}
	for _, entry := range whole.Entries {
		for _, run := range entry.Runs {
			if r.suite != "" && run.Suite != "" && run.Suite.String() != r.suite {
				continue
			}
			run.Name = cmp.Or(plan.Name, run.Name)
			if err := r.readRun(ctx, run, group); err != nil {
				return err
			}
		}
	}
	return nil
}

type testRailTest struct {
	ID   int
	Case int `json:"case_id"`
}

type testRailResult struct {
	ID   json.Number
	Test int `json:"test_id"`
	// Status is 0 for a mere comment.
	Status  int   `json:"status_id"`
	Created int64 `json:"created_on"`
	Elapsed string
	Defects string
}

func (r *testRailResults) readRun(ctx context.Context, run testRailRun, group string) error {
	// In this order, so that each result's test is listed.
	listed, err := pages[testRailResult](ctx, r.testRail, "get_results_for_run/"+run.ID.String(), "results")
	if err != nil || len(listed) == 0 {
		return err
	}
	tests, err := pages[testRailTest](ctx, r.testRail, "get_tests/"+run.ID.String(), "tests")
	if err != nil {
		return err
	}
	caseOf := map[int]int{}
	for _, test := range tests {
		caseOf[test.ID] = test.Case
	}
	for _, result := range slices.Backward(listed) { // the newest is first, and two may have one second
		if result.Status == 0 {
			continue
		}
		seconds, _ := plain.Seconds(result.Elapsed) // a bad one counts as none
		r.results = append(r.results, Result{ID: result.ID.String(), Group: group, Result: suite.Result{
			Test:          fmt.Sprint("C", caseOf[result.Test]),
			Status:        cmp.Or(r.statuses[result.Status], fmt.Sprint("status ", result.Status)),
			Seconds:       seconds,
			Defects:       plain.SplitIDs(result.Defects),
			Release:       run.Name,
			Configuration: run.Config,
			Time:          time.Unix(result.Created, 0),
		}})
	}
	return nil
}
