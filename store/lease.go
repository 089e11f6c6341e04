package store

import (
	"context"
	"time"

	"github.com/winnow/winnow/internal/storage"
)

type job = storage.Job

// Lease is the right to do one project's work. Its exported fields are saved by
// Release. Each method checks, in its transaction, that the lease is still held.
type Lease struct {
	*job
	inner *storage.Lease
}

// Claim takes the job of a project that has work and is not in busy, or returns
// nil. Projects last pruned before pruneBefore have work too.
func (s *Store) Claim(ctx context.Context, term time.Duration, pruneBefore int64, busy []string) (*Lease, error) {
	inner, err := s.inner.Claim(ctx, storage.Wanted{Term: term, PruneBefore: pruneBefore, Except: busy})
	if inner == nil {
		return nil, err
	}
	return &Lease{&inner.Job, inner}, nil
}

// SaveCut stores the Cut of a pending release.
func (l *Lease) SaveCut(ctx context.Context, digest, cut []byte) error {
	return l.inner.SaveCut(ctx, cut, digest)
}

// Answer stores the State, Cut and Outcome of a pending release, together with
// the messages that announce it. A release is answered only once.
func (l *Lease) Answer(ctx context.Context, r Release, messages []Message) error {
	_, err := l.inner.Answer(ctx, r, messages)
	return err
}

// Renew extends the lease.
func (l *Lease) Renew(ctx context.Context, term time.Duration) error {
	return l.inner.Renew(ctx, term)
}

// Release saves the job's progress, and lets it be claimed again after rest.
func (l *Lease) Release(ctx context.Context, rest time.Duration) error {
	return l.inner.Release(ctx, rest)
}

// Apply moves the current suite forward.
func (l *Lease) Apply(ctx context.Context, entities []Entity, terms []Term, applied int64) error {
	return l.inner.Apply(ctx, entities, terms, applied)
}

// Prune drops the data of old changes that nothing needs.
func (l *Lease) Prune(ctx context.Context, before int64, keep Seqs) (pruned int, err error) {
	return l.inner.Prune(ctx, before, keep)
}

// SaveDraft replaces the draft, or only its Failure if it has one.
func (l *Lease) SaveDraft(ctx context.Context, d Draft, messages []Message) error {
	return l.inner.SaveDraft(ctx, d, messages)
}

// SaveModel stores m as the project's next generation, and returns its number.
func (l *Lease) SaveModel(ctx context.Context, m Model) (int64, error) {
	return l.inner.SaveModel(ctx, m)
}

// SaveVectors stores new vectors, and deletes those with the inputs in stale.
func (l *Lease) SaveVectors(ctx context.Context, modelKey []byte, vectors []Vector, stale [][]byte) error {
	return l.inner.SaveVectors(ctx, modelKey, vectors, stale)
}
