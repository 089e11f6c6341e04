package histories

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// Meanings returns what an embedder makes of the gists of all tests and changes.
//
// One that gives word vectors learns from every release at once, which can only flatter it.
// A gist's vector is then the mean of its words', the rarer the heavier, less the mean of all gists.
func (h *History) Meanings(ctx context.Context, plugs *host.Host, embedder string) (*match.Meanings, error) {
	plan, err := engine.Engine{Plugins: plugs}.Plan(ctx, schema.Settings{Embedder: embedder})
	if err != nil {
		return nil, err
	}
	tests, changes := h.everything()
	job := engine.Job{Plan: plan, Inputs: engine.Gists(tests, changes)}
	gists := job.Inputs
	counts := map[string]int{}
	if plan.Embedder.Level == plugins.Words {
		job.Texts = lessons(tests, changes)
		for _, gist := range gists {
			for word := range text.All(strings.ToLower(gist)) {
				counts[word]++
			}
		}
		job.Inputs = slices.Sorted(maps.Keys(counts))
	}
	embedding, err := engine.Fresh(plugs, nil)(ctx, job)
	if err != nil {
		return nil, err
	}
	vectors := embedding.Vectors
	if plan.Embedder.Level == plugins.Words {
		vectors = meansOfWords(gists, job.Inputs, vectors, counts)
	}
	meanings := &match.Meanings{Model: embedder, Vectors: map[string]match.Meaning{}}
	for i, gist := range gists {
		meanings.Vectors[gist] = match.NewMeaning(vectors[i].Values)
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

func lessons(tests []suite.Test, changes []suite.ProductChange) (texts []string) {
	for i := range tests {
		texts = append(texts, text.Spaced(strings.ToLower(tests[i].Text())))
	}
	for _, c := range changes {
		texts = append(texts, text.Spaced(strings.ToLower(c.Text)))
	}
	return texts
}

// meansOfWords is smooth inverse frequency (Arora, Liang and Ma, 2017), with the mean in place of the first component.
func meansOfWords(gists, words []string, vectors []plugins.Vector, counts map[string]int) []plugins.Vector {
	const smoothing = 0.001
	var total, dim int
	for i, word := range words {
		total += counts[word]
		dim = max(dim, len(vectors[i].Values))
	}
	means := make([]plugins.Vector, len(gists))
	common := make([]float32, dim)
	for i, gist := range gists {
		sum := make([]float32, dim)
		for word := range text.All(strings.ToLower(gist)) {
			place, _ := slices.BinarySearch(words, word)
			addTo(sum, smoothing/(smoothing+float32(counts[word])/float32(total)), vectors[place].Values)
		}
		means[i].Values = make([]float32, dim)
		copy(means[i].Values, match.NewMeaning(sum))
		addTo(common, 1/float32(len(gists)), means[i].Values)
	}
	for _, mean := range means {
		addTo(mean.Values, -1, common)
	}
	return means
}

func addTo(sum []float32, weight float32, values []float32) {
	for k, v := range values {
		sum[k] += weight * v
	}
}
