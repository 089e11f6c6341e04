package store

import (
	"context"
	"errors"
	"maps"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Position is where and when a record was logged.
type Position struct {
	Topic     string
	Partition int   `gorm:"column:part"`
	Offset    int64 `gorm:"column:log_offset"`
	// Logged is the record's timestamp, in milliseconds.
	Logged int64
}

// Header is a change without its data. Headers are kept for ever.
type Header struct {
	// Seq numbers a project's changes from 1, in the order they were committed.
	Seq    int64
	Type   string
	Entity string
	// Version, then EventTime in microseconds, then Position order an entity's changes.
	Version, EventTime int64
	Position
	ImportName    string
	ImportCount   int
	ImportReplace bool
	// Quiet marks a change read again by a rebuild, which causes no output.
	Quiet bool
}

// Change is one accepted event.
type Change struct {
	Project string
	// Digest is that of the project, the event's source and its id.
	Digest []byte
	Header
	Received int64
	// Data is the event's, or nil once pruned.
	Data []byte
	// Request is set on a release request.
	Request *Release `gorm:"-"`
}

// Offset is how far a partition has been read.
type Offset struct {
	Topic     string
	Partition int `gorm:"column:part"`
	Next      int64
	// QuietUntil is where the partition ended when a rebuild began.
	QuietUntil int64
}

// Project is the head of one project's log.
type Project struct {
	Name string
	Head int64
	// Edited is the last change that was no release request, and EditedAt when it came.
	Edited, EditedAt int64
}

// Batch is a run of records from one partition.
type Batch struct {
	// Topic is empty for events that came with no Kafka. The store then gives them offsets.
	Topic     string
	Partition int
	// From is where the reader believed the partition stood, and Next where it stands after the batch.
	From, Next int64
	Changes    []Change
	Rejections []Rejection
}

// Rejection is a record that could not be taken.
type Rejection struct {
	Offset int64
	Letter DeadLetter
	Notice Message
}

// ErrMoved says that another reader has moved the partition's offset.
var ErrMoved = errors.New("another reader has moved the offset")

// Append commits a batch's changes, dead letters and offset together, and returns
// how many changes were new. The rest had been accepted before.
func (s *Store) Append(ctx context.Context, b Batch) (accepted int, err error) {
	err = s.write(ctx, func(tx *gorm.DB) error {
		offset, err := advance(tx, &b)
		if err != nil {
			return err
		}
		if accepted, err = appendChanges(tx, b.Changes, offset.QuietUntil); err != nil {
			return err
		}
		var letters []DeadLetter
		var notices []Message
		for _, r := range b.Rejections {
			if letters = append(letters, r.Letter); r.Offset >= offset.QuietUntil {
				notices = append(notices, r.Notice)
			}
		}
		if err := create(tx, letters); err != nil {
			return err
		}
		return enqueue(tx, notices)
	})
	return accepted, err
}

// advance moves the offset by compare-and-swap, which fences a reader that has lost its partition.
func advance(tx *gorm.DB, b *Batch) (offset Offset, err error) {
	if b.From == 0 {
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&Offset{Topic: b.Topic, Partition: b.Partition}).Error; err != nil {
			return offset, err
		}
	}
	if b.Topic == "" {
		err = tx.Raw("UPDATE offsets SET next = next + ? WHERE topic = '' RETURNING *", len(b.Changes)).Scan(&offset).Error
		for i := range b.Changes {
			b.Changes[i].Offset = offset.Next - int64(len(b.Changes)-i)
		}
		return offset, err
	}
	swap := tx.Raw("UPDATE offsets SET next = ? WHERE topic = ? AND part = ? AND next = ? RETURNING *",
		b.Next, b.Topic, b.Partition, b.From).Scan(&offset)
	if swap.Error == nil && swap.RowsAffected == 0 {
		return offset, ErrMoved
	}
	return offset, swap.Error
}

