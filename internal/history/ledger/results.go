package ledger

import (
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

const (
	// RecentRuns is how many of the latest runs of a series count.
	RecentRuns = 20
	// mostResults bounds a series, whose runs may have any number of examples.
	mostResults = 1000
)

// series names the results that take each other's place. Its fields are exported for the checkpoint's encoder.
type series struct {
	Name   string
	Series int64
	// OfReleases keeps the results that name a release apart, so that no number of nightly runs pushes them out.
	OfReleases bool
}

// addResult also keeps the latest result that no longer counts. It marks where those end,
// so that they are the same in whichever order they were folded.
func (s *state) addResult(h *Header) {
	key := series{Name: h.Entity, Series: h.Series, OfReleases: h.Release != 0}
	old, _ := s.Results.get(key)
	at, _ := slices.BinarySearchFunc(old, h, Compare)
	results := slices.Concat(old[:at], []*Header{h}, old[at:])
	kept := len(recent(results)) + 1
	s.Results.put(key, results[max(0, len(results)-kept):])
}

// recent returns the end of a series that has its latest runs.
func recent(results []*Header) []*Header {
	runs := make([]int64, 0, RecentRuns)
	for i, h := range slices.Backward(results) {
		isNewRun := h.Run == 0 || !slices.Contains(runs, h.Run)
		if isNewRun && len(runs) == RecentRuns || len(results)-i > mostResults {
			return results[i+1:]
		}
		if isNewRun {
			runs = append(runs, h.Run)
		}
	}
	return results
}

// Recent returns those of some results that a View of them would have, in the order in which they ran.
func Recent(results []*Entry) []*Entry {
	var s state
	for _, c := range results {
		s.addResult(&c.Header)
	}
	counts := map[*Header]bool{}
	for h := range (&View{state: &s}).inputs {
		counts[h] = true
	}
	results = slices.DeleteFunc(slices.Clone(results), func(c *Entry) bool { return !counts[&c.Header] })
	SortResults(results)
	return results
}

// SortResults puts results in the order in which they ran.
func SortResults(results []*Entry) {
	placed := placeMisdatedPasses(results)
	header := func(c *Entry) *Header {
		if h := placed[c]; h != nil {
			return h
		}
		return &c.Header
	}
	slices.SortFunc(results, func(a, b *Entry) int { return Compare(header(a), header(b)) })
}

// placeMisdatedPasses returns a header to sort by for each pass whose date cannot be true. When such
// a pass ran is not known, so it goes ahead of the failures of its name that were logged after it.
func placeMisdatedPasses(results []*Entry) map[*Entry]*Header {
	placed := map[*Entry]*Header{}
	byName := map[string][]*Header{}
	for _, c := range results {
		if c.EventTime > c.arrival()+suite.MostAhead.Microseconds() && statusOf(c) == suite.Passed {
			placed[c] = new(c.Header)
			byName[c.Entity] = append(byName[c.Entity], placed[c])
		}
	}
	for _, c := range results {
		for _, pass := range byName[c.Entity] {
			if statusOf(c) == suite.Failed && StrictlyBefore(pass.Position, c.Position) {
				pass.EventTime = min(pass.EventTime, c.time()-1)
			}
		}
	}
	return placed
}

func statusOf(c *Entry) string {
	result, _ := c.Value.(suite.Result)
	return result.Status
}
