package engine

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// planMatcher sets the plan of the embedder that matches changes with tests, if there is to be one.
func (p *Plan) planMatcher(ctx context.Context, plugs *host.Host, name string) (err error) {
	if name == "" && settings.IsMiniLM(p.Method.Embedder) {
		name = p.Method.Embedder
	}
	if name == "" || name == settings.NoMatcher || !p.Forecasts() {
		return nil
	}
	if p.Matcher, err = newPlan(ctx, plugs, schema.Settings{Embedder: name, MatchWith: settings.NoMatcher}); err != nil {
		return err
	}
	if e := p.Matcher.Embedder; e.Level != plugins.Tests || e.Learning != plugins.Stateless || e.Sparse {
		return Refuse("match_with: needs a pretrained embedder of whole texts, such as minilm, and %s is none", name)
	}
	return nil
}

// Gists returns the distinct texts that a matcher embeds of some tests and changes.
func Gists(tests []suite.Test, changes []suite.ProductChange) []string {
	var gists distinct
	for i := range tests {
		gists.add(match.GistOfTest(&tests[i]))
	}
	for i := range changes {
		gists.add(match.GistOfChange(&changes[i]))
	}
	return slices.DeleteFunc(gists.list, text.Blank)
}

// AllChanges returns the changes of the release, and of earlier releases.
func (f *Facts) AllChanges() []suite.ProductChange {
	return slices.Concat(f.Release.Changes, f.earlierChanges())
}

// earlierChanges returns those of earlier candidates too.
func (f *Facts) earlierChanges() (changes []suite.ProductChange) {
	if f.Candidate != nil {
		changes = slices.Clone(f.Candidate.SoFar.Changes)
	}
	for _, release := range f.Earlier {
		changes = append(changes, release.Changes...)
	}
	return changes
}

// understand sets facts.Meanings, if the plan has a matcher and there are changes to match.
// It asks source only for texts that e, or the suite before it, has not had.
func (e *Embedded) understand(ctx context.Context, plan *Plan, facts *Facts, source Source) error {
	changes := facts.AllChanges()
	if plan.Matcher == nil || len(changes) == 0 {
		return nil
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	gists := Gists(e.Tests, changes)
	known, err := e.understood.extended(ctx, plan.Matcher, gists, source)
	if err == nil && known.weights != e.understood.weights && e.understood.weights != "" {
		known, err = understanding{}.extended(ctx, plan.Matcher, gists, source)
	}
	if err != nil {
		return err
	}
	e.understood = known
	facts.Meanings = &match.Meanings{Model: known.key + known.weights, Vectors: known.vectors}
	return nil
}

// understanding is what one matcher has made of some gists.
type understanding struct {
	key, weights string
	vectors      map[string]match.Meaning
}

// extended returns an understanding of just the given gists.
func (u understanding) extended(ctx context.Context, matcher *Plan, gists []string, source Source) (understanding, error) {
	next := understanding{key: matcher.ModelKey(), weights: u.weights, vectors: make(map[string]match.Meaning, len(gists))}
	var missing []string
	for _, gist := range gists {
		if meaning, ok := u.vectors[gist]; ok && u.key == next.key {
			next.vectors[gist] = meaning
		} else {
			missing = append(missing, gist)
		}
	}
	if len(missing) == 0 {
		return next, nil
	}
	embedding, err := source(ctx, Job{Plan: matcher, Inputs: missing, OfGists: true})
	if err != nil {
		return next, err
	}
	next.weights = embedding.Weights
	for i, gist := range missing {
		next.vectors[gist] = match.NewMeaning(embedding.Vectors[i].Values)
	}
	return next, nil
}
