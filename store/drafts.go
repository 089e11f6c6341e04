package store

import (
	"context"

	"gorm.io/gorm"
)

// Draft is a project's standing recommendation.
type Draft struct {
	Project string
	// Seq is the last change that it reflects.
	Seq, Made int64
	// Failure is set if the latest attempt failed. The Outcome is then an earlier one, if any.
	Failure []byte
	Outcome
}

// Draft returns a project's draft. Inputs and Detail come only if whole is set.
func (s *Store) Draft(ctx context.Context, project string, whole bool) (Draft, error) {
	return take[Draft](outcome(s.read(ctx), whole).Where("project = ?", project))
}

// SaveDraft replaces the draft, or only its Failure if it has one, and removes
// the models that neither it nor any release uses.
func (l *Lease) SaveDraft(ctx context.Context, d Draft, messages []Message) error {
	d.Project = l.Project
	d.Made = now()
	columns := []string{"seq", "made", "failure"}
	if d.Failure == nil {
		columns = append(columns, "generation", "inputs", "answer", "detail")
	}
	return l.write(ctx, func(tx *gorm.DB) error {
		if err := upsert(tx, []string{"project"}, columns...).Create(&d).Error; err != nil {
			return err
		}
		if err := l.deleteUnusedModels(tx); err != nil {
			return err
		}
		if err := l.forgetAttempts(tx); err != nil {
			return err
		}
		return enqueue(tx, messages)
	})
}

// DraftInputs returns a project's draft, without its Detail.
func (s *Store) DraftInputs(ctx context.Context, project string) (Draft, error) {
	return take[Draft](s.read(ctx).Omit("detail").Where("project = ?", project))
}

// ConfirmDraft notes that the draft holds for the log up to a later change.
func (l *Lease) ConfirmDraft(ctx context.Context, seq int64) error {
	return l.write(ctx, func(tx *gorm.DB) error {
		return tx.Exec("UPDATE drafts SET seq = ? WHERE project = ?", seq, l.Project).Error
	})
}
