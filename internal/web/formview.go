package web

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// formView is the form of a request as it starts.
type formView struct {
	// Base repeats the answer's request, as JSON for the script. It is empty if the page has no form.
	Base            string
	Release, Budget string
	Coverage        string
	Duration        string
	Testers         int
	IsPerTester     bool
	// Given counts the changes that the request gave, and Recorded those that the release has in another way.
	Given, Recorded int
	// Next has, as JSON, the fields that a release of another name starts with. A hotfix's or a candidate's own would be too small for it.
	Next string
	// Parents are the releases that another can build on, the likeliest first.
	Parents []string
}

func (s *server) fillForm(ctx context.Context, v *answerView, base schema.Release) error {
	releases, err := s.Service.Answers.Releases(ctx, v.Project)
	if err != nil {
		return err
	}
	f := &v.Form
	*f = formView{
		Release:  base.Release,
		Budget:   cmp.Or(base.Budget, settings.DefaultBudget),
		Coverage: cmp.Or(base.Coverage, settings.CoverAll),
		Testers:  max(1, *cmp.Or(base.Split, new(0))),
		Given:    len(base.Changes),
	}
	if seconds := base.DefaultSeconds; seconds != nil && *seconds > 0 {
		f.Duration = suite.FormatSeconds(*seconds)
	}
	if seconds := base.ShardSeconds; seconds != nil && *seconds > 0 && isForAll(f.Budget, *seconds, f.Testers) {
		f.Budget = suite.FormatSeconds(*seconds)
		f.IsPerTester = true
		base.ShardSeconds = new(0.0) // the form now stands for it
	}
	if rec := v.Answer.Recommendation; rec != nil && rec.Request != nil && f.Given == 0 {
		f.Recorded = len(rec.Changes)
	}
	for _, r := range releases {
		if r.Stands && r.Release == base.Release {
			f.Parents = slices.Insert(f.Parents, 0, r.Release)
		} else if r.Stands {
			f.Parents = append(f.Parents, r.Release)
		}
	}
	f.Base = string(event.JSON(base))
	return s.fillNext(ctx, v)
}

func (s *server) fillNext(ctx context.Context, v *answerView) error {
	if rec := v.Answer.Recommendation; rec == nil || rec.Line+rec.Continues == "" {
		return nil
	}
	defaults, err := state.Defaults(ctx, s.Service.Current.Store, v.Project)
	v.Form.Next = string(event.JSON(map[string]any{
		"budget":   cmp.Or(defaults.Budget, settings.DefaultBudget),
		"coverage": cmp.Or(defaults.Coverage, settings.CoverAll),
		"per":      "",
		"keep":     false,
	}))
	return err
}

// isForAll reports whether a budget is the time of one tester, for each of them.
func isForAll(budget string, each float64, testers int) bool {
	return budget == suite.FormatSeconds(each*float64(testers))
}

// maskedChanges returns those of an answer's request. A page hands them on to the next request, and must not quote their diffs.
func maskedChanges(a answers.Answer) []schema.Change {
	changes := slices.Clone(a.Asked.Changes)
	mask := sync.OnceValue(func() match.Mask { return match.NewMask(match.WordsOf(a.Suite.Tests)) })
	for i := range changes {
		if diff := changes[i].Diff; diff != "" {
			changes[i].Diff = mask().Apply(patch.Read(diff), match.Share(len(changes)))
		}
	}
	return changes
}

func baseOf(a answers.Answer) schema.Release {
	m := a.Recommendation.Method
	base := schema.Release{Release: a.Recommendation.Release, Changes: maskedChanges(a), Tests: a.Asked.Tests, Without: a.Asked.Without, Touched: a.Asked.Touched}
	base.Settings = schema.Settings{
		Budget:     a.Recommendation.Budget,
		Strategy:   m.Strategy,
		Embedder:   m.Embedder,
		MatchWith:  m.MatchWith,
		Options:    m.Options,
		Preprocess: m.Preprocess,
		Similarity: m.Similarity,
		Init:       m.Init,
		Repair:     &m.Repair,
		Seed:       &m.Seed,
		Rules:      m.Rules,
	}
	return base
}
