package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

var errExpired = &failure{schema.CodePruned, errors.New("a release that it looked back on has expired (--release-retention)")}

// recordsOf returns the records of some releases in the same order, and remembers them in place of the last.
func (m *memory) recordsOf(ctx context.Context, digests [][]byte) ([]history.Record, error) {
	known, err := m.findRecords(ctx, digests...)
	if err != nil {
		return nil, err
	}
	m.records = known
	records := make([]history.Record, len(digests))
	for i, digest := range digests {
		records[i] = known[string(digest)]
	}
	return records, nil
}

// record returns that of one release.
func (m *memory) record(ctx context.Context, digest []byte) (history.Record, error) {
	known, err := m.findRecords(ctx, digest)
	return known[string(digest)], err
}

// findRecords returns records by digest, and reads only those that are not remembered.
func (m *memory) findRecords(ctx context.Context, digests ...[]byte) (map[string]history.Record, error) {
	known := make(map[string]history.Record, len(digests))
	var missing [][]byte
	for _, digest := range digests {
		if record, ok := m.records[string(digest)]; ok {
			known[string(digest)] = record
		} else {
			missing = append(missing, digest)
		}
	}
	if len(missing) == 0 {
		return known, nil
	}
	requests, err := m.store.Records(ctx, missing)
	if err != nil {
		return nil, err
	}
	if len(requests) < len(missing) {
		return nil, errExpired
	}
	for i := range requests {
		record, err := readRecord(&requests[i])
		if err != nil {
			return nil, err
		}
		known[string(requests[i].Digest)] = record
	}
	return known, nil
}

// readRecord makes one up for a release of format 1, which had no changes.
func readRecord(r *store.Request) (record history.Record, err error) {
	if r.Record != nil {
		err = unpack(r.Record, &record)
		return record, err
	}
	var answer schema.Recommendation
	err = json.Unmarshal(r.Answer, &answer)
	record.Release = suite.Release{Name: r.Name, Total: answer.Total, Selected: len(answer.Selected)}
	record.Claim.Until.Position = r.Position
	return record, err
}

// claim returns that of a request which follows all that have been answered. name may be empty.
func (m *memory) claim(ctx context.Context, name string, mark history.Mark) (history.Claim, error) {
	last, _, err := m.lastClaim(ctx, "")
	if err != nil || name == "" {
		return history.NewClaim(mark, nil, last), err
	}
	same, found, err := m.lastClaim(ctx, name)
	if !found {
		return history.NewClaim(mark, nil, last), err
	}
	return history.NewClaim(mark, &same, last), err
}

// lastClaim returns that of the last success of a name, or of any if that is empty.
func (m *memory) lastClaim(ctx context.Context, name string) (_ history.Claim, found bool, err error) {
	digest, err := m.store.LastRecommended(ctx, m.project, name)
	if errors.Is(err, store.ErrNotFound) {
		return history.Claim{}, false, nil
	} else if err != nil {
		return history.Claim{}, false, err
	}
	record, err := m.record(ctx, digest)
	return record.Claim, true, err
}

// ownRecord returns what is new in an asker's release, uncut.
func (m *memory) ownRecord(ctx context.Context, b basis, project *ledger.Project, a asker, earlier [][]byte, mostBytes int) (_ history.Record, err error) {
	var edits suite.Release
	if len(earlier) > 0 {
		if edits, err = m.editsSince(ctx, earlier[0], b.inputs, project); err != nil {
			return history.Record{}, err
		}
	}
	changes, given := history.Asked(&a.request)
	if !given {
		changes, err = m.recordedChanges(ctx, a, mostBytes)
	}
	own := history.Record{Release: history.With(edits, changes), Claim: a.claim}
	own.Name = a.request.Release
	return own, err
}

type editsInput struct {
	release []byte
	inputs  store.Seqs
}

func (m *memory) editsSince(ctx context.Context, release []byte, inputs store.Seqs, project *ledger.Project) (suite.Release, error) {
	return m.edits.Get(editsInput{release, inputs}, func(in editsInput) (suite.Release, error) {
		before, err := m.store.Inputs(ctx, in.release)
		if errors.Is(err, store.ErrNotFound) {
			return suite.Release{}, errExpired
		} else if err != nil {
			return suite.Release{}, err
		}
		return history.Source(m.source).Edits(ctx, before, in.inputs, project)
	})
}

func (m *memory) recordedChanges(ctx context.Context, a asker, mostBytes int) ([]suite.ProductChange, error) {
	owned, err := m.owned(ctx, a.request.Release, a.claim, a.mark)
	if err != nil {
		return nil, err
	}
	var seqs []int64
	bytes := 0
	for _, h := range owned {
		seqs = append(seqs, h.Seq)
		bytes += h.Size
	}
	if bytes > mostBytes {
		return nil, &failure{schema.CodeTooLarge, fmt.Errorf(
			"the release has %d MiB of recorded changes, and the limit is %d MiB (--max-project-mib): give its changes in the request", bytes>>20, mostBytes>>20)}
	}
	return history.Source(m.source).Changes(ctx, seqs)
}

// owned returns the recorded changes that belong to a release.
func (m *memory) owned(ctx context.Context, name string, claim history.Claim, mark history.Mark) ([]ledger.Header, error) {
	recorded, err := m.store.RecordedChanges(ctx, m.project, name, claim.Since.Seq, claim.Since.Logged)
	return slices.DeleteFunc(recorded, func(h ledger.Header) bool { return !claim.Owns(&h, name, mark) }), err
}
