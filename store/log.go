package store

import (
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Event is one accepted event.
type Event struct {
	Project string
	// Digest is a hash of the project, the event's source and its id.
	Digest []byte
	ledger.Header
	Data []byte
	// Content, if it is set, is equal for changes whose data can stand for each other.
	Content []byte
	// Voucher is set on a change from Kafka that has a token's name. The change is Vouched if Vouch was given the same.
	Voucher []byte
	// Request is set on a release request.
	Request *Release
}

// changeRow is an Event as it is stored.
type changeRow struct {
	Project       string
	Seq           int64
	Digest        []byte
	Type          string
	Entity        string
	Version       int64
	EventTime     int64
	Topic         string
	Part          int
	LogOffset     int64
	Logged        int64
	Overwrite     bool
	KeptFields    int64
	Vouched       bool
	ImportName    string
	ImportCount   int
	ImportReplace bool
	ImportFailed  bool
	Series        int64
	RunKey        int64
	ReleaseKey    int64
	TextKey       int64
	TitleKey      int64
	Quiet         bool
	Received      int64
	Data          []byte
	Content       digestColumn
	SameAs        *int64
	Size          int
}

// TableName implements gorm's Tabler.
func (changeRow) TableName() string { return "changes" }

func rowOf(c *Event) changeRow {
	return changeRow{
		Project: c.Project, Seq: c.Seq, Digest: c.Digest,
		Type: c.Type, Entity: c.Entity, Version: c.Version, EventTime: c.EventTime, Overwrite: c.Overwrite,
		Topic: c.Topic, Part: c.Partition, LogOffset: c.Offset, Logged: c.Logged,
		ImportName: c.ImportName, ImportCount: c.ImportCount, ImportReplace: c.ImportReplace, ImportFailed: c.ImportFailed,
		KeptFields: int64(c.Keep), Vouched: c.Vouched, Series: c.Series, RunKey: c.Run,
		ReleaseKey: c.Release, TextKey: c.Text, TitleKey: c.Title,
		Quiet: c.Quiet, Received: c.Received, Data: c.Data, Content: c.Content, Size: len(c.Data),
	}
}

// Batch is a run of records from one partition.
type Batch struct {
	// Topic is empty for events that came with no Kafka. The store then gives them offsets.
	Topic     string
	Partition int
	// Base and From are where the reader believed the partition stood, and Next is where it stands after the batch.
	Base int64
	From int64
	Next int64
	Bookmark
	Events     []Event
	Rejections []Rejection
	// Orphaned returns the messages that answer a request whose project is deleted. It may be nil.
	Orphaned func(Release) []Message
}

// Rejection is a record that could not be taken.
type Rejection struct {
	Offset int64
	Letter DeadLetter
	Notice Message
}

// Append commits a batch's changes, dead letters and offset together, and returns
// how many changes were new. The rest had been accepted before, or were logged
// before their project was deleted.
func (s *Store) Append(ctx context.Context, b Batch) (accepted int, err error) {
	err = s.write(ctx, func(tx *gorm.DB) error {
		a := &appender{tx: tx, batch: &b, received: now()}
		if err := a.run(); err != nil {
			return err
		}
		accepted = a.accepted
		return nil
	})
	return accepted, err
}

// appender is one call of Append.
type appender struct {
	tx       *gorm.DB
	batch    *Batch
	received int64
	place    Place
	projects map[string]*lockedProject
	accepted int
}

// lockedProject is a project whose row the transaction holds.
type lockedProject struct {
	Project
	// deletedAt is the position of its last deletion, if it had one.
	deletedAt *ledger.Position
}

func (a *appender) run() (err error) {
	if err := preferIndexes(a.tx); err != nil {
		return err
	}
	if a.place, err = advance(a.tx, a.batch); err != nil {
		return err
	}
	if err := a.lockProjects(); err != nil {
		return err
	}
	// A deletion makes the store forget ids, so what follows it is looked at only then.
	for changes := a.batch.Events; len(changes) > 0; {
		end := 1 + slices.IndexFunc(changes, func(c Event) bool { return c.Type == schema.ProjectDeleted })
		if end == 0 {
			end = len(changes)
		}
		if err := a.appendChanges(changes[:end]); err != nil {
			return err
		}
		changes = changes[end:]
	}
	if err := a.saveProjects(); err != nil {
		return err
	}
	return a.reject()
}

// lockProjects takes its locks in order. They make Seq follow the order of
// commits, and let the looks for duplicates be trusted.
func (a *appender) lockProjects() error {
	a.projects = map[string]*lockedProject{}
	for i := range a.batch.Events {
		a.projects[a.batch.Events[i].Project] = nil
	}
	for _, name := range slices.Sorted(maps.Keys(a.projects)) {
		p := &lockedProject{}
		a.projects[name] = p
		err := a.tx.Raw(`INSERT INTO projects (name, head, edited, edited_at) VALUES (?, 0, 0, 0)
			ON CONFLICT (name) DO UPDATE SET head = projects.head RETURNING *`, name).Scan(&p.Project).Error
		switch {
		case err != nil:
		case p.Head == 0:
			err = a.tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&Job{Project: name, PrunedAt: a.received}).Error
		case p.Deletion > 0:
			deletion := a.tx.Where("project = ? AND seq = ?", name, p.Deletion)
			err = scanChanges(deletion, withoutData, func(h ledger.Header, _ []byte) { p.deletedAt = &h.Position })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *appender) saveProjects() error {
	var projects []Project
	for _, p := range a.projects {
		projects = append(projects, p.Project)
	}
	return create(upsert(a.tx, []string{"name"}, "head", "edited", "edited_at", "deletion", "gone"), projects)
}

// appendChanges stores those of the changes that are new. Only the last may be a deletion.
func (a *appender) appendChanges(changes []Event) error {
	fresh, err := a.sift(changes)
	if err != nil || len(fresh) == 0 {
		return err
	}
	a.accepted += len(fresh)
	rows := make([]changeRow, len(fresh))
	var requests []Release
	for i := range fresh {
		c := &fresh[i]
		a.number(c)
		if err := redeemVoucher(a.tx, c); err != nil {
			return err
		}
		rows[i] = rowOf(c)
		if c.Request != nil {
			r := *c.Request
			r.State = Pending
			r.Seq = c.Seq
			r.Received = a.received
			requests = append(requests, r)
		}
	}
	if err := shareText(a.tx, rows); err != nil {
		return err
	}
	if err := createMany(a.tx, rows); err != nil {
		return err
	}
	if err := create(upsert(a.tx, []string{"digest"}, "name", "state", "seq", "problem"), requests); err != nil {
		return err
	}
	if err := noteImports(a.tx, fresh); err != nil {
		return err
	}
	if last := &fresh[len(fresh)-1]; last.Type == schema.ProjectDeleted {
		return a.deleteProject(last)
	}
	return nil
}

// sift returns copies of the changes that are new, with their places in the log.
func (a *appender) sift(changes []Event) ([]Event, error) {
	digests := make([][]byte, len(changes))
	for i := range changes {
		digests[i] = changes[i].Digest
	}
	seen, err := loggedSeqs(a.tx, digests)
	if err != nil {
		return nil, err
	}
	fresh := make([]Event, 0, len(changes))
	for _, c := range changes {
		if _, isKnown := seen[string(c.Digest)]; isKnown {
			continue
		}
		seen[string(c.Digest)] = 0 // it has no Seq yet
		c.Quiet = c.Offset < a.place.QuietUntil
		c.Offset += a.place.Base
		if !a.isDeleted(&c) {
			fresh = append(fresh, c)
		} else if c.Request != nil {
			if err := a.orphan(*c.Request, c.Quiet || a.isReadAgain(&c)); err != nil {
				return nil, err
			}
		}
	}
	return fresh, nil
}

// number gives a change its Seq, and moves its project's head.
func (a *appender) number(c *Event) {
	p := a.projects[c.Project]
	p.Head++
	p.Gone = false
	c.Seq = p.Head
	c.Received = a.received
	if c.Request == nil && c.Type != schema.ReleaseCancelled {
		p.Edited = p.Head
		p.EditedAt = a.received
	}
}

func (a *appender) reject() error {
	var letters []DeadLetter
	var notices []Message
	for _, r := range a.batch.Rejections {
		if !a.isDeletedLetter(r) {
			letters = append(letters, r.Letter)
		}
		if r.Offset >= a.place.QuietUntil {
			notices = append(notices, r.Notice)
		}
	}
	if err := create(a.tx, letters); err != nil {
		return err
	}
	return enqueue(a.tx, notices)
}

func loggedSeqs(tx *gorm.DB, digests [][]byte) (map[string]int64, error) {
	seqs := make(map[string]int64, len(digests))
	var digest []byte
	var seq int64
	for chunk := range slices.Chunk(digests, batchRows) {
		query := tx.Table("changes").Select("digest, seq").Where(among("digest", chunk))
		if err := eachRow(query, func() { seqs[string(digest)] = seq }, &digest, &seq); err != nil {
			return nil, err
		}
	}
	return seqs, nil
}
