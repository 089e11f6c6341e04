package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/suite"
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

// TestIDs returns the ids of a project's live tests, in order.
func (s *Service) TestIDs(ctx context.Context, project string) ([]string, error) {
	head, err := s.store.Project(ctx, project)
	if err != nil {
		return nil, missing(err, "project", project)
	}
	// From the log, not the current suite, which may lag behind it.
	log, err := s.store.Headers(ctx, project, 0, head.Head)
	v, ids := fold(log, nil), []string{}
	for key, h := range v.winners {
		if key.kind == store.KindTest && v.live(h) {
			ids = append(ids, key.id)
		}
	}
	slices.Sort(ids)
	return ids, err
}

// ReleaseSummary is one request for a release.
type ReleaseSummary struct {
	Release   string         `json:"release"`
	Request   schema.Request `json:"request"`
	State     string         `json:"state"`
	Requested time.Time      `json:"requested"`
}

// Releases returns every request of a project, latest first.
func (s *Service) Releases(ctx context.Context, project string) ([]ReleaseSummary, error) {
	requests, err := s.store.Requests(ctx, project, "", "")
	summaries := make([]ReleaseSummary, 0, len(requests))
	for _, r := range slices.Backward(requests) {
		summaries = append(summaries, ReleaseSummary{r.Name, schema.Request{Source: r.Source, ID: r.EventID}, r.State, time.UnixMilli(r.Received).UTC()})
	}
	slices.SortStableFunc(summaries, func(a, b ReleaseSummary) int { return b.Requested.Compare(a.Requested) })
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
	if r.State != store.Answered && r.State != store.Failed {
		var c cut
		_ = json.Unmarshal(r.Cut, &c) // there is none until the job has seen the request
		return Answer{Waiting: c.Progress}, nil
	}
	return s.load(ctx, ref.Project, string(r.Digest), explained, func() (store.Outcome, []byte, error) {
		release, err := s.store.Release(ctx, r.Digest, explained)
		if r.State == store.Failed {
			return release.Outcome, release.Answer, err
		}
		return release.Outcome, nil, err
	})
}

func (s *Service) request(ctx context.Context, ref Ref) (store.Request, error) {
	requests, err := s.store.Requests(ctx, ref.Project, ref.Release, "")
	requests = slices.DeleteFunc(requests, func(r store.Request) bool { return ref.Request != "" && r.EventID != ref.Request })
	if err != nil {
		return store.Request{}, err
	} else if len(requests) == 0 {
		return store.Request{}, missing(ErrNotFound, "release", ref.Release)
	}
	return latest(requests), nil
}

func (s *Service) draft(ctx context.Context, project string, explained bool) (Answer, error) {
	draft, err := s.store.Draft(ctx, project, false)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return Answer{}, err
	}
	head, err := s.store.Project(ctx, project)
	stale := head.Edited > draft.Seq
	if err != nil || draft.Project == "" && stale || draft.Failure != nil && stale {
		return Answer{}, missing(err, "project", project)
	} else if draft.Project == "" {
		return Answer{}, missing(ErrNotFound, "draft of", project)
	}
	answer, err := s.load(ctx, project, fmt.Sprint(project, draft.Seq, draft.Made), explained, func() (_ store.Outcome, _ []byte, err error) {
		if explained {
			draft, err = s.store.Draft(ctx, project, true)
		}
		return draft.Outcome, draft.Failure, err
	})
	if answer.Recommendation != nil {
		rec := *answer.Recommendation
		rec.Stale, answer.Recommendation = &stale, &rec
	}
	return answer, err
}

// reports holds the last explained answers, since a page asks for one many times.
type reports struct {
	mu      sync.Mutex // also keeps requests from loading many large suites at once
	keys    [2]string
	answers [2]Answer
}

// load decodes what read returns: an outcome, or a failure in JSON.
func (s *Service) load(ctx context.Context, project, key string, explained bool, read func() (store.Outcome, []byte, error)) (a Answer, err error) {
	cache := &s.reports
	if explained {
		cache.mu.Lock()
		defer cache.mu.Unlock()
		if at := slices.Index(cache.keys[:], key); at >= 0 {
			return cache.answers[at], nil
		}
	}
	outcome, failed, err := read()
	if err != nil {
		return a, err
	}
	if failed != nil {
		err = json.Unmarshal(failed, &a.Failure)
		return a, err
	}
	if err := json.Unmarshal(outcome.Answer, &a.Recommendation); err != nil || !explained {
		return a, err
	}
	if err := addDetail(a.Recommendation, outcome.Detail); err != nil {
		return a, err
	}
	snap, err := newMemory(s.store, project).snapshot(ctx, outcome.Inputs)
	if err != nil {
		return a, err
	}
	a.Suite = &snap.Suite
	cache.keys, cache.answers = [2]string{key, cache.keys[0]}, [2]Answer{a, cache.answers[0]}
	return a, nil
}

// DeadLetters returns up to limit dead letters after an id: of the given projects, or of all if that is nil.
func (s *Service) DeadLetters(ctx context.Context, projects []string, after int64, limit int) ([]schema.DeadLetter, error) {
	rows, err := s.store.DeadLetters(ctx, projects, after, limit)
	letters := make([]schema.DeadLetter, len(rows))
	for i, row := range rows {
		err = errors.Join(err, json.Unmarshal(row.Body, &letters[i]))
		letters[i].ID = row.ID
	}
	return letters, err
}

// Mended reads a dead letter again, or the corrected event in its place if there is one.
func Mended(letter schema.DeadLetter, corrected []byte) (event.Checked, error) {
	if len(corrected) > 0 {
		return event.Decode(corrected, nil)
	}
	return decode(letter.Value, letter.Headers)
}

// Retry submits the event that mends a dead letter, and removes the letter.
func (s *Service) Retry(ctx context.Context, id int64, mended event.Checked) error {
	if err := s.Submit(ctx, []event.Checked{mended}); err != nil {
		return err
	}
	return s.store.DeleteDeadLetter(ctx, id)
}
