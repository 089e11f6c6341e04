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
		messages[i].ID, messages[i].Made = 0, now()
	}
	return create(tx, messages)
}

// Outbox returns the oldest messages, if owner holds or can take the lease on
// publishing. One relay at a time keeps a project's messages in order.
func (s *Store) Outbox(ctx context.Context, owner string, term time.Duration) (messages []Message, err error) {
	var waiting []int64
	if err := s.read(ctx).Model(&Message{}).Limit(1).Pluck("id", &waiting).Error; err != nil || len(waiting) == 0 {
		return nil, err
	}
	err = s.write(ctx, func(tx *gorm.DB) error {
		lease := tx.Exec("UPDATE relay SET owner = ?, lease_until = ? WHERE owner = ? OR lease_until <= ?",
			owner, now()+term.Milliseconds(), owner, now())
		if lease.Error != nil || lease.RowsAffected == 0 {
			return lease.Error
		}
		// Answers go first, so that a flood of dead letters does not hold them up.
		return tx.Order("dead, id").Limit(64).Find(&messages).Error
	})
	return messages, err
}

// Published removes messages from the outbox, and ends owner's lease.
func (s *Store) Published(ctx context.Context, owner string, messages []Message) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		if err := tx.Exec("UPDATE relay SET lease_until = 0 WHERE owner = ?", owner).Error; err != nil {
			return err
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
