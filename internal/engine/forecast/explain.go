package forecast

import (
	"context"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine/match"
)

// Explanation says why a selection suits its release.
type Explanation struct {
	// Changes has each of the release's, by id.
	Changes map[string]Speakers
	// Reasons has the strongest for each kept test that a signal speaks for.
	Reasons map[int32]Reason
}

// Speakers are the tests that speak to one change.
type Speakers struct {
	// Kept has the most alike first.
	Kept []int32
	// Skipped counts those that were not kept.
	Skipped int
}

// bestMatch is the change that a test speaks to most, and the words or requirements that they share.
type bestMatch struct {
	change   int
	likeness float32
	shared   []string
}

// Explain explains a selection. Without reasons it gives only Changes. It may be called once.
func (f *Forecast) Explain(ctx context.Context, kept []bool, reasons bool) Explanation {
	e := Explanation{Changes: map[string]Speakers{}, Reasons: map[int32]Reason{}}
	for change, speakers := range f.speakers(ctx, kept, reasons) {
		e.Changes[f.changes[change].ID] = speakers
	}
	if !reasons {
		return e
	}
	means := make([]float64, len(signals))
	for i, values := range f.evidence {
		means[i] = mean(values)
	}
	for t := range kept {
		if !kept[t] {
			continue
		}
		reason := f.strongestReason(int32(t), means)
		if reason.Kind != "" {
			e.Reasons[int32(t)] = reason
		}
	}
	return e
}

// strongestReason returns the reason of the signal that lifts a test furthest above the mean.
func (f *Forecast) strongestReason(test int32, means []float64) (strongest Reason) {
	var most float64
	for i, s := range signals {
		if s.reason == nil || f.evidence[i] == nil {
			continue
		}
		lift := f.model.Weights[s.name] * (f.evidence[i][test] - means[i])
		if lift <= most {
			continue
		}
		reason := s.reason(f, test)
		if reason.Kind != "" {
			most = lift
			strongest = reason
		}
	}
	return strongest
}

func (f *Forecast) speakers(ctx context.Context, kept []bool, reasons bool) []Speakers {
	// The lists are cut so that an answer stays of a size to send, however many changes it has.
	const inAll, shortest, longest = 100_000, 10, 500
	most := min(max(inAll/max(1, len(f.changes)), shortest), longest)
	speakers := make([]Speakers, len(f.changes))
	f.matches = map[int32]bestMatch{}
	var noting sync.Mutex
	f.hearing().each(ctx, func(change int, matcher *match.Matcher, speaking []match.Hit) {
		all := len(speaking)
		speaking = slices.DeleteFunc(speaking, func(hit match.Hit) bool { return !kept[hit.Test] })
		slices.SortFunc(speaking, f.compareHits)
		speakers[change].Skipped = all - len(speaking)
		for _, hit := range speaking[:min(most, len(speaking))] {
			speakers[change].Kept = append(speakers[change].Kept, hit.Test)
		}
		if reasons {
			shared := matcher.Shared(&f.moment.queries[change])
			noting.Lock()
			defer noting.Unlock()
			f.noteMatches(change, speaking, shared)
		}
	})
	return speakers
}

// noteMatches keeps the best change of each test, and of equally good ones the first.
func (f *Forecast) noteMatches(change int, hits []match.Hit, sharedWords func(test int32) []string) {
	for _, hit := range hits {
		best, ok := f.matches[hit.Test]
		if ok && (hit.Likeness < best.likeness || hit.Likeness == best.likeness && change > best.change) {
			continue
		}
		var shared []string
		for _, id := range f.moment.Tests[hit.Test].Requirements {
			if hit.Linked && f.moment.queries[change].Names(id) {
				shared = append(shared, "a test of "+id)
			}
		}
		if hit.Likeness == 0 {
			shared = []string{"by its meaning"}
		}
		if shared == nil {
			shared = sharedWords(hit.Test)
		}
		if shared == nil {
			shared = []string{"by its diff"}
		}
		f.matches[hit.Test] = bestMatch{change, hit.Likeness, shared}
	}
}
