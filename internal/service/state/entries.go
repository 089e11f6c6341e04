package state

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Entries reads the data of a project's log. It remembers what answers were made from, since the next will need most of that.
type Entries struct {
	db      *store.Store
	project string

	held      map[int64]*ledger.Entry
	heldBytes int
	// fetched has the entries that were asked for since the last Trim.
	fetched [][]int64
	// assembled is the last project that was made, of assembledFrom.
	assembled     *ledger.Project
	assembledFrom store.Seqs
}

// NewEntries returns Entries that remember nothing yet.
func NewEntries(db *store.Store, project string) *Entries {
	return &Entries{db: db, project: project, held: map[int64]*ledger.Entry{}}
}

// Each hands visit the given entries, in no order. It holds only a few of them
// at once, beside those that it remembers while it has less than keepBytes.
func (e *Entries) Each(ctx context.Context, seqs []int64, keepBytes int, visit func(*ledger.Entry)) error {
	var missing []int64
	for _, seq := range seqs {
		if c := e.held[seq]; c != nil {
			visit(c)
		} else {
			missing = append(missing, seq)
		}
	}
	d := decoder{take: func(c *ledger.Entry) {
		if e.heldBytes < keepBytes {
			e.held[c.Seq] = c
			e.heldBytes += c.Size
		}
		visit(c)
	}}
	if err := e.db.Events(ctx, e.project, missing, d.add); err != nil {
		return err
	}
	d.flush()
	switch {
	case d.err != nil:
		return fmt.Errorf("reading the log of %q: %w", e.project, d.err)
	case d.taken < len(missing):
		return history.ErrPruned
	}
	return nil
}

// EachEntity hands visit the merged entry of each of some entities, which are given by their Seqs. It holds
// only a few at once, and keepBytes is as for Each.
func (e *Entries) EachEntity(ctx context.Context, entities [][]int64, keepBytes int, visit func(*ledger.Entry)) error {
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
	merge := func(entries ...*ledger.Entry) {
		for _, c := range ledger.Merge(entries) {
			visit(c)
		}
	}
	if err := e.Each(ctx, single, keepBytes, func(c *ledger.Entry) { merge(c) }); err != nil {
		return err
	}
	for chunk := range slices.Chunk(stacked, stacksAtOnce) {
		var entries []*ledger.Entry
		if err := e.Each(ctx, slices.Concat(chunk...), keepBytes, func(c *ledger.Entry) { entries = append(entries, c) }); err != nil {
			return err
		}
		merge(entries...)
	}
	return nil
}

// Configuration returns the project's configuration as some entries make it. With none it is empty.
func (e *Entries) Configuration(ctx context.Context, seqs []int64) (configuration schema.Configuration, err error) {
	err = e.EachEntity(ctx, [][]int64{seqs}, 0, func(c *ledger.Entry) {
		configuration, _ = c.Value.(schema.Configuration)
		configuration.Version = c.Version
	})
	configuration.Project = e.project
	return configuration, err
}

// Fetch returns the given entries in the same order, and remembers them.
func (e *Entries) Fetch(ctx context.Context, seqs []int64) ([]*ledger.Entry, error) {
	if err := e.Each(ctx, seqs, math.MaxInt, func(*ledger.Entry) {}); err != nil {
		return nil, err
	}
	e.fetched = append(e.fetched, seqs)
	entries := make([]*ledger.Entry, len(seqs))
	for i, seq := range seqs {
		entries[i] = e.held[seq]
	}
	return entries, nil
}

// Assemble returns the project that a view's inputs make.
func (e *Entries) Assemble(ctx context.Context, inputs store.Seqs) (*ledger.Project, error) {
	entries, err := e.Fetch(ctx, inputs)
	if err != nil {
		return nil, err
	}
	return ledger.Assemble(entries), nil
}

// AssembleOnce is Assemble for the inputs that the next answer is likely to have too. The project must not be changed.
func (e *Entries) AssembleOnce(ctx context.Context, inputs store.Seqs) (_ *ledger.Project, err error) {
	if e.assembled != nil && slices.Equal(inputs, e.assembledFrom) {
		e.fetched = append(e.fetched, inputs)
		return e.assembled, nil
	}
	e.assembledFrom = inputs
	e.assembled, err = e.Assemble(ctx, inputs)
	return e.assembled, err
}

// ReadAll is a history.Source that fails with history.ErrPruned if an entry has lost its data. It remembers nothing.
func (e *Entries) ReadAll(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	return e.Each(ctx, seqs, 0, visit)
}

// Read is ReadAll, but passes over the entries that have lost their data.
func (e *Entries) Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	if err := e.ReadAll(ctx, seqs, visit); !errors.Is(err, history.ErrPruned) {
		return err
	}
	return nil
}

// Trim forgets the data of the entries that were not fetched since the last Trim, once they are many.
func (e *Entries) Trim() {
	fetched := slices.Concat(e.fetched...)
	e.fetched = nil
	if len(e.held) <= len(fetched)+len(fetched)/8 {
		return
	}
	slices.Sort(fetched)
	for seq := range e.held {
		if _, keep := slices.BinarySearch(fetched, seq); !keep {
			e.Forget(seq)
		}
	}
}

// Forget drops the data of an entry that no answer will need again.
func (e *Entries) Forget(seq int64) {
	if c := e.held[seq]; c != nil {
		e.heldBytes -= c.Size
		delete(e.held, seq)
	}
}

// LoggedRequest is the data of a request for a release, and what else its event says.
type LoggedRequest struct {
	schema.Release
	Signature *schema.Signature
	// Ignored has a warning for each field that had no effect.
	Ignored []string
}

// Request reads the request at a Seq.
func (e *Entries) Request(ctx context.Context, seq int64) (r LoggedRequest, err error) {
	err = e.ReadAll(ctx, []int64{seq}, func(entry *ledger.Entry) {
		r.Release, _ = entry.Value.(schema.Release)
		r.Signature = entry.Signature(r.By, r.TokenName, "")
		r.Ignored = entry.Ignored
	})
	return r, err
}
