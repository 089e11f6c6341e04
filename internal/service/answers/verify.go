package answers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/models"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// firstReadingOf returns the earliest state.Cut.Reading whose engine selected by a method as today's does.
// Give a strategy a new state.CurrentReading here when it is improved in place.
func firstReadingOf(method *schema.Method) int {
	if method.Strategy == settings.Winnow && method.StrategyVersion > 1 {
		return 6
	}
	return 3
}

// ErrNoRecommendation is returned by Verify for a release that failed, or still waits.
var ErrNoRecommendation = errors.New("the release has no recommendation")

// Verifier checks stored answers against the log, one at a time.
type Verifier struct {
	Store  *store.Store
	Models *models.Keeper
	Log    *slog.Logger

	running sync.Mutex
}

// Verify checks that the log gives the inputs of a stored answer. Where the answer's method is still the same, it also
// recomputes the selection. A model that depends on its history is then taken from the store, and any other is made afresh.
func (v *Verifier) Verify(ctx context.Context, ref Ref) (api.Verdict, error) {
	if !v.running.TryLock() {
		return api.Verdict{}, fmt.Errorf("%w: another release is being verified", failure.ErrBusy)
	}
	defer v.running.Unlock()
	ref.Good = true
	r, _, err := Find(ctx, v.Store, ref)
	if err != nil {
		return api.Verdict{}, err
	} else if !state.IsAnswered(r) {
		return api.Verdict{}, ErrNoRecommendation
	}

	c := &check{models: v.Models, project: state.NewProject(v.Store, r.Project), request: r}
	if c.cut, err = state.CutOf(r); err != nil {
		return api.Verdict{}, err
	}
	if c.stored, err = c.project.Past().AnswerOf(ctx, state.IDOf(r.Digest), false); err != nil {
		return api.Verdict{}, err
	}
	c.Verdict = api.Verdict{Stored: c.stored.Audit, Selected: len(c.stored.Selected), Differences: []string{}}
	err = failure.Guard(v.Log, func() error { return c.run(ctx) })
	if f := failure.Of(err); f != nil {
		c.differ("it cannot be recomputed: %v", f)
		err = nil
	}
	c.Verified = err == nil && len(c.Differences) == 0
	return c.Verdict, err
}

// check is the verification of one answer.
type check struct {
	api.Verdict
	models  *models.Keeper
	project *state.Project
	request *store.Request
	cut     state.Cut
	stored  *schema.Recommendation
}

func (c *check) differ(format string, args ...any) {
	c.Differences = append(c.Differences, fmt.Sprintf(format, args...))
}

func (c *check) run(ctx context.Context) error {
	q, err := c.question(ctx)
	if err != nil {
		return err
	}
	isOfEarlierReading := c.cut.Reading < state.CurrentReading
	switch {
	case isOfEarlierReading && c.hasStoredInput(asLogged(q)):
		if !readsAlike(q) {
			c.NotRecomputed = "results of no requested release, and tests that were renamed, count in another way than they did then"
			return nil
		}
	case isOfEarlierReading && c.hasStoredInput(withResultsByDate(q)):
		c.NotRecomputed = "it took results that were dated in the future for the latest, which Winnow no longer does"
		return nil
	case !c.hasStoredInput(q.Question):
		c.differ("the log gives other tests, requirements, results or changes than the answer was made from")
	}
	if c.cut.Reading < firstReadingOf(&c.stored.Method) {
		c.NotRecomputed = "Winnow selects in another way than it did then"
		return nil
	}
	return c.recompute(ctx, q)
}

