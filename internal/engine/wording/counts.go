package wording

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// Counts has the phrases of each of a suite's tests, and their weights. The zero Counts is that of an empty suite.
//
// A phrase weighs ln(1 + m/df), for m tests of which df have it. Both are rounded to three
// binary digits, so that an edit leaves most weights, and so most tests, as they were.
// Only the numbers of phrases depend on the suite's history.
type Counts struct {
	// Tests has the distinct phrases of each, in the order of its text.
	Tests [][]uint32
	// Squares has the square of each phrase's weight, in parts of Unit. Sums of those are exact.
	Squares []uint16

	lexicon Lexicon
	tallies []tally
	// serial numbers the test that is being read.
	serial uint32
	// spare is the rest of the block that tests' lists are cut from.
	spare []uint32
}

// Unit is the square of a weight of 1.
const Unit = 128

// tally is of one phrase: how many tests have it, and the serial of the last that did.
type tally struct{ tests, last uint32 }

// Hashes names each phrase, whatever its number.
func (c *Counts) Hashes() []uint64 { return c.lexicon.Hashes }

// Holders returns how many tests have a phrase.
func (c *Counts) Holders(phrase uint32) int { return int(c.tallies[phrase].tests) }

// Bytes estimates the memory that c holds.
func (c *Counts) Bytes() int {
	const perPhrase = 50
	n := perPhrase * len(c.tallies)
	for _, phrases := range c.Tests {
		n += 4 * len(phrases)
	}
	return n
}

// Follow moves on to another suite. origins has, for each of its tests, the place of the same text in the last
// suite, or -1, and no place twice. Follow returns them with -1 also where a weight has changed. After an error c is of no use.
func (c *Counts) Follow(ctx context.Context, origins []int32, textOf func(test int) string) (unchanged []int32, err error) {
	if c.isMostlyDead() {
		*c = Counts{}
		origins = slices.Repeat([]int32{-1}, len(origins))
	}
	c.lexicon.Phrases = true
	defer c.lexicon.ForgetLines()

	tests := make([][]uint32, len(origins))
	var fresh []int
	for t, origin := range origins {
		if origin < 0 {
			fresh = append(fresh, t)
			continue
		}
		tests[t] = c.Tests[origin]
		c.Tests[origin] = nil
	}
	for s := range c.lexicon.hashAhead(ctx, fresh, textOf) {
		for i, t := range s.tests {
			tests[t] = c.add(s.linesOf(i))
		}
	}
	for _, gone := range c.Tests {
		for _, phrase := range gone {
			c.tallies[phrase].tests--
		}
	}
	c.Tests = tests
	return c.without(origins, c.weigh()), ctx.Err()
}

// isMostlyDead reports whether edits have left more phrases that no test has than others.
func (c *Counts) isMostlyDead() bool {
	dead := 0
	for _, phrase := range c.tallies {
		if phrase.tests == 0 {
			dead++
		}
	}
	return 2*dead > len(c.tallies)
}

// add counts the distinct phrases of a test, and returns them.
func (c *Counts) add(lines []hashedLine) []uint32 {
	const block = 1 << 16
	c.serial++
	serial := c.serial
	n := 0
	for _, hashed := range lines {
		line := c.lexicon.features(hashed, true, nil)
		c.tallies = append(c.tallies, make([]tally, len(c.lexicon.Hashes)-len(c.tallies))...)
		if n+len(line) > len(c.spare) {
			c.spare = append(make([]uint32, 0, max(block, 2*(n+len(line)))), c.spare[:n]...)
			c.spare = c.spare[:cap(c.spare)]
		}
		n = countNew(c.spare, n, line, c.tallies, serial)
	}
	phrases := c.spare[:n:n]
	c.spare = c.spare[n:]
	return phrases
}

// countNew adds the phrases of a line to the n that a test has, unless it has them. A branch on that would mostly be guessed wrong.
func countNew(phrases []uint32, n int, line []uint32, tallies []tally, serial uint32) int {
	for _, phrase := range line {
		own := &tallies[phrase]
		var isNew uint32
		if own.last != serial {
			isNew = 1
		}
		own.tests += isNew
		own.last = serial
		phrases[n] = phrase
		n += int(isNew)
	}
	return n
}

// weigh sets Squares, and returns the set of those phrases whose weight was another. That is nil if it is empty.
func (c *Counts) weigh() (moved []uint64) {
	var known [256]uint16
	squareOf := func(tests uint32) uint16 {
		weight := math.Log(1 + rounded(uint32(len(c.Tests)))/rounded(tests))
		return uint16(min(math.Round(Unit*weight*weight), math.MaxUint16))
	}
	for tests := 1; tests < len(known); tests++ {
		known[tests] = squareOf(uint32(tests))
	}
	c.Squares = append(c.Squares, make([]uint16, len(c.tallies)-len(c.Squares))...)
	for phrase, own := range c.tallies {
		square := known[uint8(own.tests)]
		if int(own.tests) >= len(known) {
			square = squareOf(own.tests)
		}
		was := c.Squares[phrase]
		if was != square && was != 0 && square != 0 {
			if moved == nil {
				moved = make([]uint64, len(c.Squares)/64+1)
			}
			moved[phrase/64] |= 1 << (phrase % 64)
		}
		c.Squares[phrase] = square
	}
	return moved
}

// rounded returns the middle of the numbers that start with the same three binary digits as n.
func rounded(n uint32) float64 {
	const digits = 3
	rest := uint32(1)<<max(0, bits.Len32(n)-digits) - 1
	return float64(n&^rest) + float64(rest)/2
}

// without returns origins with -1 for each test that has one of some phrases.
func (c *Counts) without(origins []int32, phrases []uint64) []int32 {
	if phrases == nil {
		return origins
	}
	origins = slices.Clone(origins)
	parallel.For(len(origins), func(t int) {
		var found uint64
		for _, phrase := range c.Tests[t] {
			found |= phrases[phrase/64] >> (phrase % 64)
		}
		if found&1 == 1 {
			origins[t] = -1
		}
	})
	return origins
}
