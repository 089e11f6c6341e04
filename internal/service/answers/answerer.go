package answers

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/models"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Answerer makes the recommendations of releases, drafts and previews.
type Answerer struct {
	Models *models.Keeper
	Limits *Limits
}

// Task is one recommendation to make.
type Task struct {
	Project *state.Project
	// Lease is nil for a preview, which may write nothing.
	Lease *store.Lease
	// Request has no name for the draft. It sees up to Mark, which is Visible.
	Request schema.Release
	Mark    ledger.Mark
	Visible history.Visible
	Explain bool
}

// Computed is a recommendation, and what it was made from.
type Computed struct {
	engine.Answer
	Question *history.Question
	Prepared *engine.Prepared
}

// Compute makes a recommendation, within the limits.
func (a *Answerer) Compute(ctx context.Context, t Task) (made Computed, err error) {
	err = a.Limits.Within(ctx, t.Project, t.Lease, t.Visible.Bytes, func(ctx context.Context) (err error) {
		made, err = a.recommend(ctx, t)
		return err
	})
	return made, err
}

func (a *Answerer) recommend(ctx context.Context, t Task) (made Computed, err error) {
	request, err := t.Project.Past().NextRequest(ctx, t.Request, t.Mark)
	if err != nil {
		return made, err
	}
	builder := t.Project.Past().Builder()
	builder.Maintain = a.Models.Maintain
	builder.MostChangeBytes = a.Limits.ProjectBytes
	if made.Question, err = builder.Question(ctx, t.Visible, request); err != nil {
		return made, err
	}

	e := a.Models.Engine
	e.Models = models.Warm{Keeper: a.Models, State: t.Project, Lease: t.Lease, Project: made.Question.Project, Unseen: t.Visible.View.Unseen}
	if made.Question.HasOwnSuite() { // the project's models must not learn it
		e.Models = a.Models.Afresh(t.Project)
	}
	if made.Prepared, err = e.Prepare(ctx, made.Question.Question); err != nil {
		return made, err
	}
	if made.Answer, err = made.Prepared.Answer(ctx, t.Explain); err != nil {
		return made, err
	}
	made.Project = t.Project.Name
	made.Release = t.Request.Release
	made.addWarnings(t.Visible.View)
	made.Question.Describe(made.Recommendation)
	return made, nil
}

// addWarnings adds what the log says of an answer, which the engine cannot know.
func (c *Computed) addWarnings(view *ledger.View) {
	ofImports := view.Warnings()
	c.Shortfalls = append(c.Shortfalls, ofImports...)
	c.Warnings = append(c.Warnings, ofImports...)
	c.Warnings = append(c.Warnings, c.Question.Project.Ignored...)
}

// MovesTheDraft reports whether the draft may be another once this release is the last.
func (c *Computed) MovesTheDraft() bool {
	q := c.Question
	isNews := func(r suite.Release) bool { return !r.IsEmpty() }
	hasHistory := isNews(q.Facts.Release) || slices.ContainsFunc(q.Facts.Earlier, isNews) || len(q.Facts.Results) > 0
	draftLooksBack := history.AnswersNeeded(q.Project.Defaults) > 0 || engine.NeedsBaseline(q.Project.Defaults.Rules)
	return hasHistory || q.Request.Changes != nil || draftLooksBack || q.HasOwnSuite()
}
