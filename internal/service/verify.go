package service

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Verdict compares a stored answer with the same answer computed again.
type Verdict struct {
	Verified    bool         `json:"verified"`
	Stored      schema.Audit `json:"stored"`
	Recomputed  schema.Audit `json:"recomputed"`
	Selected    int          `json:"selected"`
	Differences []string     `json:"differences"`
}

// ErrNoRecommendation is returned by Verify for a release that failed, or still waits.
var ErrNoRecommendation = errors.New("the release has no recommendation")

// Verify recomputes a release from the log, as of its stored cut and with its version of the strategy. A model that
// depends on its history is taken from the store, and any other is made afresh.
// A release that an earlier reading of the log answered starts from its stored inputs.
func (s *Service) Verify(ctx context.Context, ref Ref) (Verdict, error) {
	if !s.verifying.TryLock() {
		return Verdict{}, fmt.Errorf("%w: another release is being verified", ErrBusy)
	}
	defer s.verifying.Unlock()
	standing, err := s.standing(ctx, ref.Project, ref.Release)
	if err != nil {
		return Verdict{}, err
	}
	ref.Good = true
	r, err := standing.find(ref)
	if err != nil {
		return Verdict{}, err
	} else if r.State != store.Answered {
		return Verdict{}, ErrNoRecommendation
	}
	release, err := s.store.Release(ctx, r.Digest, true)
	var stored schema.Recommendation
	if err == nil {
		err = json.Unmarshal(release.Answer, &stored)
	}
	if err != nil {
		return Verdict{}, err
	}

	verdict := Verdict{Stored: stored.Audit, Selected: len(stored.Selected), Differences: []string{}}
	differ := func(format string, args ...any) {
		verdict.Differences = append(verdict.Differences, fmt.Sprintf(format, args...))
	}
	r.Outcome = release.Outcome
	r.Record = release.Record
	var again *schema.Recommendation
	err = guard(s.log, func() (err error) {
		again, err = s.recompute(ctx, r, stored.Method)
		return err
	})
	if f := asFailure(err); f != nil {
		differ("it cannot be recomputed: %v", f)
		return verdict, nil
	} else if err != nil {
		return verdict, err
	}
	verdict.Recomputed = again.Audit
	if again.Audit.Input != stored.Audit.Input {
		differ("the log gives other tests, requirements, results or changes than the answer was made from")
	}
	if a, b := stored.Method, again.Method; a.EmbedderVersion != b.EmbedderVersion || a.Weights != b.Weights {
		differ("the embedder was version %s %s, and is now %s %s", a.EmbedderVersion, a.Weights, b.EmbedderVersion, b.Weights)
	}
	if added, removed := suite.Difference(stored.Selected, again.Selected); len(added)+len(removed) > 0 {
		differ("it would now add [%s] and drop [%s]", suite.Join(added), suite.Join(removed))
	} else if !slices.Equal(stored.Selected, again.Selected) {
		differ("it has the same tests in another order")
	}
	verdict.Verified = len(verdict.Differences) == 0
	return verdict, nil
}

func (s *Service) recompute(ctx context.Context, r *store.Request, method schema.Method) (*schema.Recommendation, error) {
	var c cut
	if err := json.Unmarshal(r.Cut, &c); err != nil {
		return nil, err
	}
	m := newMemory(s.store, r.Project)
	// It was answered, so any pin that found no test was on a deleted one.
	b := basis{inputs: r.Inputs, deleted: suite.Set}
	if c.Reading >= firstReadingOfRuns {
		view, err := m.viewAnew(ctx, c.Seq, r.Position)
		if err != nil {
			return nil, err
		}
		b = basisOf(view)
	}
	if c.Reading < currentReading {
		b.inputs = r.Inputs
	}
	q, err := m.questionAgain(ctx, b, r, c, method)
	if err != nil {
		return nil, err
	}
	var plan *engine.Plan
	var embedded *engine.Embedded
	err = s.withPlugin(ctx, func() (err error) {
		if plan, err = engine.NewPlan(ctx, s.config.Plugins, q.settings); err != nil {
			return err
		}
		plan.Unbounded = true
		plan.Unrefined = c.Reading < firstReadingOfPlans
		source, err := s.sourceAgain(ctx, m, plan, q.project, method.Generation)
		if err != nil {
			return err
		}
		if embedded, err = engine.Embed(ctx, plan, q.project.Tests, source); err != nil {
			return err
		}
		return embedded.Understand(ctx, plan, &q.facts, (&modelSource{config: &s.config, memory: m}).stateless)
	})
	if err != nil {
		return nil, err
	}
	return embedded.Recommend(ctx, plan, q.facts, false)
}

