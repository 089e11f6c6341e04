package forecast

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// hearing finds the tests that speak to each of some changes.
type hearing struct {
	index   *match.Index
	habits  *match.Habits
	queries []match.Query
	// meanings returns that of each test.
	meanings func() []match.Meaning
}

func (f *Forecast) hearing() hearing {
	m := f.moment
	return hearing{m.index, m.habits, m.queries, m.meanings}
}

// each calls visit for every change, several at a time.
func (h hearing) each(ctx context.Context, visit func(change int, matcher *match.Matcher, speaking []match.Hit)) {
	parallel.Workers(len(h.queries), func() func(int) {
		matcher := h.index.NewMatcher(h.habits)
		return func(change int) {
			if ctx.Err() == nil {
				q := &h.queries[change]
				visit(change, matcher, h.withAkin(matcher.Speakers(q), q.Meaning))
			}
		}
	})
}

// withAkin adds the tests that speak to a change by their meaning alone. They have no likeness in words.
func (h hearing) withAkin(speaking []match.Hit, meaning match.Meaning) []match.Hit {
	if meaning == nil {
		return speaking
	}
	speaks := map[int32]bool{}
	for _, hit := range speaking {
		speaks[hit.Test] = true
	}
	for _, hit := range match.Akin(meaning, h.meanings()) {
		if !speaks[hit.Test] {
			speaking = append(speaking, match.Hit{Test: hit.Test})
		}
	}
	return speaking
}

// Speaking returns the tests that speak to each of some changes, before there is any forecast.
// The Suite needs no Groups. Of the Input it takes the titles and the meanings, and earlier has the project's other changes.
func Speaking(ctx context.Context, s Suite, in Input, changes, earlier []suite.ProductChange) ([][]int32, error) {
	index, err := s.Index(ctx, in.Titles)
	if err != nil {
		return nil, err
	}
	h := hearing{index: index, queries: queriesOf(s.Reader, changes, in.Meanings)}
	h.habits = h.habits.With(queriesOf(s.Reader, earlier, nil)).With(h.queries)
	h.meanings = sync.OnceValue(func() []match.Meaning { return meaningsOf(s.Tests, in.Meanings) })
	speaking := make([][]int32, len(changes))
	h.each(ctx, func(change int, _ *match.Matcher, hits []match.Hit) {
		for _, hit := range hits {
			speaking[change] = append(speaking[change], hit.Test)
		}
	})
	return speaking, ctx.Err()
}

// Best returns, by the id of each change, the best of the tests that speak to it and are admitted. It has no entry for a change with none.
func (f *Forecast) Best(ctx context.Context, admits func(test int32) bool) map[string]int32 {
	best := map[string]int32{}
	var noting sync.Mutex
	f.hearing().each(ctx, func(change int, _ *match.Matcher, hits []match.Hit) {
		hits = slices.DeleteFunc(hits, func(hit match.Hit) bool { return !admits(hit.Test) })
		if len(hits) == 0 {
			return
		}
		first := slices.MinFunc(hits, f.compareHits)
		noting.Lock()
		defer noting.Unlock()
		best[f.changes[change].ID] = first.Test
	})
	return best
}

// compareHits puts the most alike first, and of equals the one that scores higher.
func (f *Forecast) compareHits(a, b match.Hit) int {
	return cmp.Or(cmp.Compare(b.Likeness, a.Likeness), cmp.Compare(f.Scores[b.Test], f.Scores[a.Test]), cmp.Compare(a.Test, b.Test))
}
