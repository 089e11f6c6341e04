// Package engine turns a suite, its past and a request into a recommendation. The command line, the
// service, a replay and the evaluation all go through Engine. It knows nothing of Kafka, SQL or HTTP.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// Engine makes recommendations. It needs only Plugins.
type Engine struct {
	Plugins *host.Host
	// Models gives the vectors. With nil, each question gets a new model, and Progress, unless nil, is told how far that is.
	Models   Models
	Progress Progress
	// Restarts is how often a plugin that fails is started again. OnPluginFailure, unless nil, is told of each failure.
	Restarts        int
	OnPluginFailure func(err error, willRestart bool)
}

// Models gives an Engine its vectors. A Source is one. The service's own keeps a project's models warm.
type Models interface {
	// Embed returns a suite's tests under the plan's model.
	Embed(ctx context.Context, plan *Plan, tests []suite.Test) (*Embedded, error)
	// Vectors embeds texts with the pretrained model that matches changes with tests.
	Vectors(ctx context.Context, job Job) (Embedding, error)
}

// Question is all that a recommendation depends on.
type Question struct {
	Tests    []suite.Test
	Settings schema.Settings
	Facts    Facts
	// Matcher, unless empty, is the embedder that matches changes with tests if Settings name none.
	// Nobody asked for it, so if it fails the answer goes by words alone, and says so.
	Matcher string
}

// Prepared is a question that has its vectors, so that answering it takes no plugin.
// Its Plan may be swapped for one with another budget or other rules, and its Facts.Release for another.
type Prepared struct {
	Plan     *Plan
	Embedded *Embedded
	Facts    Facts

	past func() *past
	// requirements are those that are defined or that tests name.
	requirements func() []suite.Requirement
	shortfalls   []string
}

// Prepare returns a question about the suite. The plan must have the embedder and measure that e was made with.
func (e *Embedded) Prepare(plan *Plan, facts Facts) *Prepared {
	return &Prepared{
		Plan:         plan,
		Embedded:     e,
		Facts:        facts,
		past:         sync.OnceValue(func() *past { return e.recall(&facts) }),
		requirements: sync.OnceValue((&suite.Suite{Tests: e.Tests, Requirements: facts.Requirements}).AllRequirements),
	}
}

// Recommend answers a question. With explain it adds the reasons and the gaps.
func (e Engine) Recommend(ctx context.Context, q Question, explain bool) (*schema.Recommendation, error) {
	prepared, err := e.Prepare(ctx, q)
	if err != nil {
		return nil, err
	}
	return prepared.Recommend(ctx, explain)
}

// Plan checks settings, and fills in what they leave open.
func (e Engine) Plan(ctx context.Context, asked schema.Settings) (plan *Plan, err error) {
	err = e.WithPlugin(ctx, func() (err error) {
		plan, err = newPlan(ctx, e.Plugins, asked)
		return err
	})
	return plan, err
}

// Prepare does the part of Recommend that takes plugins, for a caller that wants several answers from it.
func (e Engine) Prepare(ctx context.Context, q Question) (_ *Prepared, err error) {
	models := e.Models
	if models == nil {
		models = Fresh(e.Plugins, e.Progress)
	}
	asked := q.Settings
	asked.MatchWith = cmp.Or(asked.MatchWith, q.Matcher)
	plan, err := e.Plan(ctx, asked)
	if err != nil {
		return nil, err
	}
	var embedded *Embedded
	err = e.WithPlugin(ctx, func() (err error) {
		embedded, err = models.Embed(ctx, plan, q.Tests)
		return err
	})
	if err != nil {
		return nil, err
	}
	p := embedded.Prepare(plan, q.Facts)
	err = e.WithPlugin(ctx, func() error { return p.Embedded.understand(ctx, p.Plan, &p.Facts, models.Vectors) })
	isMatchersFault := IsRequestError(err) || errors.As(err, new(*PluginError))
	if isMatchersFault && asked.MatchWith != q.Settings.MatchWith {
		p.shortfalls = []string{fmt.Sprintf("changes were matched by their words alone, since %s failed: %.1000s", q.Matcher, err)}
		return p, nil
	}
	return p, err
}

// Recommend runs the plan's search, and reports on it.
func (p *Prepared) Recommend(ctx context.Context, explain bool) (*schema.Recommendation, error) {
	answer, err := p.Answer(ctx, explain)
	return answer.Recommendation, err
}

// Answer is a recommendation, and what it takes to follow its progress.
type Answer struct {
	*schema.Recommendation
	selection *Selection
}

// Odds returns what gives the risk of any part of the suite. It is nil if the strategy gives no risk.
func (a Answer) Odds() *forecast.Odds {
	s := a.selection
	if s.Gauge == nil {
		return nil
	}
	return s.Gauge.Odds(s.scope, s.ids(s.scope))
}

// Answer is Recommend for a release whose progress will be followed.
func (p *Prepared) Answer(ctx context.Context, explain bool) (Answer, error) {
	answer, err := p.recommend(ctx, explain)
	if err != nil {
		return Answer{}, err
	}
	answer.Warnings = append(answer.Warnings, p.shortfalls...)
	answer.Shortfalls = append(answer.Shortfalls, p.shortfalls...)
	return answer, nil
}
