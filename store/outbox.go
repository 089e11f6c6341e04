package store

import (
	"context"
	"time"

	"gorm.io/gorm"
)

// Message is an event that waits to be published.
type Message struct {
	ID int64
	// Dead sends it to the dead-letter topic rather than the output topic.
	Dead    bool
	Project string
	Made    int64
	Value   []byte
}

// TableName implements gorm's Tabler.
func (Message) TableName() string { return "outbox" }

func enqueue(tx *gorm.DB, messages []Message) error {
	for i := range messages {
		messages[i].ID = 0
		messages[i].Made = now()
	}
	return create(tx, messages)
}

// Outbox returns the oldest messages that are due, if owner holds or can take the
// lease on publishing. One relay at a time keeps a project's messages in order.
func (s *Store) Outbox(ctx context.Context, owner string, term time.Duration) (messages []Message, err error) {
	var waiting []int64
	if err := s.read(ctx).Model(&Message{}).Where("retry_at <= ?", now()).Limit(1).Pluck("id", &waiting).Error; err != nil || len(waiting) == 0 {
		return nil, err
	}
	err = s.write(ctx, func(tx *gorm.DB) error {
		lease := tx.Exec("UPDATE relay SET owner = ?, lease_until = ? WHERE owner = ? OR lease_until <= ?",
			owner, now()+term.Milliseconds(), owner, now())
		if lease.Error != nil || lease.RowsAffected == 0 {
			return lease.Error
		}
		// New answers go first, so that neither refused ones nor a flood of dead letters holds them up.
		return tx.Where("retry_at <= ?", now()).Order("retry_at, dead, id").Limit(64).Find(&messages).Error
	})
	return messages, err
}

// RenewRelay extends owner's lease on publishing. The error is ErrLeaseLost if another has taken it.
func (s *Store) RenewRelay(ctx context.Context, owner string, term time.Duration) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		lease := tx.Exec("UPDATE relay SET lease_until = ? WHERE owner = ?", now()+term.Milliseconds(), owner)
		if lease.Error == nil && lease.RowsAffected == 0 {
			return ErrLeaseLost
		}
		return lease.Error
	})
}

// SetAside keeps a message that the broker refused out of the way for a while.
func (s *Store) SetAside(ctx context.Context, id int64, refusal string, rest time.Duration) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		return tx.Exec("UPDATE outbox SET refusal = ?, retry_at = ? WHERE id = ?", refusal, now()+rest.Milliseconds(), id).Error
	})
}

// Refusal counts the messages that are set aside for one cause.
type Refusal struct {
	Cause    string `json:"cause"`
	Messages int    `json:"messages"`
}

// Refusals returns the commonest causes for which messages are set aside.
func (s *Store) Refusals(ctx context.Context) ([]Refusal, error) {
	refusals := []Refusal{}
	err := s.read(ctx).Raw(`SELECT refusal AS cause, COUNT(*) AS messages FROM outbox WHERE refusal <> ''
		GROUP BY refusal ORDER BY messages DESC, cause LIMIT 20`).Scan(&refusals).Error
	return refusals, err
}

// Published removes messages from the outbox, and ends owner's lease.
func (s *Store) Published(ctx context.Context, owner string, messages []Message) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		if err := tx.Exec("UPDATE relay SET lease_until = 0 WHERE owner = ?", owner).Error; err != nil {
			return err
		}
		if len(messages) == 0 {
			return nil
		}
		return tx.Delete(&messages).Error
	})
}

// DeadLetter is a rejected record. Body is a schema.DeadLetter in JSON.
type DeadLetter struct {
	ID      int64
	Project string
	Body    []byte
}

// DeadLetters returns up to limit dead letters after the given id: of the given projects, or of all if that is nil.
func (s *Store) DeadLetters(ctx context.Context, projects []string, after int64, limit int) (letters []DeadLetter, err error) {
	query := s.read(ctx).Where("id > ?", after).Order("id").Limit(limit)
	if projects != nil {
		query = query.Where("project IN ?", projects)
	}
	err = query.Find(&letters).Error
	return letters, err
}

// DeleteDeadLetter removes a dead letter that has been dealt with.
func (s *Store) DeleteDeadLetter(ctx context.Context, id int64) error {
	return s.write(ctx, func(tx *gorm.DB) error { return tx.Delete(&DeadLetter{}, id).Error })
}
