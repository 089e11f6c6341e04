package store

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Project is the head of one project's log.
type Project struct {
	Name string
	Head int64
	// Edited is the last change that bears on the draft, and EditedAt when it came.
	Edited   int64
	EditedAt int64
	// Deletion is the Seq of its last deletion, or 0. Gone is true while nothing was logged after that.
	Deletion int64
	Gone     bool
}

// Project returns the head of a project's log.
func (s *Store) Project(ctx context.Context, name string) (Project, error) {
	return take[Project](s.read(ctx).Where("name = ? AND NOT gone", name))
}

// Projects returns every project, by name.
func (s *Store) Projects(ctx context.Context) (projects []Project, err error) {
	err = s.read(ctx).Where("NOT gone").Order("name").Find(&projects).Error
	return projects, err
}

// isDeleted reports whether a change was logged before its project's deletion.
func (a *appender) isDeleted(c *Event) bool {
	deletion := a.projects[c.Project].deletedAt
	return deletion != nil && (a.isReadAgain(c) || ledger.LoggedBefore(c.Position, *deletion))
}

// isReadAgain reports whether a Rewind has brought back a change of a project that was deleted since.
func (a *appender) isReadAgain(c *Event) bool {
	deletion := a.projects[c.Project].deletedAt
	return deletion.Offset < a.place.Base && c.Logged <= deletion.Logged
}

// isDeletedLetter reports whether a deletion later in the batch has taken a dead letter's project.
func (a *appender) isDeletedLetter(r Rejection) bool {
	p := a.projects[r.Letter.Project]
	if p == nil || p.deletedAt == nil {
		return false
	}
	at := p.deletedAt
	return at.Topic == a.batch.Topic && at.Partition == a.batch.Partition && r.Offset+a.place.Base < at.Offset
}

// orphan removes a request that its project's deletion leaves unanswered, and publishes that.
func (a *appender) orphan(r Release, quiet bool) error {
	var states []string
	if err := a.tx.Raw("DELETE FROM releases WHERE digest = ? RETURNING state", r.Digest).Scan(&states).Error; err != nil {
		return err
	}
	withdrawnMeanwhile := slices.Contains(states, Failed)
	if quiet || withdrawnMeanwhile || a.batch.Orphaned == nil {
		return nil
	}
	return enqueue(a.tx, a.batch.Orphaned(r))
}

// loggedBefore is ledger.LoggedBefore, of a row of changes and a position in named arguments.
const loggedBefore = `(CASE WHEN topic = @topic AND part = @part THEN log_offset < @offset ELSE logged <= @logged END)`

// derivedTables have only rows that go with their project.
var derivedTables = []string{
	"entities", "terms", "drafts", "models", "snapshots", "upkeep", "vectors", "checkpoints", "uploads", "vouchers", "dead_letters",
}

// deleteProject removes all that was logged before a deletion, and all that was
// made from it. Other partitions may have brought later changes, which stay. So do
// the deletions themselves, so that one which comes again is known.
func (a *appender) deleteProject(deletion *Event) error {
	// A new token ends the lease of a job that is under way. It comes first, as it does
	// in the job's own writes, so that an answer is either stored by now or never.
	err := a.tx.Exec(`UPDATE jobs SET token = token + 1, held_until = 0, applied = 0, drafted = 0, dirty_since = 0, due = 0, attempts = 0
		WHERE project = ?`, deletion.Project).Error
	if err != nil {
		return err
	}
	if err := a.orphanPending(deletion); err != nil {
		return err
	}
	arguments := map[string]any{
		"p": deletion.Project, "topic": deletion.Topic, "part": deletion.Partition, "offset": deletion.Offset, "logged": deletion.Logged,
		"deleted": schema.ProjectDeleted, "answered": Answered, "failed": Failed,
	}
	for _, statement := range []string{
		`UPDATE changes SET data = ` + sharedData + `, same_as = NULL WHERE project = @p AND same_as IS NOT NULL AND NOT ` + loggedBefore,
		`DELETE FROM changes WHERE project = @p AND type <> @deleted AND ` + loggedBefore,
		`DELETE FROM releases WHERE project = @p AND state IN (@answered, @failed)`,
		`DELETE FROM imports WHERE project = @p AND NOT EXISTS (SELECT 1 FROM changes WHERE project = @p AND seq = last_seq)`,
		`DELETE FROM outbox WHERE project = @p AND refusal <> ''`,
	} {
		if err := a.tx.Exec(statement, arguments).Error; err != nil {
			return err
		}
	}
	for _, table := range derivedTables {
		if err := a.tx.Exec("DELETE FROM "+table+" WHERE project = ?", deletion.Project).Error; err != nil {
			return err
		}
	}

	var left int64
	if err := a.tx.Table("changes").Where("project = @p AND type <> @deleted", arguments).Count(&left).Error; err != nil {
		return err
	}
	p := a.projects[deletion.Project]
	p.Deletion = deletion.Seq
	p.deletedAt = &deletion.Position
	p.Gone = left == 0
	if !p.Gone {
		return nil
	}
	return a.tx.Exec("UPDATE jobs SET applied = ? WHERE project = ?", deletion.Seq, deletion.Project).Error
}

func (a *appender) orphanPending(deletion *Event) error {
	pending, err := findRequests(a.tx, Filter{Project: deletion.Project, State: Pending})
	if err != nil {
		return err
	}
	for _, r := range pending {
		if !ledger.LoggedBefore(r.Position, deletion.Position) {
			continue
		}
		if err := a.orphan(r.Release, r.Quiet); err != nil {
			return err
		}
	}
	return nil
}

// lockProject keeps ingest from appending to a project until the transaction ends.
func lockProject(tx *gorm.DB, name string) error {
	return tx.Exec("UPDATE projects SET head = head WHERE name = ?", name).Error
}