// sourceAgain returns the vectors that one generation gave: from its snapshot, or else from its whole model, or made afresh if that is exact.
func (s *Service) sourceAgain(ctx context.Context, m *memory, plan *engine.Plan, project *ledger.Project, generation int64) (engine.Source, error) {
	snapshot, err := m.snapshotSource(ctx, generation)
	if err == nil {
		return snapshot, nil
	} else if !errors.Is(err, store.ErrNotFound) {
		return nil, storeError{err}
	}
	source := &modelSource{config: &s.config, memory: m, members: project.TestSeqs, index: project}
	if plan.Embedder.Learning != plugins.Exact {
		source.models = []store.Model{{Generation: generation, ModelKey: digest(plan.ModelKey())}}
	}
	return source.vectors, nil
}

// questionAgain returns what a release was asked, for the version of the strategy that answered it.
func (m *memory) questionAgain(ctx context.Context, b basis, r *store.Request, c cut, method schema.Method) (q question, err error) {
	record, err := readRecord(r)
	if err != nil {
		return q, err
	}
	a := asker{
		mark:    history.Mark{Position: r.Position, Head: c.Seq, Seq: r.Seq},
		claim:   record.Claim,
		earlier: func(int) ([][]byte, error) { return c.Earlier, nil },
	}
	request, err := m.requestAt(ctx, r.Seq)
	if err != nil {
		return q, err
	}
	a.request = request.Release
	q, err = m.question(ctx, b, a, math.MaxInt)
	if err != nil {
		return q, err
	}
	if c.Reading < firstReadingOfLoggedTimes {
		inOrderOfTheirDates(&q)
	}
	if c.Reading < firstReadingOfRuns {
		asIDsAlone(&q.facts)
	}
	if c.Reading < firstReadingOfPlans {
		withoutPlans(&q)
	}
	q.settings.MatchWith = cmp.Or(method.MatchWith, settings.NoMatcher)
	q.settings.StrategyVersion = max(1, method.StrategyVersion)
	if method.StrategyVersion == 0 { // these fields meant nothing then, if its request had them
		q.settings.Coverage = ""
		q.settings.Confidence = ""
	}
	return q, nil
}

// firstReadingOfLoggedTimes is the first in which a result is never later than when it was logged.
const firstReadingOfLoggedTimes = 4

// inOrderOfTheirDates sorts results by the times of their events, even where those are in the future.
func inOrderOfTheirDates(q *question) {
	headers := slices.Clone(q.project.ResultHeaders)
	results := make(map[*ledger.Header]suite.Result, len(headers))
	for i, h := range headers {
		results[h] = q.facts.Results[i]
	}
	slices.SortFunc(headers, func(a, b *ledger.Header) int {
		return cmp.Or(
			cmp.Compare(a.EventTime, b.EventTime),
			cmp.Compare(a.Topic, b.Topic),
			cmp.Compare(a.Partition, b.Partition),
			cmp.Compare(a.Offset, b.Offset),
		)
	})
	for i, h := range headers {
		q.facts.Results[i] = results[h]
	}
}

// firstReadingOfPlans is the first with dependencies, priorities of requirements, shards and default durations.
const firstReadingOfPlans = 3

// withoutPlans clears those fields, which meant nothing before if events had them.
func withoutPlans(q *question) {
	q.settings.Split = nil
	q.settings.DefaultSeconds = nil
	q.settings.PriorityScale = nil
	for i := range q.project.Tests {
		q.project.Tests[i].DependsOn = nil
	}
	for i := range q.facts.Requirements {
		q.facts.Requirements[i].Priority = ""
	}
}

// firstReadingOfRuns is the first in which results have runs, and may have a runner's names.
const firstReadingOfRuns = 3

// asIDsAlone makes each result a run of its own, of the test with exactly its name.
func asIDsAlone(facts *engine.Facts) {
	for i, r := range facts.Results {
		facts.Results[i] = suite.Result{Test: r.Test, Status: r.Status, Seconds: r.Seconds, Defects: r.Defects, Release: r.Release}
	}
	facts.Deleted = suite.Set(history.NamedTests(slices.Collect(maps.Keys(facts.Deleted)), facts.Results))
}
