package store

import (
	"context"
	"errors"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Offset is how far a partition has been read.
type Offset struct {
	Topic     string
	Partition int `gorm:"column:part"`
	Next      int64
	// QuietUntil is where the partition ended when a rebuild began.
	QuietUntil int64
}

// Bookmark identifies the last record that was read of a partition. It is zero if that is not known.
type Bookmark struct {
	TopicID    []byte
	LastOffset int64
	LastSum    []byte
}

// Place is where to go on reading a partition.
type Place struct {
	Offset
	Bookmark
	// Base is added to the offsets in the log, so that they still rise after a Rewind.
	Base int64
}

// ErrMoved says that another reader has moved the partition's offset.
var ErrMoved = errors.New("another reader has moved the offset")

// Offsets returns how far each Kafka partition has been read. One that is missing stands at 0.
func (s *Store) Offsets(ctx context.Context) (offsets []Offset, err error) {
	err = s.read(ctx).Where("topic <> ''").Order("topic, part").Find(&offsets).Error
	return offsets, err
}

// Place returns where to go on reading one partition.
func (s *Store) Place(ctx context.Context, topic string, partition int) (place Place, err error) {
	err = s.read(ctx).Raw("SELECT * FROM offsets WHERE topic = ? AND part = ?", topic, partition).Scan(&place).Error
	return place, err
}

// advance moves the offset by compare-and-swap, which fences a reader that has lost its partition.
func advance(tx *gorm.DB, b *Batch) (place Place, err error) {
	if b.From == 0 {
		start := Offset{Topic: b.Topic, Partition: b.Partition}
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&start).Error; err != nil {
			return place, err
		}
	}
	if b.Topic == "" {
		err = tx.Raw("UPDATE offsets SET next = next + ? WHERE topic = '' RETURNING *", len(b.Events)).Scan(&place).Error
		for i := range b.Events {
			b.Events[i].Offset = place.Next - int64(len(b.Events)-i)
		}
		return place, err
	}
	swap := tx.Raw(`UPDATE offsets SET next = ?, topic_id = ?, last_offset = ?, last_sum = ?
		WHERE topic = ? AND part = ? AND next = ? AND base = ? RETURNING *`,
		b.Next, b.TopicID, b.LastOffset, b.LastSum, b.Topic, b.Partition, b.From, b.Base).Scan(&place)
	if swap.Error == nil && swap.RowsAffected == 0 {
		return place, ErrMoved
	}
	return place, swap.Error
}

// Rewind makes a partition be read again from its start, if it still stands at from.
// Pending releases forget where the partitions ended.
func (s *Store) Rewind(ctx context.Context, from Place) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		swap := tx.Exec(`UPDATE offsets SET base = base + next, next = 0, quiet_until = 0, topic_id = NULL, last_offset = 0, last_sum = NULL
			WHERE topic = ? AND part = ? AND next = ? AND base = ?`, from.Topic, from.Partition, from.Next, from.Base)
		if swap.Error != nil {
			return swap.Error
		}
		if swap.RowsAffected == 0 {
			return ErrMoved
		}
		return tx.Exec("UPDATE releases SET cut = NULL WHERE state = ?", Pending).Error
	})
}

// BeginRebuild stores the offsets that an empty database starts from, with their
// QuietUntil. It does nothing if a rebuild began before.
func (s *Store) BeginRebuild(ctx context.Context, offsets []Offset) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		var existing []Offset
		if err := tx.Find(&existing).Error; err != nil {
			return err
		}
		if slices.ContainsFunc(existing, func(o Offset) bool { return o.QuietUntil > 0 }) {
			return nil
		}
		if slices.ContainsFunc(existing, func(o Offset) bool { return o.Next > 0 }) {
			return errors.New("a rebuild needs an empty database, and this one has events")
		}
		return create(tx.Clauses(clause.OnConflict{DoNothing: true}), offsets)
	})
}

// Stretch is a part of one partition that has been read.
type Stretch struct {
	// From is where the partition stood, and Next and Bookmark are where it stands after the stretch.
	From     Place
	Next     int64
	Bookmark Bookmark
}
