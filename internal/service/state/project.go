// Package state holds what an instance knows of each project between jobs: its folded log, the data of its
// tests, their vectors and its earlier releases. It also reads a project's entities and approvals from the store.
package state

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Project spares a project's job reading and computing again what the last job
// did. All of it follows from the log, so any of it may be forgotten.
type Project struct {
	*Entries
	Name string
	// Ledger is nil until Load.
	Ledger  *ledger.Log
	Vectors Vectors
	// Stall is what a release last timed out on, and OverdueBytes the project's size when its draft was last overdue.
	Stall        Stall
	OverdueBytes int

	// deletion is the project's last, as of what is held here.
	deletion int64
	// checkpointed is how much of the Ledger the store has.
	checkpointed int64
	// records are those of the last releases that were looked back on, by their ids.
	records map[string]history.Record
	edits   *history.EditsCache
	// matcher is the last that a sender asked for, of the tests matcherOf.
	matcher   *results.Matcher
	matcherOf store.Seqs
}

// Vectors are a project's tests as they were last embedded.
type Vectors struct {
	Embedded *engine.Embedded
	// Key stands for the entries that made those tests.
	Key memo.Key
	// IsOfPreview is true if a preview made Embedded, so that the store lacks its model.
	IsOfPreview bool
	// Exact is the last model that follows from its tests alone. The store does not keep the state of such a model.
	Exact store.Model
}

// NewProject returns a Project that holds nothing yet.
func NewProject(db *store.Store, name string) *Project {
	return &Project{Entries: NewEntries(db, name), Name: name, records: map[string]history.Record{}, edits: &history.EditsCache{}}
}

// Follow makes p the state of the project as it is now. After a deletion it starts afresh.
func (p *Project) Follow(head store.Project) {
	if p.deletion != head.Deletion {
		*p = *NewProject(p.db, p.Name)
		p.deletion = head.Deletion
	}
}

// DropSuite frees the tests and their vectors.
func (p *Project) DropSuite() {
	p.Vectors.Embedded = nil
	p.assembled = nil
}

// bytes estimates the memory that p holds.
func (p *Project) bytes() int {
	const headerBytes = 300
	n := headerBytes*(len(p.held)+2*len(p.matcherOf)) + p.heldBytes + len(p.Vectors.Exact.State)
	if p.Ledger != nil {
		n += headerBytes * p.Ledger.Weight()
	}
	if p.Vectors.Embedded != nil {
		n += p.Vectors.Embedded.Bytes()
	}
	return n
}

// CheckSize fails for a project with more data than one answer may be made from.
func CheckSize(bytes, limit int) error {
	if bytes <= limit {
		return nil
	}
	return failure.New(schema.CodeTooLarge, fmt.Errorf(
		"the project has %.0f MiB of tests, requirements and results, and the limit is %d MiB (--max-project-mib): "+
			"delete or shorten tests, or split the project", math.Ceil(float64(bytes)/(1<<20)), limit>>20))
}

// Matcher returns the matcher of results for the tests of a view. mostBytes bounds their data.
func (p *Project) Matcher(ctx context.Context, view *ledger.View, mostBytes int) (*results.Matcher, error) {
	var entities [][]int64
	bytes := 0
	for e := range view.Entities() {
		if e.Kind == ledger.Test && e.Live {
			entities = append(entities, e.Seqs())
			bytes += e.Size()
		}
	}
	tests := slices.Concat(entities...)
	slices.Sort(tests)
	if p.matcher != nil && slices.Equal(tests, p.matcherOf) {
		return p.matcher, nil
	}
	if err := CheckSize(bytes, mostBytes); err != nil {
		return nil, fmt.Errorf("%w: %w", event.ErrTooLarge, err)
	}
	var named []suite.Test
	err := p.EachEntity(ctx, entities, 0, func(c *ledger.Entry) {
		t, _ := c.Value.(suite.Test)
		if !results.NeedsSteps(&t) {
			t.Steps = ""
		}
		named = append(named, t)
	})
	if err != nil {
		return nil, err
	}
	p.matcher = results.NewMatcher(named)
	p.matcherOf = tests
	return p.matcher, nil
}
