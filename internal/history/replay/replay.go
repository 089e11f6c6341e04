// Package replay goes through a project's past. It answers each release from what
// was known then, and counts the faults that the answer would have caught.
package replay

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// Options say how to replay.
type Options struct {
	// Engine has a Source for its Models, or none.
	Engine engine.Engine
	// Maintain and StoredAnswer are as in history.WalkOptions. Answers that are not stored are recomputed.
	Maintain     []string
	StoredAnswer func(ctx context.Context, request int64, explained bool) (*schema.Recommendation, error)
	// Last is how many of the latest releases to take, or 0 for all.
	Last int
	// Progress may be nil.
	Progress engine.Progress
}

// ErrNoReleases is returned for a log in which none succeeded.
var ErrNoReleases = errors.New("there is no release to replay: a history needs results that name their releases")

// Run replays a log.
func Run(ctx context.Context, log *history.Log, options Options) (*Report, error) {
	outcomes, pruned, err := log.Outcomes(ctx, options.Last)
	if err != nil {
		return nil, err
	}
	if len(outcomes) == 0 {
		return nil, ErrNoReleases
	}
	p := &player{Options: options, outcomes: map[string]*history.Outcome{}, winnow: following(options.Engine), baselines: following(options.Engine)}
	if pruned > 0 {
		p.warnings = append(p.warnings, "retention has dropped "+suite.Count(pruned, "result")+" of these releases, so some of their faults may be missing")
	}
	wanted := map[int64]bool{}
	imported := 0
	for _, o := range outcomes {
		p.outcomes[o.Name] = o
		wanted[o.Request] = true
		if o.IsImported() {
			imported++
		}
	}
	if imported > 0 {
		p.warnings = append(p.warnings, "today's suite was used for "+suite.Count(imported, "release")+" from before the project's first request")
	}

	done, err := p.playAll(ctx, len(outcomes), func(ctx context.Context, visit func(*history.Question, history.Record) error) error {
		walk := history.WalkOptions{Maintain: options.Maintain, StoredAnswer: options.StoredAnswer, Recompute: p.recompute}
		if err := log.WalkImported(ctx, outcomes, walk, visit); err != nil {
			return err
		}
		return log.Walk(ctx, wanted, walk, visit)
	})
	if err != nil {
		return nil, err
	}
	if done < len(outcomes) {
		p.warnings = append(p.warnings, suite.Count(len(outcomes)-done, "release")+" had to be left out, since the log no longer has the tests as they were")
	}
	return p.report(outcomes[0].Name), nil
}

// following returns an engine that keeps what it has learnt from one release to the next.
func following(e engine.Engine) engine.Engine {
	source, isGiven := e.Models.(engine.Source)
	if !isGiven {
		source = engine.Fresh(e.Plugins, nil)
	}
	e.Models = &engine.Following{Source: source}
	return e
}

type player struct {
	Options
	// These two work side by side.
	winnow, baselines engine.Engine
	outcomes          map[string]*history.Outcome
	played            []played
	warnings          []string
	// strangers counts the faults that only tests outside the release's suite or scope found.
	strangers int
}

// played is one release. points has faults caught, not shares, and is empty if it had none.
type played struct {
	Release
	missed []Miss
	points []Point
}

func (p *player) recompute(ctx context.Context, q engine.Question) (*schema.Recommendation, error) {
	return p.Engine.Recommend(ctx, q, true)
}

// play answers a release anew, if it had faults.
func (p *player) play(ctx context.Context, t *turn) error {
	name := t.answered.Name
	outcome := p.outcomes[name]
	faults := outcome.Faults()
	if len(faults) == 0 {
		ran := 0
		for i := range t.question.Tests {
			if outcome.Ran[t.question.Tests[i].ID] {
				ran++
			}
		}
		p.played = append(p.played, played{Release: Release{Name: name, Total: t.answered.Total, Ran: ran, Partial: t.answered.IsPartial(ran)}})
		return nil
	}
	r, err := p.playWinnow(ctx, t.question, t.answered, faults)
	if err := cmp.Or(err, t.err); err != nil {
		return err
	}
	for i := range r.points {
		r.points[i].RTM = t.baselines[i].RTM
		r.points[i].Random = t.baselines[i].Random
	}
	p.played = append(p.played, r)
	return nil
}

// playWinnow answers a release at its own budget, and at those that the strategies are compared at.
func (p *player) playWinnow(ctx context.Context, q engine.Question, answered suite.Release, faults []history.Fault) (r played, err error) {
	winnow, err := prepare(ctx, p.winnow, q, settings.Winnow)
	if err != nil {
		return r, err
	}
	selection, err := winnow.Select(ctx)
	if err != nil {
		return r, err
	}
	rec := selection.Outline()

	scope := suite.Set(rec.Selected)
	maps.Copy(scope, engine.Skipped(rec))
	faults = p.within(scope, faults)
	r = judge(rec, faults, answered.Name)
	for id := range scope {
		if p.outcomes[answered.Name].Ran[id] {
			r.Ran++
		}
	}
	recommended := suite.Release{Total: rec.Total, Selected: max(len(rec.Selected), answered.Selected*rec.Total/answered.Total)}
	r.Partial = recommended.IsPartial(r.Ran)
	if len(faults) > 0 {
		r.points, err = winnowPoints(ctx, winnow, rec.Total, faults)
	}
	return r, err
}

func (p *player) within(scope map[string]bool, faults []history.Fault) (known []history.Fault) {
	for _, f := range faults {
		f.Tests = slices.DeleteFunc(f.Tests, func(id string) bool { return !scope[id] })
		if len(f.Tests) == 0 {
			p.strangers++
		} else {
			known = append(known, f)
		}
	}
	return known
}

// judge says what a recommendation made of its release's faults.
func judge(rec *schema.Recommendation, faults []history.Fault, name string) played {
	r := played{Release: Release{Name: name, Total: rec.Total, Budget: rec.Budget, Selected: len(rec.Selected), Faults: len(faults), Expected: rec.Risk.Caught}}
	selected := suite.Set(rec.Selected)
	ranks := make(map[string]int, len(rec.Dropped))
	for _, d := range rec.Dropped {
		ranks[d.ID] = d.Rank
	}
	for _, f := range faults {
		if f.IsCaughtBy(selected) {
			r.Caught++
			continue
		}
		miss := Miss{Release: name, Defect: f.Defect, Tests: f.Tests}
		for _, id := range f.Tests {
			if ranks[id] > 0 && (miss.Rank == 0 || ranks[id] < miss.Rank) {
				miss.Rank = ranks[id]
			}
		}
		r.missed = append(r.missed, miss)
	}
	return r
}