func appendChanges(tx *gorm.DB, changes []Change, quietUntil int64) (int, error) {
	projects := map[string]*Project{}
	for _, c := range changes {
		projects[c.Project] = &Project{}
	}
	// The locks come first and in order. They make Seq follow the order of commits,
	// and let the look for duplicates below be trusted.
	for _, name := range slices.Sorted(maps.Keys(projects)) {
		if err := tx.Raw(`INSERT INTO projects VALUES (?, 0, 0, 0)
			ON CONFLICT (name) DO UPDATE SET head = projects.head RETURNING *`, name).Scan(projects[name]).Error; err != nil {
			return 0, err
		}
		if projects[name].Head == 0 {
			if err := tx.Create(&job{Project: name, PrunedAt: now()}).Error; err != nil {
				return 0, err
			}
		}
	}
	seen, err := seenDigests(tx, changes)
	if err != nil {
		return 0, err
	}
	fresh, received := make([]Change, 0, len(changes)), now()
	var requests []Release
	for _, c := range changes {
		if seen[string(c.Digest)] {
			continue
		}
		seen[string(c.Digest)] = true
		p := projects[c.Project]
		p.Head++
		c.Seq, c.Received, c.Quiet = p.Head, received, c.Offset < quietUntil
		if fresh = append(fresh, c); c.Request == nil {
			p.Edited, p.EditedAt = p.Head, received
			continue
		}
		r := *c.Request
		r.State, r.Seq, r.Received = Pending, c.Seq, received
		requests = append(requests, r)
	}
	if err := create(tx, fresh); err != nil {
		return 0, err
	}
	if err := create(upsert(tx, []string{"digest"}, "name", "state", "seq", "problem"), requests); err != nil {
		return 0, err
	}
	var heads []Project
	for _, p := range projects {
		heads = append(heads, *p)
	}
	return len(fresh), create(upsert(tx, []string{"name"}, "head", "edited", "edited_at"), heads)
}

func seenDigests(tx *gorm.DB, changes []Change) (map[string]bool, error) {
	seen := make(map[string]bool, len(changes))
	for chunk := range slices.Chunk(changes, batchRows) {
		digests := make([]any, len(chunk))
		for i := range chunk {
			digests[i] = chunk[i].Digest
		}
		var found [][]byte
		if err := tx.Model(&Change{}).Where(clause.IN{Column: "digest", Values: digests}).Pluck("digest", &found).Error; err != nil {
			return nil, err
		}
		for _, digest := range found {
			seen[string(digest)] = true
		}
	}
	return seen, nil
}

// upsert makes an insert that meets an existing key update the given columns instead.
func upsert(tx *gorm.DB, key []string, columns ...string) *gorm.DB {
	conflict := clause.OnConflict{DoUpdates: clause.AssignmentColumns(columns)}
	for _, name := range key {
		conflict.Columns = append(conflict.Columns, clause.Column{Name: name})
	}
	return tx.Clauses(conflict)
}

// Offsets returns how far each Kafka partition has been read. One that is missing stands at 0.
func (s *Store) Offsets(ctx context.Context) (offsets []Offset, err error) {
	err = s.read(ctx).Where("topic <> ''").Order("topic, part").Find(&offsets).Error
	return offsets, err
}

// BeginRebuild stores the offsets that an empty database starts from, with their
// QuietUntil. It does nothing if a rebuild began before.
func (s *Store) BeginRebuild(ctx context.Context, offsets []Offset) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		var existing []Offset
		if err := tx.Find(&existing).Error; err != nil || slices.ContainsFunc(existing, func(o Offset) bool { return o.QuietUntil > 0 }) {
			return err
		}
		if slices.ContainsFunc(existing, func(o Offset) bool { return o.Next > 0 }) {
			return errors.New("a rebuild needs an empty database, and this one has events")
		}
		return create(tx.Clauses(clause.OnConflict{DoNothing: true}), offsets)
	})
}

// Project returns the head of a project's log.
func (s *Store) Project(ctx context.Context, name string) (Project, error) {
	return take[Project](s.read(ctx).Where("name = ?", name))
}

// Projects returns every project, by name.
func (s *Store) Projects(ctx context.Context) (projects []Project, err error) {
	err = s.read(ctx).Order("name").Find(&projects).Error
	return projects, err
}
