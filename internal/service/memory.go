package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// memory spares a project's job reading and computing again what the last one
// did. All of it follows from the log, so any of it may be forgotten.
type memory struct {
	store   *store.Store
	project string
	// deletion is the project's last, as of what the memory holds.
	deletion int64

	// ledger is nil until it is needed. checkpointed is how much of it the store has.
	ledger       *ledger.Log
	checkpointed int64

	changes map[int64]*ledger.Entry
	held    int // the bytes of changes
	// fetched has the changes that were asked for since the last trim.
	fetched [][]int64

	// assembled is the last project that was made, of assembledFrom.
	assembled     *ledger.Project
	assembledFrom store.Seqs
	// records are those of the last releases that were looked back on, by digest.
	records map[string]history.Record
	edits   *memo.Cache[editsInput, suite.Release]

	// matcher is the last that a sender asked for, of the tests matcherOf.
	matcher   *results.Matcher
	matcherOf store.Seqs

	embedded    *engine.Embedded
	embeddedKey memo.Key
	// previewed is true if a preview made embedded, so that the store lacks its model.
	previewed bool
	// exact is the last model that follows from its tests alone. The store does not keep the state of those.
	exact store.Model

	stall stall
	// overdueBytes is the project's size when its draft was last overdue.
	overdueBytes int
}

func newMemory(s *store.Store, project string) *memory {
	return &memory{store: s, project: project, changes: map[int64]*ledger.Entry{}, edits: &memo.Cache[editsInput, suite.Release]{}}
}

func (m *memory) bytes() int {
	const header = 300
	n := header*(len(m.changes)+2*len(m.matcherOf)) + m.held + len(m.exact.State)
	if m.ledger != nil {
		n += header * m.ledger.Weight()
	}
	if m.embedded != nil {
		n += m.embedded.Bytes()
	}
	return n
}

// each hands visit the given changes, in no order. It holds only a few of them
// at once, beside those that it remembers while it has less than keepBytes.
func (m *memory) each(ctx context.Context, seqs []int64, keepBytes int, visit func(*ledger.Entry)) error {
	var missing []int64
	for _, seq := range seqs {
		if c := m.changes[seq]; c != nil {
			visit(c)
		} else {
			missing = append(missing, seq)
		}
	}
	d := decoder{take: func(c *ledger.Entry) {
		if m.held < keepBytes {
			m.changes[c.Seq] = c
			m.held += c.Size
		}
		visit(c)
	}}
	if err := m.store.Events(ctx, m.project, missing, d.add); err != nil {
		return err
	}
	d.flush()
	switch {
	case d.err != nil:
		return fmt.Errorf("reading the log of %q: %w", m.project, d.err)
	case d.taken < len(missing):
		return history.ErrPruned
	}
	return nil
}

// eachEntity hands visit the merged change of each of some entities, which are given by their Seqs. It holds
// only a few at once, and keepBytes is as for each.
func (m *memory) eachEntity(ctx context.Context, entities [][]int64, keepBytes int, visit func(*ledger.Entry)) error {
	const stacksAtOnce = 200
	var single []int64
	var stacked [][]int64
	for _, seqs := range entities {
		if len(seqs) == 1 {
			single = append(single, seqs[0])
		} else {
			stacked = append(stacked, seqs)
		}
	}
	merge := func(changes ...*ledger.Entry) {
		for _, c := range ledger.Merge(changes) {
			visit(c)
		}
	}
	if err := m.each(ctx, single, keepBytes, func(c *ledger.Entry) { merge(c) }); err != nil {
		return err
	}
	for chunk := range slices.Chunk(stacked, stacksAtOnce) {
		var changes []*ledger.Entry
		if err := m.each(ctx, slices.Concat(chunk...), keepBytes, func(c *ledger.Entry) { changes = append(changes, c) }); err != nil {
			return err
		}
		merge(changes...)
	}
	return nil
}

