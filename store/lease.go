package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/support/wait"
)

// ErrLeaseLost says that another instance has taken over a project's job.
var ErrLeaseLost = errors.New("another instance has taken over the job")

// Job is the one job of a project. River's jobs are not used because each write
// here must be fenced by the lease, in the same transaction, on both databases.
type Job struct {
	Project string
	// Token rises with each claim, so a holder that was frozen can write no more.
	Token      int64
	LeaseUntil int64 `gorm:"column:held_until"`
	// Applied is the last change that the current suite reflects, and Drafted the last that the draft does.
	Applied int64
	Drafted int64
	// DirtySince is when the job first saw the draft out of date, or 0.
	DirtySince int64
	// Due is when to run again even with no new change, or 0.
	Due int64
	// Generation is the last number given to a model.
	Generation int64
	PrunedAt   int64
}

// Lease is the right to do one project's work. Release saves the fields of its Job.
type Lease struct {
	Job
	store *Store
}

// Wanted says which job to claim.
type Wanted struct {
	// Term is how long the lease lasts.
	Term time.Duration
	// PruneBefore makes work for the projects that were last pruned before it.
	PruneBefore int64
	// Except names projects to pass over.
	Except []string
	// Smallest prefers the shortest log to the longest wait.
	Smallest bool
}

// Claim takes the job of a project that has work, or returns nil.
func (s *Store) Claim(ctx context.Context, want Wanted) (*Lease, error) {
	order := "held_until"
	if want.Smallest {
		order = "head"
	}
	var ready []Job
	err := s.read(ctx).Raw(`SELECT jobs.* FROM jobs JOIN projects ON name = project
		WHERE NOT gone AND held_until <= @now AND (head > applied OR due > 0 AND due <= @now OR pruned_at < @prune)
		ORDER BY `+order+` LIMIT @limit`,
		map[string]any{"now": now(), "prune": want.PruneBefore, "limit": len(want.Except) + 8}).Scan(&ready).Error
	if err != nil {
		return nil, err
	}
	for _, j := range ready {
		if slices.Contains(want.Except, j.Project) {
			continue
		}
		lease := &Lease{store: s}
		// Due makes the job run again if its holder dies, whatever that had saved by then.
		err := s.write(ctx, func(tx *gorm.DB) error {
			return tx.Raw("UPDATE jobs SET token = token + 1, held_until = ?, due = 1 WHERE project = ? AND token = ? AND held_until <= ? RETURNING *",
				now()+want.Term.Milliseconds(), j.Project, j.Token, now()).Scan(&lease.Job).Error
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
	result := tx.Model(&Job{}).Where("project = ? AND token = ?", l.Project, l.Token).Updates(columns)
	if result.Error == nil && result.RowsAffected == 0 {
		return ErrLeaseLost
	}
	return result.Error
}

// hold locks the job's row, and fails if the lease was lost.
func (l *Lease) hold(tx *gorm.DB) error { return l.update(tx, map[string]any{"token": l.Token}) }

// write runs change in a transaction that holds the job's row, and fails if the lease was lost.
func (l *Lease) write(ctx context.Context, change func(tx *gorm.DB) error) error {
	return l.store.write(ctx, func(tx *gorm.DB) error {
		if err := l.hold(tx); err != nil {
			return err
		}
		return change(tx)
	})
}

// Renew extends the lease. It may be called while other methods run.
func (l *Lease) Renew(ctx context.Context, term time.Duration) error {
	return l.store.write(ctx, func(tx *gorm.DB) error {
		return l.update(tx, map[string]any{"held_until": now() + term.Milliseconds()})
	})
}

// Release saves the job's progress, and lets it be claimed again after rest.
func (l *Lease) Release(ctx context.Context, rest time.Duration) error {
	return l.store.write(ctx, func(tx *gorm.DB) error {
		return l.update(tx, map[string]any{
			"token": l.Token + 1, "held_until": now() + rest.Milliseconds(),
			"drafted": l.Drafted, "dirty_since": l.DirtySince, "due": l.Due, "pruned_at": l.PrunedAt,
		})
	})
}

// Attempt counts one more attempt at the answer or draft in hand, and returns their number.
// Storing either starts the count again.
func (l *Lease) Attempt(ctx context.Context) (attempts int, err error) {
	err = l.write(ctx, func(tx *gorm.DB) error {
		return tx.Raw("UPDATE jobs SET attempts = attempts + 1 WHERE project = ? RETURNING attempts", l.Project).Scan(&attempts).Error
	})
	return attempts, err
}

// ForgetAttempts starts the count again, after an attempt that was ended on purpose.
func (l *Lease) ForgetAttempts(ctx context.Context) error {
	return l.store.write(ctx, l.forgetAttempts)
}

func (l *Lease) forgetAttempts(tx *gorm.DB) error { return l.update(tx, map[string]any{"attempts": 0}) }

// KeepRenewing renews a lease of some term until stop is called. The context that it returns ends if the lease is lost.
func KeepRenewing(ctx context.Context, term time.Duration, renew func(context.Context, time.Duration) error) (_ context.Context, stop func()) {
	return wait.Watch(ctx, term/4, func(ctx context.Context) error {
		if err := renew(ctx, term); errors.Is(err, ErrLeaseLost) {
			return err
		}
		return nil // an outage may pass before another instance takes the lease
	})
}