// question returns what the release was asked. If the log has since come to be read in another way, it takes the inputs that were stored.
func (c *check) question(ctx context.Context) (*history.Question, error) {
	r := c.request
	past := c.project.Past()
	place, err := past.PlaceOf(ctx, state.IDOf(r.Digest))
	if err != nil {
		return nil, err
	}
	logged, err := c.project.Request(ctx, r.Seq)
	if err != nil {
		return nil, err
	}
	view, err := c.project.ViewAnew(ctx, c.cut.Seq, r.Position)
	if err != nil {
		return nil, err
	}
	visible := history.See(view)
	if c.cut.Reading < state.CurrentReading {
		if visible.Inputs, err = past.InputsOf(ctx, state.IDOf(r.Digest)); err != nil {
			return nil, err
		}
	}
	mark := ledger.Mark{Position: r.Position, Head: c.cut.Seq, Seq: r.Seq}
	builder := past.Builder()
	builder.Lookups = c.cut.Lookups()
	return builder.Question(ctx, visible, history.Request{Release: logged.Release, Mark: mark, Place: place})
}

func (c *check) hasStoredInput(q engine.Question) bool {
	return engine.InputDigest(&q, &c.stored.Method) == c.stored.Audit.Input
}

// asLogged returns a question with every result of its inputs, whatever release that names. Digests of format 5 have them so.
func asLogged(q *history.Question) engine.Question {
	logged := q.Question
	logged.Facts.Results = q.Project.Results
	return logged
}

// readsAlike reports whether a question of format 5 has today the past that it had then. It has if
// no test was renamed, and each result names a release that it looked back on, or there is none to name.
func readsAlike(q *history.Question) bool {
	isKnown := map[string]bool{q.Request.Release.Release: true, "": len(q.Earlier) == 0}
	for _, earlier := range q.Earlier {
		isKnown[earlier.Name] = true
	}
	return !q.HasRenames() && !slices.ContainsFunc(q.Project.Results, func(r suite.Result) bool { return !isKnown[r.Release] })
}

// withResultsByDate orders results by the times of their events, even those in the future. Digests of formats 1 and 5 have them so.
func withResultsByDate(q *history.Question) engine.Question {
	headers := q.Project.ResultHeaders
	places := make([]int, len(headers))
	for i := range places {
		places[i] = i
	}
	slices.SortFunc(places, func(i, j int) int {
		a, b := headers[i], headers[j]
		return cmp.Or(
			cmp.Compare(a.EventTime, b.EventTime),
			cmp.Compare(a.Topic, b.Topic),
			cmp.Compare(a.Partition, b.Partition),
			cmp.Compare(a.Offset, b.Offset),
		)
	})
	byDate := q.Question
	byDate.Facts.Results = nil
	for _, place := range places {
		byDate.Facts.Results = append(byDate.Facts.Results, q.Project.Results[place])
	}
	return byDate
}

func (c *check) recompute(ctx context.Context, q *history.Question) error {
	method := c.stored.Method
	q.Settings.MatchWith = cmp.Or(method.MatchWith, settings.NoMatcher)
	q.Settings.StrategyVersion = method.StrategyVersion
	e := c.models.Engine
	e.Models = c.models.AsOf(c.project, q.Project, method.Generation)

	if q.HasOwnSuite() {
		e.Models = c.models.Afresh(c.project)
	}
	plan, err := e.Plan(ctx, q.Settings)
	switch {
	case engine.IsRequestError(err):
		c.NotRecomputed = "its method is no longer at hand: " + err.Error()
		return nil
	case err != nil:
		return err
	case plan.Method.EmbedderVersion != method.EmbedderVersion:
		c.NotRecomputed = fmt.Sprintf("the embedder was version %s, and is now %s", method.EmbedderVersion, plan.Method.EmbedderVersion)
		return nil
	}
	again, err := e.Recommend(ctx, q.Question, false)
	if err != nil {
		return err
	}
	if again.Method.Weights != method.Weights {
		c.NotRecomputed = fmt.Sprintf("the embedder had the weights %s, and now has %s", method.Weights, again.Method.Weights)
		return nil
	}

	c.Recomputed.Audit = &again.Audit
	if added, removed := suite.Difference(c.stored.Selected, again.Selected); len(added)+len(removed) > 0 {
		c.differ("it would now add [%s] and drop [%s]", suite.Join(added), suite.Join(removed))
	} else if !slices.Equal(c.stored.Selected, again.Selected) {
		c.differ("it has the same tests in another order")
	}
	return nil
}
