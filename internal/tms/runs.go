package tms

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/api"
	"github.com/winnow/winnow/schema"
)

// settling is how long a run that may have been created is given to show up in a
// search, before another is made. Jira's index lags behind its issues.
const settling = 2 * time.Minute

// writeRuns makes one run for each recommendation that has none.
func (s *Syncer) writeRuns(ctx context.Context, cases map[string]Case) error {
	if !s.Runs && s.Release == "" {
		return nil
	}
	var listed struct{ Releases []api.ReleaseSummary }
	if err := s.Winnow.Get(ctx, api.Path(s.Project, "releases"), &listed); err != nil {
		return err
	}
	named := slices.IndexFunc(listed.Releases, func(r api.ReleaseSummary) bool { return r.Release == s.Release })
	isApproved := func(r api.ReleaseSummary) bool { return r.Release == s.Release && r.Stands && r.Approval != nil }
	if approved := slices.IndexFunc(listed.Releases, isApproved); approved >= 0 {
		named = approved
	}
	if s.Release != "" && named < 0 {
		return fmt.Errorf("the project has no release %q; request it with `winnow release`", s.Release)
	}
	var failures []error
	for i, r := range slices.Backward(listed.Releases) {
		if s.Release != "" && i == named || s.Runs && r.State != api.Failed && r.Requested.After(s.state.Since) {
			if err := s.writeRun(ctx, r, cases); err != nil {
				failures = append(failures, fmt.Errorf("the run for %s: %w", r.Release, err))
			}
		}
	}
	return errors.Join(failures...)
}

// writeRun looks for the request's marker in the system before it creates
// anything, so a redelivery, a crash or a lost state file makes no second run.
func (s *Syncer) writeRun(ctx context.Context, r api.ReleaseSummary, cases map[string]Case) error {
	marker := "winnow-" + digest([]string{s.Project, r.Request.Source, r.Request.ID})
	if s.state.Runs[marker] != "" {
		return nil
	}
	wait, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	answer, err := s.Winnow.Await(wait, api.Path(s.Project, "releases", r.Release)+"?request="+url.QueryEscape(r.Request.ID))
	var rec schema.Recommendation
	if err == nil {
		err = json.Unmarshal(answer, &rec)
	}
	if err != nil {
		return err
	}
	run, err := s.write(ctx, r.Release, marker, s.choose(&rec, cases))
	if err != nil {
		// A case that was deleted since it was listed fails the whole call.
		current := map[string]Case{}
		isGone := func(id string) bool { return cases[id].ID != "" && current[id].ID == "" }
		if s.list(ctx, current) != nil || !slices.ContainsFunc(rec.Selected, isGone) {
			return err
		}
		if run, err = s.write(ctx, r.Release, marker, s.choose(&rec, current)); err != nil {
			return err
		}
	}
	return s.update(func(st *state) {
		st.Runs[marker] = run
		delete(st.Attempts, marker)
	})
}

// choose returns the recommended cases that a run can have.
func (s *Syncer) choose(rec *schema.Recommendation, cases map[string]Case) (chosen []Case) {
	for _, id := range rec.Selected {
		c, exists := cases[id]
		if !exists || c.Unconfirmed {
			s.Log.Warn("a recommended case is left out of the run", "release", rec.Release, "case", id, "deleted", !exists, "unconfirmed", c.Unconfirmed)
			continue
		}
		chosen = append(chosen, c)
	}
	return chosen
}

// runSuffix follows the release in the name of its run.
const runSuffix = " (Winnow)"

// write sees to it that a run with the marker has the cases.
func (s *Syncer) write(ctx context.Context, release, marker string, cases []Case) (run string, err error) {
	if run, err = s.System.FindRun(ctx, marker); err != nil {
		return "", err
	}
	name := fmt.Sprintf("%.200s%s", release, runSuffix)
	if s.DryRun {
		var ids []string
		for _, c := range cases {
			ids = append(ids, c.ID)
		}
		s.Log.Info("would write a run", "name", name, "exists", run != "", "cases", strings.Join(ids, " "))
		return run, nil
	}
	if run == "" {
		if run, err = s.create(ctx, name, marker, cases); err != nil {
			return "", err
		}
	}
	if err := s.System.FillRun(ctx, run, cases); err != nil {
		return "", err
	}
	s.Log.Info("wrote a run", "release", release, "run", run, "cases", len(cases))
	return run, nil
}

func (s *Syncer) create(ctx context.Context, name, marker string, cases []Case) (string, error) {
	if since := time.Since(s.state.Attempts[marker]); since < settling {
		return "", fmt.Errorf("an attempt %s ago may have created it, so the next waits until %s have passed", since.Round(time.Second), settling)
	}
	if err := s.update(func(st *state) { st.Attempts[marker] = time.Now() }); err != nil {
		return "", err
	}
	run, err := s.System.CreateRun(ctx, name, marker, cases)
	if isRefusal(err) {
		return "", errors.Join(err, s.update(func(st *state) { delete(st.Attempts, marker) }))
	}
	return run, err
}
