package state

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

var errExpired = failure.New(schema.CodePruned, errors.New("a release that it looked back on has expired (--release-retention)"))

// Past is the history.Past of a project in the database. The id of a release is the digest of its request.
type Past struct {
	project *Project
	// earlier returns the digests of up to n releases before a request, latest first.
	earlier func(ctx context.Context, r *history.Request, n int) ([][]byte, error)
}

// Past returns the past of a request which follows all that have been answered.
func (p *Project) Past(releases *Releases) Past {
	return Past{project: p, earlier: func(ctx context.Context, r *history.Request, n int) ([][]byte, error) {
		earlier, err := releases.Before(ctx, r.Release.Release, r.Mark.Position, n)
		return DigestsOf(earlier), err
	}}
}

// PastAt returns the Past as an answered request had it.
func (p *Project) PastAt(cut Cut) Past {
	return Past{project: p, earlier: func(context.Context, *history.Request, int) ([][]byte, error) { return cut.Earlier, nil }}
}

// Builder returns the builder of the project's questions.
func (p Past) Builder() history.Builder { return history.Builder{Past: p, Edits: p.project.edits} }

// Read implements history.Past.
func (p Past) Read(ctx context.Context, seqs []int64, visit func(*ledger.Entry)) error {
	return p.project.Read(ctx, seqs, visit)
}

// Project implements history.Past.
func (p Past) Project(ctx context.Context, inputs []int64) (*ledger.Project, error) {
	return p.project.AssembleOnce(ctx, inputs)
}

// Recorded implements history.Past.
func (p Past) Recorded(ctx context.Context, r *history.Request) ([]ledger.Header, error) {
	return p.project.db.RecordedChanges(ctx, p.project.Name, r.Release.Release, r.Claim.Since.Seq, r.Claim.Since.Logged)
}

// Earlier implements history.Past. It remembers the releases' records in place of the last.
func (p Past) Earlier(ctx context.Context, r *history.Request, n int) ([]history.EarlierRelease, error) {
	digests, err := p.earlier(ctx, r, n)
	if err != nil {
		return nil, err
	}
	records, err := p.project.findRecords(ctx, digests...)
	if err != nil {
		return nil, err
	}
	p.project.records = records
	earlier := make([]history.EarlierRelease, len(digests))
	for i, digest := range digests {
		earlier[i] = history.EarlierRelease{ID: string(digest), Record: records[string(digest)]}
	}
	return earlier, nil
}

// InputsOf implements history.Past.
func (p Past) InputsOf(ctx context.Context, id string) ([]int64, error) {
	inputs, err := p.project.db.Inputs(ctx, []byte(id))
	if errors.Is(err, store.ErrNotFound) {
		return nil, errExpired
	}
	return inputs, err
}

// AnswerOf implements history.Past.
func (p Past) AnswerOf(ctx context.Context, id string, explained bool) (*schema.Recommendation, error) {
	return p.project.Answer(ctx, []byte(id), explained)
}

// Answer returns the stored recommendation of the request with a digest.
func (p *Project) Answer(ctx context.Context, digest []byte, explained bool) (*schema.Recommendation, error) {
	release, err := p.db.Release(ctx, digest, explained)
	if errors.Is(err, store.ErrNotFound) {
		return nil, errExpired
	} else if err != nil {
		return nil, err
	}
	return DecodeOutcome(release.Outcome, explained)
}

// Record returns what later releases know of the release with a digest.
func (p *Project) Record(ctx context.Context, digest []byte) (history.Record, error) {
	records, err := p.findRecords(ctx, digest)
	return records[string(digest)], err
}

// findRecords returns records by digest, and reads only those that are not remembered.
func (p *Project) findRecords(ctx context.Context, digests ...[]byte) (map[string]history.Record, error) {
	records := make(map[string]history.Record, len(digests))
	var missing [][]byte
	for _, digest := range digests {
		if record, ok := p.records[string(digest)]; ok {
			records[string(digest)] = record
		} else {
			missing = append(missing, digest)
		}
	}
	if len(missing) == 0 {
		return records, nil
	}
	requests, err := p.db.Records(ctx, missing)
	if err != nil {
		return nil, err
	}
	if len(requests) < len(missing) {
		return nil, errExpired
	}
	for i := range requests {
		if records[string(requests[i].Digest)], err = decodeRecord(&requests[i]); err != nil {
			return nil, err
		}
	}
	return records, nil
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

// NextRequest returns a request that sees up to a mark, with its claim as it follows all that have been answered.
func (p *Project) NextRequest(ctx context.Context, data schema.Release, mark history.Mark) (history.Request, error) {
	r := history.Request{Release: data, Mark: mark}
	last, _, err := p.lastClaim(ctx, "")
	r.Claim = history.NewClaim(mark, nil, last)
	if err != nil || data.Release == "" {
		return r, err
	}
	same, found, err := p.lastClaim(ctx, data.Release)
	if found {
		r.Claim = history.NewClaim(mark, &same, last)
	}
	return r, err
}

// lastClaim returns the claim of a release's last success, or of the project's if name is empty.
func (p *Project) lastClaim(ctx context.Context, name string) (_ history.Claim, found bool, err error) {
	digest, err := p.db.LastRecommended(ctx, p.Name, name)
	if errors.Is(err, store.ErrNotFound) {
		return history.Claim{}, false, nil
	} else if err != nil {
		return history.Claim{}, false, err
	}
	record, err := p.Record(ctx, digest)
	return record.Claim, true, err
}
