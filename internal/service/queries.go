package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/api"
	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/storage"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// ErrNotFound is wrapped by errors about a project, release or dead letter that does not exist.
var ErrNotFound = storage.ErrNotFound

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
func (s *Service) Counts(ctx context.Context, project string) (storage.Counts, error) {
	counts, err := s.store.Counts(ctx, project)
	return counts, missing(err, "project", project)
}

// Releases returns every request of a project, latest first.
func (s *Service) Releases(ctx context.Context, project string) ([]api.ReleaseSummary, error) {
	requests, err := s.store.Requests(ctx, storage.Filter{Project: project})
	summaries := make([]api.ReleaseSummary, 0, len(requests))
	for _, r := range slices.Backward(requests) {
		summaries = append(summaries, api.ReleaseSummary{
			Release:   r.Name,
			Request:   schema.Request{Source: r.Source, ID: r.EventID},
			State:     r.State,
			Requested: time.UnixMilli(r.Received).UTC(),
		})
	}
	slices.SortStableFunc(summaries, func(a, b api.ReleaseSummary) int { return b.Requested.Compare(a.Requested) })
	return summaries, err
}

// Ref names an answer: a project's draft if Release is empty, else the release's
// latest request, or the one whose event has the id Request.
type Ref struct{ Project, Release, Request string }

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
}

// Answer returns an answer. An explained one is shared between callers, and must not be changed.
func (s *Service) Answer(ctx context.Context, ref Ref, explained bool) (Answer, error) {
	if ref.Release == "" {
		return s.draft(ctx, ref.Project, explained)
	}
	r, err := s.request(ctx, ref)
	if err != nil {
		return Answer{}, err
	}
	if r.State != storage.Answered && r.State != storage.Failed {
		var c cut
		_ = json.Unmarshal(r.Cut, &c) // there is none until the job has seen the request
		return Answer{Waiting: c.For}, nil
	}
	read := func() (Answer, error) {
		release, err := s.store.Release(ctx, r.Digest, explained)
		if err != nil {
			return Answer{}, missing(err, "release", ref.Release)
		}
		if r.State == storage.Failed {
			return decodeFailure(release.Answer)
		}
		answer, err := s.decode(ctx, ref.Project, release.Outcome, explained)
		if err != nil || !explained {
			return answer, err
		}
		request, err := newMemory(s.store, ref.Project).requestAt(ctx, r.Seq)
		answer.Changes = request.Changes
		return answer, err
	}
	if !explained {
		return read()
	}
	return s.reports.get(reportKey{project: ref.Project, seq: r.Seq, request: string(r.Digest)}, read)
}

func (s *Service) request(ctx context.Context, ref Ref) (storage.Request, error) {
	requests, err := s.store.Requests(ctx, storage.Filter{Project: ref.Project, Name: ref.Release, EventID: ref.Request})
	if err != nil {
		return storage.Request{}, err
	}
	if len(requests) == 0 {
		return storage.Request{}, missing(ErrNotFound, "release", ref.Release)
	}
	last := requests[0]
	for _, r := range requests[1:] {
		if supersedes(r, last) {
			last = r
		}
	}
	return last, nil
}

// supersedes goes by the log, or by when they were accepted if one has not come back from Kafka.
func supersedes(r, other storage.Request) bool {
	if r.Seq == 0 || other.Seq == 0 {
		return r.Received > other.Received
	}
	return ledger.Before(other.Position, r.Position)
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

func (s *Service) decode(ctx context.Context, project string, outcome storage.Outcome, explained bool) (a Answer, err error) {
	if err := json.Unmarshal(outcome.Answer, &a.Recommendation); err != nil || !explained {
		return a, err
	}
	if err := addDetail(a.Recommendation, outcome.Detail); err != nil {
		return a, err
	}
	made, err := newMemory(s.store, project).assemble(ctx, outcome.Inputs)
	if err != nil {
		return a, err
	}
	a.Suite = &made.Suite
	return a, nil
}
