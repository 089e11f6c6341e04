package state

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

var errExpired = failure.New(schema.CodePruned, errors.New("a release that it looked back on has expired (--release-retention)"))

// Past is the history.Past of a project in the database.
type Past struct{ project *Project }

// Past returns the project's past, with all that has been answered so far.
func (p *Project) Past() Past { return Past{project: p} }

// Builder returns the builder of the project's questions.
func (p Past) Builder() history.Builder { return history.Builder{Past: p, Edits: p.project.edits} }

// NextRequest returns a request that sees up to a mark, with its place after all that have been answered.
func (p Past) NextRequest(ctx context.Context, data schema.Release, mark ledger.Mark) (history.Request, error) {
	place, err := lines.Locate(ctx, p, lines.Ask{Release: &data, Mark: mark})
	return history.Request{Release: data, Mark: mark, Place: place}, err
}

// Project implements history.Past.
func (p Past) Project(ctx context.Context, inputs []int64) (*ledger.Project, error) {
	return p.project.AssembleOnce(ctx, inputs)
}

// ResultsBetween implements progress.Past.
func (p Past) ResultsBetween(ctx context.Context, after, before int64) ([]ledger.Header, error) {
	return p.project.db.ResultsBetween(ctx, p.project.Name, after, before)
}

// InputsOf implements history.Past.
func (p Past) InputsOf(ctx context.Context, id string) ([]int64, error) {
	inputs, err := p.project.db.Inputs(ctx, DigestOf(id))
	if errors.Is(err, store.ErrNotFound) {
		return nil, errExpired
	}
	return inputs, err
}

// AnswerOf implements history.Past.
func (p Past) AnswerOf(ctx context.Context, id string, explained bool) (*schema.Recommendation, error) {
	release, err := p.project.db.Release(ctx, DigestOf(id), explained)
	if errors.Is(err, store.ErrNotFound) {
		return nil, errExpired
	} else if err != nil {
		return nil, err
	}
	return DecodeOutcome(release.Outcome, explained)
}

// Record returns what later releases know of one.
func (p Past) Record(ctx context.Context, id string) (history.Record, error) {
	records, err := p.Records(ctx, []string{id})
	if err != nil {
		return history.Record{}, err
	}
	return records[0], nil
}

// Records implements history.Past. It remembers the last few dozen.
func (p Past) Records(ctx context.Context, ids []string) ([]history.Record, error) {
	held := p.project.records
	if len(held) > len(ids)+catalogPage {
		maps.DeleteFunc(held, func(id string, _ history.Record) bool { return !slices.Contains(ids, id) })
	}
	var missing [][]byte
	for _, id := range ids {
		if _, isHeld := held[id]; !isHeld {
			missing = append(missing, DigestOf(id))
		}
	}
	if err := p.readRecords(ctx, missing); err != nil {
		return nil, err
	}
	records := make([]history.Record, len(ids))
	for i, id := range ids {
		records[i] = held[id]
	}
	return records, nil
}

func (p Past) readRecords(ctx context.Context, digests [][]byte) error {
	if len(digests) == 0 {
		return nil
	}
	requests, err := p.project.db.Records(ctx, digests)
	if err != nil {
		return err
	}
	if len(requests) < len(digests) {
		return errExpired
	}
	for i := range requests {
		record, err := decodeRecord(&requests[i])
		if err != nil {
			return err
		}
		p.project.records[IDOf(requests[i].Digest)] = record
	}
	return nil
}

// decodeRecord makes a record up for a release of format 1, which stored none and had no changes.
func decodeRecord(r *store.Request) (record history.Record, err error) {
	if r.Record != nil {
		err = store.Unpack(r.Record, &record)
		return record, err
	}
	var answer schema.Recommendation
	err = json.Unmarshal(r.Answer, &answer)
	record.Release = suite.Release{Name: r.Name, Total: answer.Total, Selected: len(answer.Selected)}
	record.Claim.Until.Position = r.Position
	return record, err
}
