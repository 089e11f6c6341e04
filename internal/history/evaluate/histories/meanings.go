package histories

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// Meanings returns what a pretrained embedder makes of the gists of all tests and changes.
func (h *History) Meanings(ctx context.Context, plugs *host.Host, embedder string) (*match.Meanings, error) {
	plan, err := engine.Engine{Plugins: plugs}.Plan(ctx, schema.Settings{Embedder: embedder})
	if err != nil {
		return nil, err
	}
	tests, changes := h.everything()
	job := engine.Job{Plan: plan, Inputs: engine.Gists(tests, changes)}
	embedding, err := engine.Fresh(plugs, nil)(ctx, job)
	if err != nil {
		return nil, err
	}
	meanings := &match.Meanings{Model: embedder, Vectors: map[string]match.Meaning{}}
	for i, gist := range job.Inputs {
		meanings.Vectors[gist] = match.NewMeaning(embedding.Vectors[i].Values)
	}
	return meanings, nil
}

// everything returns all changes, and the last form of each test under each title that it had.
func (h *History) everything() (tests []suite.Test, changes []suite.ProductChange) {
	seen := map[[2]string]bool{}
	for _, r := range slices.Backward(h.releases) {
		changes = append(changes, r.Changes...)
		for _, t := range r.tests {
			key := [2]string{t.ID, match.GistOfTest(&t)}
			if !seen[key] {
				seen[key] = true
				tests = append(tests, t)
			}
		}
	}
	return tests, changes
}
