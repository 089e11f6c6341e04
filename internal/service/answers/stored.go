package answers

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/store"
)

// Stored reads the answers that are stored.
type Stored struct {
	Store *store.Store

	reports reports
}

// Releases returns every request of a project, latest first.
func (s *Stored) Releases(ctx context.Context, project string) ([]api.ReleaseSummary, error) {
	requests, err := s.Store.Requests(ctx, store.Filter{Project: project})
	if err != nil {
		return nil, err
	}
	byRelease, err := state.Standings(ctx, s.Store, project, requests)
	standing := map[string]bool{}
	for _, own := range byRelease {
		if good := own.Good(); good != nil && own.Withdrawal(good) == nil {
			standing[string(good.Digest)] = true
		}
	}
	summaries := make([]api.ReleaseSummary, 0, len(requests))
	for _, r := range slices.Backward(requests) {
		summaries = append(summaries, api.ReleaseSummary{
			Release:   r.Name,
			Request:   *state.RequestOf(&r),
			State:     r.State,
			Requested: time.UnixMilli(r.Received).UTC(),
			Stands:    standing[string(r.Digest)],
			Approval:  byRelease[r.Name].Signature(&r),
			Withdrawn: byRelease[r.Name].Withdrawal(&r),
			Line:      r.Line,
			Chain:     r.Chain,
		})
	}
	slices.SortStableFunc(summaries, func(a, b api.ReleaseSummary) int { return b.Requested.Compare(a.Requested) })
	return summaries, err
}

// Answer returns an answer. An explained one is shared between callers, and must not be changed.
func (s *Stored) Answer(ctx context.Context, ref Ref, explained bool) (Answer, error) {
	if ref.Release == "" {
		return s.draft(ctx, ref.Project, explained)
	}
	r, standing, err := Find(ctx, s.Store, ref)
	if err != nil {
		return Answer{}, err
	}
	answer, err := s.answerTo(ctx, r, explained)
	return withStanding(standing, r, answer), err
}

func (s *Stored) answerTo(ctx context.Context, r *store.Request, explained bool) (Answer, error) {
	if r.State != store.Answered && r.State != store.Failed {
		c, err := state.CutOf(r)
		return Answer{Waiting: c.For}, err
	}
	read := func() (Answer, error) {
		release, err := s.Store.Release(ctx, r.Digest, explained)
		if err != nil {
			return Answer{}, failure.Missing(err, "release", r.Name)
		}
		if r.State == store.Failed {
			return decodeFailure(release.Answer)
		}
		answer, err := s.decode(ctx, r.Project, release.Outcome, explained)
		if err != nil || !explained {
			return answer, err
		}
		if release.Odds != nil {
			err = store.Unpack(release.Odds, &answer.odds)
		}
		err = cmp.Or(err, s.addAsked(ctx, r, &answer))
		return answer, err
	}
	if !explained {
		return read()
	}
	return s.reports.get(reportKey{project: r.Project, seq: r.Seq, request: string(r.Digest)}, read)
}

// addAsked gives an explained answer what its request gave, and the tests that were laid over its suite.
func (s *Stored) addAsked(ctx context.Context, r *store.Request, a *Answer) error {
	p := state.NewProject(s.Store, r.Project)
	request, err := p.Request(ctx, r.Seq)
	if err != nil {
		return err
	}
	a.Asked = request.Release
	record, err := p.Past().Record(ctx, state.IDOf(r.Digest))
	if err != nil {
		return err
	}
	a.Suite.Tests, err = history.Source(p.Read).Layered(ctx, a.Suite.Tests, record.Lineage.AllLayers(), record.Overtaken)
	return err
}

func (s *Stored) draft(ctx context.Context, project string, explained bool) (Answer, error) {
	draft, err := s.Store.Draft(ctx, project, false)
	exists := err == nil
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return Answer{}, err
	}
	head, err := s.Store.Project(ctx, project)
	if err != nil {
		return Answer{}, failure.Missing(err, "project", project)
	}
	stale := head.Edited > draft.Seq
	switch {
	case stale && (!exists || draft.Failure != nil):
		return Answer{}, nil
	case !exists:
		return Answer{}, failure.Missing(store.ErrNotFound, "draft of", project)
	case draft.Failure != nil:
		return decodeFailure(draft.Failure)
	}

	var answer Answer
	if explained {
		answer, err = s.reports.get(reportKey{project: project, seq: draft.Seq, made: draft.Made}, func() (Answer, error) {
			whole, err := s.Store.Draft(ctx, project, true)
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

func (s *Stored) decode(ctx context.Context, project string, outcome store.Outcome, explained bool) (a Answer, err error) {
	if a.Recommendation, err = state.DecodeOutcome(outcome, explained); err != nil || !explained {
		return a, err
	}
	made, err := state.NewEntries(s.Store, project).Assemble(ctx, outcome.Inputs)
	if err != nil {
		return a, err
	}
	a.Suite = &made.Suite
	return a, nil
}
