package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// ErrNotFound is wrapped by errors about a project, release or dead letter that does not exist.
var ErrNotFound = store.ErrNotFound

func missing(err error, what, name string) error {
	if errors.Is(err, ErrNotFound) {
		return fmt.Errorf("the %s %q was %w", what, name, ErrNotFound)
	}
	return err
}

// Projects returns the names of all projects.
func (s *Service) Projects(ctx context.Context) ([]string, error) {
	projects, err := s.store.Projects(ctx)
	names := make([]string, len(projects))
	for i, p := range projects {
		names[i] = p.Name
	}
	return names, err
}

// Counts sizes up a project.
func (s *Service) Counts(ctx context.Context, project string) (store.Counts, error) {
	counts, err := s.store.Counts(ctx, project)
	return counts, missing(err, "project", project)
}

// Releases returns every request of a project, latest first.
func (s *Service) Releases(ctx context.Context, project string) ([]api.ReleaseSummary, error) {
	requests, err := s.store.Requests(ctx, store.Filter{Project: project})
	if err != nil {
		return nil, err
	}
	approvals, err := readApprovals(ctx, s.store, project, "")
	byRelease := standings(requests, approvals)
	standing := map[string]bool{}
	for _, own := range byRelease {
		if good := own.good(); good != nil {
			standing[string(good.Digest)] = true
		}
	}
	summaries := make([]api.ReleaseSummary, 0, len(requests))
	for _, r := range slices.Backward(requests) {
		summaries = append(summaries, api.ReleaseSummary{
			Release:   r.Name,
			Request:   *requestOf(&r),
			State:     r.State,
			Requested: time.UnixMilli(r.Received).UTC(),
			Stands:    standing[string(r.Digest)],
			Approval:  byRelease[r.Name].signatures[string(r.Digest)],
		})
	}
	slices.SortStableFunc(summaries, func(a, b api.ReleaseSummary) int { return b.Requested.Compare(a.Requested) })
	return summaries, err
}

// Ref names an answer: a project's draft if Release is empty, else that to the request whose event
// has the id Request. With no Request it is the release's approved answer, or else its latest.
type Ref struct {
	Project, Release, Request string
	// Good passes over later requests that have no recommendation.
	Good bool
}

// Answer is a recommendation or a failure. It is neither while it is awaited.
type Answer struct {
	Recommendation *schema.Recommendation
	Failure        *schema.Failure
	// Waiting says what an awaited release waits for, if that is known.
	Waiting string
	// Suite is what an explained recommendation was made from.
	Suite *suite.Suite
	// Changes are those that the request of an explained release gave, or nil.
	Changes []schema.Change
	// Newer is a later request for the same release, if this answer is approved and that one is not.
	Newer *schema.Request
	// Standing is that of the release, if this is a recommendation for one.
	Standing Standing
}

// Standing says which of a release's recommendations is the latest, and which was approved last.
type Standing struct {
	Latest   schema.Request
	Approved schema.Request
	// Approval is nil if none was approved.
	Approval *schema.Signature
}

// Answer returns an answer. An explained one is shared between callers, and must not be changed.
func (s *Service) Answer(ctx context.Context, ref Ref, explained bool) (Answer, error) {
	if ref.Release == "" {
		return s.draft(ctx, ref.Project, explained)
	}
	standing, err := s.standing(ctx, ref.Project, ref.Release)
	if err != nil {
		return Answer{}, err
	}
	r, err := standing.find(ref)
	if err != nil {
		return Answer{}, err
	}
	answer, err := s.answerTo(ctx, r, explained)
	return standing.mark(r, answer), err
}

func (s *Service) answerTo(ctx context.Context, r *store.Request, explained bool) (Answer, error) {
	if r.State != store.Answered && r.State != store.Failed {
		var c cut
		_ = json.Unmarshal(r.Cut, &c) // there is none until the job has seen the request
		return Answer{Waiting: c.For}, nil
	}
	read := func() (Answer, error) {
		release, err := s.store.Release(ctx, r.Digest, explained)
		if err != nil {
			return Answer{}, missing(err, "release", r.Name)
		}
		if r.State == store.Failed {
			return decodeFailure(release.Answer)
		}
		answer, err := s.decode(ctx, r.Project, release.Outcome, explained)
		if err != nil || !explained {
			return answer, err
		}
		request, err := newMemory(s.store, r.Project).requestAt(ctx, r.Seq)
		answer.Changes = request.Changes
		return answer, err
	}
	if !explained {
		return read()
	}
	return s.reports.get(reportKey{project: r.Project, seq: r.Seq, request: string(r.Digest)}, read)
}

func (s *Service) draft(ctx context.Context, project string, explained bool) (Answer, error) {
	draft, err := s.store.Draft(ctx, project, false)
	exists := err == nil
	if err != nil && !errors.Is(err, ErrNotFound) {
		return Answer{}, err
	}
	head, err := s.store.Project(ctx, project)
	if err != nil {
		return Answer{}, missing(err, "project", project)
	}
	stale := head.Edited > draft.Seq
	switch {
	case stale && (!exists || draft.Failure != nil):
		return Answer{}, nil
	case !exists:
		return Answer{}, missing(ErrNotFound, "draft of", project)
	case draft.Failure != nil:
		return decodeFailure(draft.Failure)
	}

	var answer Answer
	if explained {
		answer, err = s.reports.get(reportKey{project: project, seq: draft.Seq, made: draft.Made}, func() (Answer, error) {
			whole, err := s.store.Draft(ctx, project, true)
			if err != nil {
				return Answer{}, err
			}
			return s.decode(ctx, project, whole.Outcome, true)
		})
	} else {
		answer, err = s.decode(ctx, project, draft.Outcome, false)
	}
	if err != nil {
		return Answer{}, err
	}
	rec := *answer.Recommendation
	rec.Stale = &stale
	answer.Recommendation = &rec
	return answer, nil
}

func decodeFailure(stored []byte) (a Answer, err error) {
	err = json.Unmarshal(stored, &a.Failure)
	return a, err
}

func (s *Service) decode(ctx context.Context, project string, outcome store.Outcome, explained bool) (a Answer, err error) {
	if err := json.Unmarshal(outcome.Answer, &a.Recommendation); err != nil || !explained {
		return a, err
	}
	if err := addDetail(a.Recommendation, outcome.Detail); err != nil {
		return a, err
	}
	engine.FillWhy(a.Recommendation)
	made, err := newMemory(s.store, project).assemble(ctx, outcome.Inputs)
	if err != nil {
		return a, err
	}
	a.Suite = &made.Suite
	return a, nil
}
