package evaluate

import (
	"slices"

	"github.com/winnow/winnow/schema"
)

// StandIns says how far the nearest kept test can be trusted to find the faults of some skipped tests.
type StandIns struct {
	// Skipped counts the tests, and Failing those of them that detect a fault.
	Skipped, Failing int
	// Matched counts the failing ones whose nearest kept test detects all their faults.
	Matched int
}

// StandIns judges some of the tests that a selection from the corpus has dropped.
func (c *Corpus) StandIns(dropped []schema.Dropped) StandIns {
	detects := make(map[string][]int32, len(c.Tests))
	for t := range c.Tests {
		detects[c.Tests[t].ID] = c.detects[t]
	}
	s := StandIns{Skipped: len(dropped)}
	for _, d := range dropped {
		if len(detects[d.ID]) == 0 {
			continue
		}
		s.Failing++
		isMissed := func(fault int32) bool { return !slices.Contains(detects[d.Nearest], fault) }
		if !slices.ContainsFunc(detects[d.ID], isMissed) {
			s.Matched++
		}
	}
	return s
}
