package wording

import (
	"context"
	"iter"
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// stretch is a few tests with their lines, hashed for learning.
type stretch struct {
	hasher
	tests  []int
	hashed []hashedLine
	// starts has where the lines of each test do, and then where the last ends.
	starts []int
}

func (s *stretch) linesOf(i int) []hashedLine { return s.hashed[s.starts[i]:s.starts[i+1]] }

// fill hashes the first of some tests, in place of those that it had.
func (s *stretch) fill(l *Lexicon, tests []int, textOf func(test int) string) {
	const enough = 1 << 13
	s.hashes = s.hashes[:0]
	s.hashed = s.hashed[:0]
	s.starts = append(s.starts[:0], 0)
	for i, t := range tests {
		s.hashed = slices.AppendSeq(s.hashed, s.lines(l, textOf(t), true))
		s.starts = append(s.starts, len(s.hashed))
		s.tests = tests[:i+1]
		if len(s.hashes)+len(s.hashed) >= enough {
			return
		}
	}
}

// hashAhead hashes some tests on another core. Each stretch is valid until the next. It stops early once ctx has ended.
func (l *Lexicon) hashAhead(ctx context.Context, tests []int, textOf func(test int) string) iter.Seq[*stretch] {
	const waiting = 16
	return parallel.Ahead(func(yield func(*stretch) bool) {
		// Beside those that wait, one is being filled and one read. So the oldest is free again.
		var ring [waiting + 2]stretch
		for turn := 0; len(tests) > 0 && ctx.Err() == nil; turn++ {
			s := &ring[turn%len(ring)]
			s.fill(l, tests, textOf)
			tests = tests[len(s.tests):]
			if !yield(s) {
				return
			}
		}
	}, waiting)
}
