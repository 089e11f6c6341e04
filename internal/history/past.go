package history

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Past is a project's log, and the releases that have been answered from it.
type Past interface {
	lines.Catalog
	// Project assembles the inputs of a view. The error is ErrPruned if one has lost its data.
	Project(ctx context.Context, inputs []int64) (*ledger.Project, error)

	// Records returns that of each of some answered requests.
	Records(ctx context.Context, ids []string) ([]Record, error)
	// InputsOf returns the entries that an answer was made from, in order.
	InputsOf(ctx context.Context, id string) ([]int64, error)
	// AnswerOf returns an answer. Unless explained, it may lack the tests that were dropped.
	AnswerOf(ctx context.Context, id string, explained bool) (*schema.Recommendation, error)
}

// ErrPruned says that the log no longer has a suite as it was.
var ErrPruned = errors.New("changes that it needs were pruned from the log (--retention)")

// Source hands visit those of the given entries of a log that still have their data, in any order.
type Source func(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error

// read returns the entries in order of Seq.
func (source Source) read(ctx context.Context, seqs []int64) ([]*ledger.Entry, error) {
	entries := make([]*ledger.Entry, 0, len(seqs))
	err := source(ctx, seqs, func(c *ledger.Entry) { entries = append(entries, c) })
	slices.SortFunc(entries, func(a, b *ledger.Entry) int { return cmp.Compare(a.Seq, b.Seq) })
	return entries, err
}

// Results reads some results, and returns them with their headers in the order in which they ran.
func (source Source) Results(ctx context.Context, headers []ledger.Header) ([]suite.Result, []*ledger.Header, error) {
	entries, err := source.read(ctx, ledger.SeqsOf(headers))
	read := ledger.Assemble(entries)
	return read.Results, read.ResultHeaders, err
}

// changes reads recorded changes. Of those with one id, the latest stands.
func (source Source) changes(ctx context.Context, seqs []int64) ([]suite.ProductChange, error) {
	entries, err := source.read(ctx, seqs)
	slices.SortFunc(entries, func(a, b *ledger.Entry) int { return ledger.Compare(&a.Header, &b.Header) })
	changes := make([]suite.ProductChange, len(entries))
	for i, entry := range entries {
		changes[i], _ = entry.Value.(suite.ProductChange)
	}
	return suite.Identified(changes), err
}

// Visible is what a request sees of the log.
type Visible struct {
	View *ledger.View
	// Inputs are the entries that make the project there, and Bytes is the size of their data.
	Inputs []int64
	Bytes  int
}

// See returns what is Visible in a view.
func See(view *ledger.View) Visible {
	inputs, bytes := view.InputSeqs()
	return Visible{View: view, Inputs: inputs, Bytes: bytes}
}
