package engine

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/engine/wording"
	"github.com/winnow/winnow/internal/suite/settings"
)

// phrasing is the strategy's own reading of the tests' wording. It stands beside a dense
// embedder's vectors, and in a large suite it takes the place of the default embedder's.
type phrasing struct {
	preprocess string
	counts     *wording.Counts
	space      *similarity.Space
	features   *search.Features
}

// readPhrases returns the phrases of e. earlier may be nil, and is of no use afterwards.
func (e *Embedded) readPhrases(ctx context.Context, preprocess string, earlier *phrasing, origins []int32) (*phrasing, error) {
	if earlier == nil || earlier.preprocess != preprocess {
		earlier = &phrasing{counts: &wording.Counts{}}
		origins = slices.Repeat([]int32{-1}, len(e.Tests))
	}
	p := &phrasing{preprocess: preprocess, counts: earlier.counts}
	unchanged, err := p.counts.Follow(ctx, origins, func(t int) string { return text.Preprocess(preprocess, e.Tests[t].Text()) })
	if err != nil {
		return nil, err
	}
	p.space = similarity.OfPhrases(p.counts, e.isExact, earlier.space, unchanged)
	p.space.Group(e.groups)
	p.features = search.MergedFeatures(p.counts.Tests, e.groups, earlier.features, origins)
	return p, nil
}

// text returns what the ranking goes by.
func (e *Embedded) text(ctx context.Context, blended bool) (_ search.Text, err error) {
	if !blended {
		return search.Text{Features: e.features()}, nil
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.phrasing == nil {
		if e.phrasing, err = e.readPhrases(ctx, settings.Raw, nil, nil); err != nil {
			return search.Text{}, err
		}
	}
	return search.Text{Features: e.phrasing.features, Wording: e.phrasing.space}, nil
}
