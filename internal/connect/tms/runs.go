package tms

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// settling is how long a run that may have been created is given to show up in a
// search, before another is made. Jira's index lags behind its issues.
const settling = 2 * time.Minute

// writeRuns makes a run for the answer that stands for each release, if it has none.
func (s *Syncer) writeRuns(ctx context.Context, cases map[string]Case) error {
	if !s.Runs && s.Release == "" {
		return nil
	}
	releases, err := s.wantedReleases(ctx)
	if err != nil {
		return err
	}
	var failures []error
	if s.Release != "" && !slices.ContainsFunc(releases, func(r release) bool { return r.name() == s.Release }) {
		failures = append(failures, fmt.Errorf("the project has no release %q; request it with `winnow release`", s.Release))
	}
	for _, r := range releases {
		if err := s.writeStanding(ctx, r, cases); err != nil {
			failures = append(failures, fmt.Errorf("the run for %s: %w", r.name(), err))
		}
	}
	return errors.Join(failures...)
}

// release has the requests for one release, latest first.
type release []api.ReleaseSummary

func (r release) name() string { return r[0].Release }

// standing returns the request whose answer stands. It has no name if none has a recommendation.
func (r release) standing() api.ReleaseSummary {
	for _, request := range r {
		if request.Stands {
			return request
		}
	}
	return api.ReleaseSummary{}
}

// wantedReleases returns those that are to have a run, oldest first.
func (s *Syncer) wantedReleases(ctx context.Context) (releases []release, err error) {
	var listed struct{ Releases []api.ReleaseSummary }
	if err := s.Winnow.Get(ctx, api.Path(s.Project, "releases"), &listed); err != nil {
		return nil, err
	}
	byName := map[string]release{}
	for _, r := range listed.Releases {
		byName[r.Release] = append(byName[r.Release], r)
	}
	for _, r := range slices.Backward(listed.Releases) {
		isLatest := byName[r.Release][0].Request == r.Request
		if isLatest && (r.Release == s.Release || s.Runs && r.Requested.After(s.state.Since)) {
			releases = append(releases, byName[r.Release])
		}
	}
	return releases, nil
}

// markerOf names a request in the system.
func (s *Syncer) markerOf(request schema.Request) string {
	return "winnow-" + digest([]string{s.Project, request.Source, request.ID})
}

// writeStanding writes the run of a release's approved answer, or else of its latest, for which it waits.
func (s *Syncer) writeStanding(ctx context.Context, r release, cases map[string]Case) error {
	chosen := r.standing()
	latest := r[0]
	isWaiting := latest.State == api.Accepted || latest.State == api.Pending
	failedAsNamed := latest.State == api.Failed && r.name() == s.Release // which is then an error
	if chosen.Approval == nil && (isWaiting || failedAsNamed) {
		chosen = latest
	}
	if chosen.Release == "" || s.state.Runs[s.markerOf(chosen.Request)] != "" {
		return nil
	}
	wait, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	answer, err := s.Winnow.Await(wait, api.Path(s.Project, "releases", r.name())+"?request="+url.QueryEscape(chosen.Request.ID))
	if err != nil {
		return err
	}
	var rec schema.Recommendation
	if err := json.Unmarshal(answer, &rec); err != nil {
		return err
	}
	if rec.SupersededBy != nil || rec.ApprovedInstead != nil {
		return errors.New("another answer has come to stand meanwhile, and the next sync makes its run")
	}
	if rec.Withdrawn != nil || len(rec.Selected) == 0 { // a candidate may have nothing left to run
		return nil
	}
	name, err := s.nameRun(ctx, r, chosen.Request)
	if err != nil {
		return err
	}
	return s.writeRun(ctx, &rec, name, cases)
}

// runSuffix follows the release in the name of its run.
var runSuffix = regexp.MustCompile(` \(Winnow(, plan \d+)?\)$`)

// releaseOf returns the release that a run is named after.
func releaseOf(runName string) string { return runSuffix.ReplaceAllString(runName, "") }

// ifOwn returns the name of a run if Winnow gave it that, and else nothing.
func ifOwn(runName string) string {
	if !runSuffix.MatchString(runName) {
		return ""
	}
	return runName
}

// nameRun numbers the run of a request if other answers of its release have had runs. Those may hold results, and so stay.
func (s *Syncer) nameRun(ctx context.Context, r release, own schema.Request) (string, error) {
	plans := 1
	for _, other := range r {
		if other.Request == own || other.State != api.Answered {
			continue
		}
		run, err := s.System.FindRun(ctx, s.markerOf(other.Request))
		if err != nil {
			return "", err
		}
		if run != "" {
			plans++
			s.Log.Warn("an earlier run of the release is of an answer that no longer stands", "release", r.name(), "run", run)
		}
	}
	if plans == 1 {
		return fmt.Sprintf("%.200s (Winnow)", r.name()), nil
	}
	return fmt.Sprintf("%.200s (Winnow, plan %d)", r.name(), plans), nil
}

// writeRun looks for the request's marker in the system before it creates
// anything, so a redelivery, a crash or a lost state file makes no second run.
func (s *Syncer) writeRun(ctx context.Context, rec *schema.Recommendation, name string, cases map[string]Case) error {
	marker := s.markerOf(*rec.Request)
	run, err := s.write(ctx, name, marker, s.choose(rec, cases))
	if err != nil {
		// A case that was deleted since it was listed fails the whole call.
		current := map[string]Case{}
		isGone := func(id string) bool { return cases[id].ID != "" && current[id].ID == "" }
		if s.list(ctx, current) != nil || !slices.ContainsFunc(rec.Selected, isGone) {
			return err
		}
		if run, err = s.write(ctx, name, marker, s.choose(rec, current)); err != nil {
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

// write sees to it that a run with the marker has the cases.
func (s *Syncer) write(ctx context.Context, name, marker string, cases []Case) (run string, err error) {
	if run, err = s.System.FindRun(ctx, marker); err != nil {
		return "", err
	}
	if s.DryRun {
		s.Log.Info("would write a run", "name", name, "exists", run != "", "cases", strings.Join(idsOf(cases), " "))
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
	s.Log.Info("wrote a run", "release", releaseOf(name), "name", name, "run", run, "cases", len(cases))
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
