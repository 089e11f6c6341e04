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
	"github.com/winnow/winnow/internal/client"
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
	if err := s.Winnow.Get(ctx, client.Path(s.Project, "releases"), &listed); err != nil {
		return err
	}
	named := slices.IndexFunc(listed.Releases, func(r api.ReleaseSummary) bool { return r.Release == s.Release })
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
	answer, err := s.Winnow.Await(wait, client.Path(s.Project, "releases", r.Release)+"?request="+url.QueryEscape(r.Request.ID))
	var rec schema.Recommendation
	if err == nil {
		err = json.Unmarshal(answer, &rec)
	}
	if err != nil {
		return err
	}
	var chosen []Case
	var ids []string
	for _, id := range rec.Selected {
		if c, exists := cases[id]; !exists || c.Unconfirmed {
			s.Log.Warn("a recommended case is left out of the run", "release", r.Release, "case", id, "deleted", !exists, "unconfirmed", c.Unconfirmed)
		} else {
			chosen, ids = append(chosen, c), append(ids, id)
		}
	}
	run, err := s.System.FindRun(ctx, marker)
	name := fmt.Sprintf("%.200s (Winnow)", r.Release)
	switch {
	case err != nil:
		return err
	case s.DryRun:
		s.Log.Info("would write a run", "name", name, "exists", run != "", "cases", strings.Join(ids, " "))
		return nil
	case run == "":
		if run, err = s.create(ctx, name, marker, chosen); err != nil {
			return err
		}
	}
	if err := s.System.FillRun(ctx, run, chosen); err != nil {
		return err
	}
	s.Log.Info("wrote a run", "release", r.Release, "run", run, "cases", len(chosen))
	return s.update(func(st *state) { st.Runs[marker] = run; delete(st.Attempts, marker) })
}

func (s *Syncer) create(ctx context.Context, name, marker string, cases []Case) (string, error) {
	if since := time.Since(s.state.Attempts[marker]); since < settling {
		return "", fmt.Errorf("an attempt %s ago may have created it, so the next waits until %s have passed", since.Round(time.Second), settling)
	}
	if err := s.update(func(st *state) { st.Attempts[marker] = time.Now() }); err != nil {
		return "", err
	}
	return s.System.CreateRun(ctx, name, marker, cases)
}
