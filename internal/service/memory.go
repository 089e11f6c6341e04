package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/parallel"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// memory spares a project's job reading and computing again what the last one
// did. All of it follows from the log, so any of it may be forgotten.
type memory struct {
	store   *store.Store
	project string
	log     []store.Header // from Seq 1, with no gaps
	changes map[int64]*decoded
	held    int // the bytes of changes

	embedded    *minimize.Embedded
	embeddedKey string
}

// decoded is a change with its data read. value is as event.Value gives it.
type decoded struct {
	store.Header
	value any
	bytes int
}

func newMemory(s *store.Store, project string) *memory {
	return &memory{store: s, project: project, changes: map[int64]*decoded{}}
}

func (m *memory) bytes() int {
	const header = 200
	n := header*(len(m.log)+len(m.changes)) + m.held
	if m.embedded != nil {
		n += m.embedded.Bytes()
	}
	return n
}

// headers returns the log up to a Seq.
func (m *memory) headers(ctx context.Context, upTo int64) ([]store.Header, error) {
	if have := int64(len(m.log)); have < upTo {
		more, err := m.store.Headers(ctx, m.project, have, upTo)
		if err != nil {
			return nil, err
		}
		if int64(len(more)) != upTo-have {
			return nil, fmt.Errorf("the log of %q lacks changes between %d and %d", m.project, have, upTo)
		}
		m.log = append(m.log, more...)
	}
	return m.log[:upTo], nil
}

var errPruned = errors.New("changes that it needs were pruned from the log (--retention)")

// fetch returns the given changes, in the same order.
func (m *memory) fetch(ctx context.Context, seqs []int64) ([]*decoded, error) {
	missing := slices.DeleteFunc(slices.Clone(seqs), func(seq int64) bool { return m.changes[seq] != nil })
	for chunk := range slices.Chunk(missing, 5000) {
		var read []*decoded
		var data [][]byte
		if err := m.store.Changes(ctx, m.project, chunk, func(h store.Header, d []byte) {
			read, data = append(read, &decoded{Header: h, bytes: len(d)}), append(data, d)
		}); err != nil {
			return nil, err
		}
		if len(read) < len(chunk) || slices.ContainsFunc(data, func(d []byte) bool { return d == nil }) {
			return nil, errPruned
		}
		problems := make([]error, len(read))
		parallel.For(len(read), func(i int) { read[i].value, problems[i] = event.Value(read[i].Type, data[i]) })
		if err := errors.Join(problems...); err != nil {
			return nil, fmt.Errorf("reading the log of %q: %w", m.project, err)
		}
		for _, c := range read {
			m.changes[c.Seq], m.held = c, m.held+c.bytes
		}
	}
	changes := make([]*decoded, len(seqs))
	for i, seq := range seqs {
		changes[i] = m.changes[seq]
	}
	return changes, nil
}

// keepOnly forgets the data of all changes but the given ones.
func (m *memory) keepOnly(seqs store.Seqs) {
	for seq := range m.changes {
		if _, keep := slices.BinarySearch(seqs, seq); !keep {
			m.forget(seq)
		}
	}
}

func (m *memory) forget(seq int64) {
	if c := m.changes[seq]; c != nil {
		m.held -= c.bytes
		delete(m.changes, seq)
	}
}

// snapshot is the suite that a list of inputs makes.
type snapshot struct {
	suite.Suite
	defaults schema.Settings
	// testSeqs has the change of each of Tests, and linkSeqs those that deleted requirements.
	testSeqs, linkSeqs store.Seqs
}

func (m *memory) snapshot(ctx context.Context, inputs store.Seqs) (*snapshot, error) {
	changes, err := m.fetch(ctx, inputs)
	if err != nil {
		return nil, err
	}
	s := &snapshot{Suite: suite.Suite{Tests: make([]suite.Test, 0, len(changes))}}
	var results []*decoded
	deleted := map[string]bool{}
	for _, c := range changes {
		switch value := c.value.(type) {
		case suite.Test:
			s.Tests, s.testSeqs = append(s.Tests, value), append(s.testSeqs, c.Seq)
		case suite.Requirement:
			s.Requirements = append(s.Requirements, value)
		case suite.Result:
			results = append(results, c)
		case schema.Settings:
			s.defaults = value
		default:
			deleted[c.Entity], s.linkSeqs = true, append(s.linkSeqs, c.Seq)
		}
	}
	slices.SortFunc(results, func(a, b *decoded) int { return precedence(&a.Header, &b.Header) })
	for _, c := range results {
		result, _ := c.value.(suite.Result)
		s.Results = append(s.Results, result)
	}
	gone := func(id string) bool { return deleted[id] }
	for i := range s.Tests {
		if t := &s.Tests[i]; len(deleted) > 0 && slices.ContainsFunc(t.Requirements, gone) {
			t.Requirements = slices.DeleteFunc(slices.Clone(t.Requirements), gone)
		}
	}
	return s, nil
}

// memories holds the memory of the projects that were worked on last, within a limit.
type memories struct {
	limit int

	mu     sync.Mutex
	shelf  []shelved // oldest first
	filled int
}

type shelved struct {
	*memory
	size int
}

// take gives a job its project's memory to itself, until put.
func (ms *memories) take(s *store.Store, project string) *memory {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	for i, m := range ms.shelf {
		if m.project == project {
			ms.shelf, ms.filled = slices.Delete(ms.shelf, i, i+1), ms.filled-m.size
			return m.memory
		}
	}
	return newMemory(s, project)
}

func (ms *memories) put(used *memory) {
	m := shelved{used, used.bytes()}
	ms.mu.Lock()
	defer ms.mu.Unlock()
	if m.size > ms.limit {
		return
	}
	ms.shelf, ms.filled = append(ms.shelf, m), ms.filled+m.size
	for ms.filled > ms.limit {
		ms.filled -= ms.shelf[0].size
		ms.shelf = slices.Delete(ms.shelf, 0, 1)
	}
}