// configuration returns the one that some changes make. With none it is empty.
func (m *memory) configuration(ctx context.Context, seqs []int64) (configuration schema.Configuration, err error) {
	err = m.eachEntity(ctx, [][]int64{seqs}, 0, func(c *ledger.Entry) {
		configuration, _ = c.Value.(schema.Configuration)
		configuration.Version = c.Version
	})
	configuration.Project = m.project
	return configuration, err
}

// decoder reads the data of changes on all cores, a few megabytes at a time.
type decoder struct {
	take    func(*ledger.Entry)
	waiting []*ledger.Entry
	data    [][]byte
	bytes   int
	taken   int
	err     error
}

func (d *decoder) add(h ledger.Header, data []byte) {
	const most = 4 << 20
	if data == nil {
		return
	}
	d.waiting = append(d.waiting, &ledger.Entry{Header: h})
	d.data = append(d.data, data)
	d.bytes += len(data)
	if d.bytes > most {
		d.flush()
	}
}

func (d *decoder) flush() {
	problems := make([]error, len(d.waiting))
	parallel.For(len(d.waiting), func(i int) {
		d.waiting[i].Value, problems[i] = event.Value(d.waiting[i].Type, d.data[i])
		d.waiting[i].Ignored = event.Ignored(d.waiting[i].Type, d.data[i])
	})
	d.err = cmp.Or(d.err, errors.Join(problems...))
	if d.err == nil {
		for _, c := range d.waiting {
			d.take(c)
		}
	}
	*d = decoder{take: d.take, taken: d.taken + len(d.waiting), err: d.err}
}

// fetch returns the given changes in the same order, and remembers them.
func (m *memory) fetch(ctx context.Context, seqs []int64) ([]*ledger.Entry, error) {
	if err := m.each(ctx, seqs, math.MaxInt, func(*ledger.Entry) {}); err != nil {
		return nil, err
	}
	m.fetched = append(m.fetched, seqs)
	changes := make([]*ledger.Entry, len(seqs))
	for i, seq := range seqs {
		changes[i] = m.changes[seq]
	}
	return changes, nil
}

// assemble returns the project that a view's inputs make.
func (m *memory) assemble(ctx context.Context, inputs store.Seqs) (*ledger.Project, error) {
	changes, err := m.fetch(ctx, inputs)
	if err != nil {
		return nil, err
	}
	return ledger.Assemble(changes), nil
}

// assembleOnce is assemble for the inputs that the next answer is likely to have too. The project must not be changed.
func (m *memory) assembleOnce(ctx context.Context, inputs store.Seqs) (_ *ledger.Project, err error) {
	if m.assembled != nil && slices.Equal(inputs, m.assembledFrom) {
		m.fetched = append(m.fetched, inputs)
		return m.assembled, nil
	}
	m.assembledFrom = inputs
	m.assembled, err = m.assemble(ctx, inputs)
	return m.assembled, err
}

// read is a history.Source that fails with history.ErrPruned if a change has lost its data. It remembers nothing.
func (m *memory) read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	return m.each(ctx, seqs, 0, visit)
}

// source is read, but passes over the changes that have lost their data.
func (m *memory) source(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	if err := m.read(ctx, seqs, visit); !errors.Is(err, history.ErrPruned) {
		return err
	}
	return nil
}

// trim forgets the data of the changes that were not fetched since the last trim, once they are many.
func (m *memory) trim() {
	fetched := slices.Concat(m.fetched...)
	m.fetched = nil
	if len(m.changes) <= len(fetched)+len(fetched)/8 {
		return
	}
	slices.Sort(fetched)
	for seq := range m.changes {
		if _, keep := slices.BinarySearch(fetched, seq); !keep {
			m.forget(seq)
		}
	}
}

func (m *memory) forget(seq int64) {
	if c := m.changes[seq]; c != nil {
		m.held -= c.Size
		delete(m.changes, seq)
	}
}
