package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"
)

// ErrLeaseLost says that another instance has taken over a project's job.
var ErrLeaseLost = errors.New("another instance has taken over the job")

// job is the one job of a project. River's jobs are not used because each write
// here must be fenced by the lease, in the same transaction, on both databases.
type job struct {
	Project string
	// Token rises with each claim, so a holder that was frozen can write no more.
	Token, LeaseUntil int64
	// Applied is the last change that the current suite reflects, and Drafted the last that the draft does.
	Applied, Drafted int64
	// DirtySince is when the job first saw the draft out of date, or 0.
	DirtySince int64
	// Due is when to run again even with no new change, or 0.
	Due int64
	// Generation is the last number given to a model.
	Generation int64
	PrunedAt   int64
}

// Lease is the right to do one project's work. Its exported fields are saved by Release.
type Lease struct {
	job
	store *Store
}

// Claim takes the job of a project that has work and is not in busy, or returns
// nil. Projects last pruned before pruneBefore have work too.
func (s *Store) Claim(ctx context.Context, term time.Duration, pruneBefore int64, busy []string) (*Lease, error) {
	var ready []job
	if err := s.read(ctx).Raw(`SELECT jobs.* FROM jobs JOIN projects ON name = project
		WHERE lease_until <= @now AND (head > applied OR due > 0 AND due <= @now OR pruned_at < @prune) ORDER BY lease_until LIMIT @limit`,
		map[string]any{"now": now(), "prune": pruneBefore, "limit": len(busy) + 8}).Scan(&ready).Error; err != nil {
		return nil, err
	}
	for _, j := range ready {
		if slices.Contains(busy, j.Project) {
			continue
		}
		lease := &Lease{store: s}
		// Due makes the job run again if its holder dies, whatever that had saved by then.
		err := s.write(ctx, func(tx *gorm.DB) error {
			return tx.Raw("UPDATE jobs SET token = token + 1, lease_until = ?, due = 1 WHERE project = ? AND token = ? AND lease_until <= ? RETURNING *",
				now()+term.Milliseconds(), j.Project, j.Token, now()).Scan(&lease.job).Error
		})
		if err != nil {
			return nil, err
		}
		if lease.Token > 0 {
			return lease, nil
		}
	}
	return nil, nil //nolint:nilnil // no work is no error
}

func (l *Lease) update(tx *gorm.DB, columns map[string]any) error {
	result := tx.Model(&job{}).Where("project = ? AND token = ?", l.Project, l.Token).Updates(columns)
	if result.Error == nil && result.RowsAffected == 0 {
		return ErrLeaseLost
	}
	return result.Error
}

// write runs change in a transaction that holds the job's row, and fails if the lease was lost.
func (l *Lease) write(ctx context.Context, change func(tx *gorm.DB) error) error {
	return l.store.write(ctx, func(tx *gorm.DB) error {
		if err := l.update(tx, map[string]any{"token": l.Token}); err != nil {
			return err
		}
		return change(tx)
	})
}

// Renew extends the lease. It may be called while other methods run.
func (l *Lease) Renew(ctx context.Context, term time.Duration) error {
	return l.store.write(ctx, func(tx *gorm.DB) error {
		return l.update(tx, map[string]any{"lease_until": now() + term.Milliseconds()})
	})
}

// Release saves the job's progress, and lets it be claimed again after rest.
func (l *Lease) Release(ctx context.Context, rest time.Duration) error {
	return l.store.write(ctx, func(tx *gorm.DB) error {
		return l.update(tx, map[string]any{
			"token": l.Token + 1, "lease_until": now() + rest.Milliseconds(),
			"drafted": l.Drafted, "dirty_since": l.DirtySince, "due": l.Due, "pruned_at": l.PrunedAt,
		})
	})
}
