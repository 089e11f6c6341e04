package store

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// The states of a Release.
const (
	Accepted = "accepted" // sent to the topic, and not yet read back
	Pending  = "pending"
	Answered = "answered"
	Failed   = "failed"
)

// Outcome is a recommendation or a failure, and what it was made from.
type Outcome struct {
	// Generation is the model that was used, or 0.
	Generation int64
	// Inputs are the changes that were read.
	Inputs Seqs
	// Answer is the JSON that is published, and Detail the explanation beside it.
	Answer, Detail []byte
}

// Release is one request for a release, and in time its answer.
type Release struct {
	Digest                         []byte
	Project, Name, Source, EventID string
	State                          string
	// Seq is the request's change, or 0 while it is only Accepted.
	Seq, Received int64
	// Problem is why the request is invalid, if it is.
	Problem string
	// Cut is the service's record of what the release waits for, and what it saw.
	Cut []byte
	Outcome
}

// Request is a Release without its Outcome, and with its place in the log.
type Request struct {
	Release
	Position
	Quiet bool
}

// Accept notes a request that is on its way through Kafka, unless it has arrived.
func (s *Store) Accept(ctx context.Context, r Release) error {
	r.State, r.Received = Accepted, now()
	return s.write(ctx, func(tx *gorm.DB) error {
		if seen, err := seenDigests(tx, []Change{{Digest: r.Digest}}); err != nil || len(seen) > 0 {
			return err
		}
		return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&r).Error
	})
}

// Requests returns a project's requests in the order they arrived: all, or those
// with the given name or state.
func (s *Store) Requests(ctx context.Context, project, name, state string) (requests []Request, err error) {
	query := s.read(ctx).Table("releases r").
		Select(`r.digest, r.project, name, source, event_id, state, r.seq, r.received, problem, cut, topic, part, log_offset, logged, quiet`).
		Joins("LEFT JOIN changes c ON c.project = r.project AND c.seq = r.seq").Where("r.project = ?", project).Order("r.seq, r.received")
	if name != "" {
		query = query.Where("name = ?", name)
	}
	if state != "" {
		query = query.Where("state = ?", state)
	}
	err = query.Scan(&requests).Error
	return requests, err
}

// Release returns a request with its answer. Inputs and Detail come only if whole is set.
func (s *Store) Release(ctx context.Context, digest []byte, whole bool) (Release, error) {
	return take[Release](outcome(s.read(ctx), whole).Where("digest = ?", digest))
}

func outcome(query *gorm.DB, whole bool) *gorm.DB {
	if whole {
		return query
	}
	return query.Omit("inputs", "detail")
}

// SaveCut stores the Cut of a pending release.
func (l *Lease) SaveCut(ctx context.Context, digest, cut []byte) error {
	return l.write(ctx, func(tx *gorm.DB) error {
		return tx.Model(&Release{}).Where("digest = ?", digest).Update("cut", cut).Error
	})
}

// Answer stores the State, Cut and Outcome of a pending release, together with
// the messages that announce it. A release is answered only once.
func (l *Lease) Answer(ctx context.Context, r Release, messages []Message) error {
	return l.write(ctx, func(tx *gorm.DB) error {
		result := tx.Model(&Release{}).Where("digest = ? AND state = ?", r.Digest, Pending).Updates(map[string]any{
			"state": r.State, "cut": r.Cut, "generation": r.Generation, "inputs": r.Inputs, "answer": r.Answer, "detail": r.Detail,
		})
		if result.Error != nil || result.RowsAffected == 0 {
			return result.Error
		}
		return enqueue(tx, messages)
	})
}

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
	d.Project, d.Made = l.Project, now()
	columns := []string{"seq", "made", "failure"}
	if d.Failure == nil {
		columns = append(columns, "generation", "inputs", "answer", "detail")
	}
	return l.write(ctx, func(tx *gorm.DB) error {
		if err := upsert(tx, []string{"project"}, columns...).Create(&d).Error; err != nil {
			return err
		}
		if err := tx.Exec(`DELETE FROM models WHERE project = @p AND generation NOT IN
			(SELECT generation FROM releases WHERE project = @p UNION SELECT generation FROM drafts WHERE project = @p)`,
			map[string]any{"p": l.Project}).Error; err != nil {
			return err
		}
		return enqueue(tx, messages)
	})
}
