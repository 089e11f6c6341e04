package state

import (
	"context"
	"encoding/hex"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/store"
)

// catalogPage is how many requests are read at once. It holds the releases that an answer looks back on, and some of them again.
const catalogPage = 2 * history.Window

// IDOf returns what a Past calls the request with a digest.
func IDOf(digest []byte) string { return hex.EncodeToString(digest) }

// DigestOf returns the digest of the request that a Past has given an id.
func DigestOf(id string) []byte {
	digest, _ := hex.DecodeString(id) // IDOf wrote it
	return digest
}

// AnsweredOf returns a request that got a recommendation, as a catalog has it.
func AnsweredOf(r *store.Request) lines.Answered {
	return lines.Answered{
		ID:       IDOf(r.Digest),
		Name:     r.Name,
		EventID:  r.EventID,
		Position: r.Position,
		Seq:      r.Seq,
		Ordinal:  r.Ordinal,
		Line:     r.Line,
		Chain:    r.Chain,
	}
}

func allAnswered(requests []store.Request, err error) ([]lines.Answered, error) {
	all := make([]lines.Answered, len(requests))
	for i := range requests {
		all[i] = AnsweredOf(&requests[i])
	}
	return all, err
}

// Before implements lines.Catalog.
func (p Past) Before(ctx context.Context, ordinal int64) ([]lines.Answered, error) {
	return allAnswered(p.project.db.AnsweredBefore(ctx, p.project.Name, ordinal, catalogPage))
}

// After implements lines.Catalog.
func (p Past) After(ctx context.Context, ordinal int64) ([]lines.Answered, error) {
	return allAnswered(p.project.db.AnsweredAfter(ctx, p.project.Name, ordinal, catalogPage))
}

// Named implements lines.Catalog.
func (p Past) Named(ctx context.Context, names []string) ([]lines.Answered, error) {
	return allAnswered(p.project.db.AnsweredAs(ctx, p.project.Name, names))
}

// PlaceOf implements lines.Catalog.
func (p Past) PlaceOf(ctx context.Context, id string) (lines.Place, error) {
	record, err := p.Record(ctx, id)
	return record.Place, err
}

// Decisions implements lines.Catalog.
func (p Past) Decisions(ctx context.Context, names []string) ([]*ledger.Entry, error) {
	if len(names) == 0 {
		return nil, nil
	}
	return readDecisions(ctx, p.project.db, p.project.Name, names)
}

// readDecisions returns those on some releases, or on all if names is nil.
func readDecisions(ctx context.Context, db *store.Store, project string, names []string) (decisions []*ledger.Entry, err error) {
	d := decoder{take: func(c *ledger.Entry) { decisions = append(decisions, c) }}
	if err := db.Decisions(ctx, project, names, d.add); err != nil {
		return nil, err
	}
	d.flush()
	return decisions, d.err
}

// Withdrawals implements lines.Catalog.
func (p Past) Withdrawals(ctx context.Context) ([]ledger.Header, error) {
	return p.project.db.Withdrawals(ctx, p.project.Name)
}

// Recorded implements lines.Catalog.
func (p Past) Recorded(ctx context.Context, release string, since ledger.Mark) ([]ledger.Header, error) {
	return p.project.db.RecordedChanges(ctx, p.project.Name, release, since.Seq, since.Logged)
}

// Headers implements lines.Catalog.
func (p Past) Headers(ctx context.Context, seqs []int64) (headers []ledger.Header, err error) {
	err = p.project.db.EachHeader(ctx, p.project.Name, seqs, func(h ledger.Header) { headers = append(headers, h) })
	return headers, err
}

// Read implements lines.Catalog.
func (p Past) Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	return p.project.Read(ctx, seqs, visit)
}

// FirstRequest implements lines.Catalog.
func (p Past) FirstRequest(ctx context.Context) (*ledger.Header, error) {
	return p.project.db.FirstRequest(ctx, p.project.Name)
}

// ResultsOf implements lines.Catalog.
func (p Past) ResultsOf(ctx context.Context, releases []string) ([]ledger.Header, error) {
	return p.project.db.ResultsOf(ctx, p.project.Name, releases)
}
