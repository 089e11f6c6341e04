package engine

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Stored answers are verified against these digests, so their form must not change.

// appendFields writes a list so that no two lists read the same.
func appendFields(b []byte, fields ...string) []byte {
	b = binary.AppendUvarint(b, uint64(len(fields)))
	for _, field := range fields {
		b = append(binary.AppendUvarint(b, uint64(len(field))), field...)
	}
	return b
}

func number(f float64) string { return strconv.FormatFloat(f, 'g', -1, 64) }

// newSummer returns a function that gives the digest of one test.
func (e *Embedded) newSummer() func(test int) [sha256.Size]byte {
	var b []byte
	return func(test int) [sha256.Size]byte {
		t := &e.Tests[test]
		b = appendFields(b[:0], t.ID, t.Title, t.Steps, number(t.Seconds), t.Priority)
		b = appendFields(b, t.Requirements...)
		b = appendFields(b, slices.Sorted(slices.Values(t.Labels))...)
		if len(t.DependsOn) > 0 {
			b = appendFields(b, t.DependsOn...)
		}
		return sha256.Sum256(b)
	}
}

func digestSums(sums [][sha256.Size]byte) [sha256.Size]byte {
	all := sha256.New()
	for i := range sums {
		all.Write(sums[i][:])
	}
	return [sha256.Size]byte(all.Sum(nil))
}

// InputDigest returns the audit.input of the answer that a method gives to a question. It takes no plugin.
func InputDigest(q *Question, method *schema.Method) string {
	e := &Embedded{}
	e.Tests, _ = e.arrange(q.Tests)
	sumOf := e.newSummer()
	sums := make([][sha256.Size]byte, len(e.Tests))
	for test := range sums {
		sums[test] = sumOf(test)
	}
	requirements := (&suite.Suite{Tests: e.Tests, Requirements: q.Facts.Requirements}).AllRequirements()
	return digestInput(digestSums(sums), requirements, &q.Facts, method)
}

func digestInput(tests [sha256.Size]byte, requirements []suite.Requirement, facts *Facts, method *schema.Method) string {
	var changes []suite.ProductChange
	if forecasts(method) {
		changes = facts.Release.Changes
	}
	sum := sha256.New()
	out := bufio.NewWriter(sum) // writing to a hash never fails
	write := func(fields ...string) { _, _ = out.Write(appendFields(out.AvailableBuffer(), fields...)) }
	_, _ = out.Write(tests[:])
	for _, r := range requirements {
		write(r.ID, r.Title, r.Text, strconv.Itoa(r.MinTests))
		if r.Priority != "" {
			write(r.Priority)
		}
	}
	var fields []string
	for i := range facts.Results {
		r := &facts.Results[i]
		fields = append(fields[:0], r.Test, r.Status, number(r.Seconds))
		if r.Run != "" || r.Configuration != "" || r.Class != "" || r.Location != "" || r.Attempt > 0 || len(r.IDs) > 0 {
			fields = append(fields, r.Run, r.Configuration, r.Class, r.Location, strconv.Itoa(r.Attempt))
			fields = append(fields, r.IDs...)
		}
		write(fields...)
	}
	for _, c := range suite.ByID(changes) {
		write(c.ID, c.Text)
		write(c.Paths...)
		write(c.Requirements...)
		if c.Diff != "" {
			write(c.Diff)
		}
	}
	_ = out.Flush()
	return hex.EncodeToString(sum.Sum(nil))
}
