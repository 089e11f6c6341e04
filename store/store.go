// Package store opens Winnow's database, on PostgreSQL or SQLite. Each method is one transaction.
//
// Deprecated: This is the service's own machinery, and a wrong write can damage a
// project. What is here keeps working, but nothing will be added. Use the events
// and the HTTP API instead.
package store

import (
	"context"
	"time"

	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/storage"
)

// Store is an open database. It is safe for concurrent use.
type Store struct{ inner *storage.Store }

// Open connects to a postgres:// URL or opens an SQLite file, and migrates it.
func Open(ctx context.Context, database string) (*Store, error) {
	inner, err := storage.Open(ctx, database)
	if err != nil {
		return nil, err
	}
	return &Store{inner}, nil
}

// Append commits a batch's changes, dead letters and offset together, and returns
// how many changes were new. The rest had been accepted before.
func (s *Store) Append(ctx context.Context, b Batch) (accepted int, err error) {
	place, err := s.inner.Place(ctx, b.Topic, b.Partition)
	if err != nil {
		return 0, err
	}
	batch := storage.Batch{Topic: b.Topic, Partition: b.Partition, Base: place.Base, From: b.From, Next: b.Next, Rejections: b.Rejections}
	for _, c := range b.Changes {
		batch.Changes = append(batch.Changes, c.stored())
	}
	accepted, err = s.inner.Append(ctx, batch)
	for i := range b.Changes {
		b.Changes[i].Offset = batch.Changes[i].Offset
	}
	return accepted, err
}

// Project returns the head of a project's log.
func (s *Store) Project(ctx context.Context, name string) (Project, error) {
	p, err := s.inner.Project(ctx, name)
	return projectOf(p), err
}

// Projects returns every project, by name.
func (s *Store) Projects(ctx context.Context) (projects []Project, err error) {
	stored, err := s.inner.Projects(ctx)
	for _, p := range stored {
		projects = append(projects, projectOf(p))
	}
	return projects, err
}

// Headers returns a project's changes after one Seq and up to another, in order.
func (s *Store) Headers(ctx context.Context, project string, after, upTo int64) (headers []Header, err error) {
	stored, err := s.inner.Headers(ctx, project, after, upTo)
	for _, h := range stored {
		headers = append(headers, headerOf(h))
	}
	return headers, err
}

// Changes hands visit the given changes of a project. Their data is nil if it was
// pruned. An upsert that repeats an earlier one's text has that one's data, so its
// version and import are those of its header.
func (s *Store) Changes(ctx context.Context, project string, seqs []int64, visit func(h Header, data []byte)) error {
	return s.inner.Changes(ctx, project, seqs, func(h ledger.Header, data []byte) { visit(headerOf(h), data) })
}

// Requests returns a project's requests in the order they arrived: all, or those with the given name or state.
func (s *Store) Requests(ctx context.Context, project, name, state string) (requests []Request, err error) {
	if project == "" {
		return nil, nil
	}
	return s.inner.Requests(ctx, storage.Filter{Project: project, Name: name, State: state})
}

// Close ends the connections.
func (s *Store) Close() error {
	return s.inner.Close()
}

// Backup writes a consistent copy of an SQLite database to a new file.
func (s *Store) Backup(ctx context.Context, path string) error {
	return s.inner.Backup(ctx, path)
}

// Offsets returns how far each Kafka partition has been read.
func (s *Store) Offsets(ctx context.Context) (offsets []Offset, err error) {
	return s.inner.Offsets(ctx)
}

// BeginRebuild stores the offsets that an empty database starts from.
func (s *Store) BeginRebuild(ctx context.Context, offsets []Offset) error {
	return s.inner.BeginRebuild(ctx, offsets)
}

// Accept notes a request that is on its way through Kafka, unless it has arrived.
func (s *Store) Accept(ctx context.Context, r Release) error {
	return s.inner.Accept(ctx, r)
}

// Release returns a request with its answer. Inputs and Detail come only if whole is set.
func (s *Store) Release(ctx context.Context, digest []byte, whole bool) (Release, error) {
	return s.inner.Release(ctx, digest, whole)
}

// Draft returns a project's draft. Inputs and Detail come only if whole is set.
func (s *Store) Draft(ctx context.Context, project string, whole bool) (Draft, error) {
	return s.inner.Draft(ctx, project, whole)
}

// Models returns a project's models, newest first, without their Members and State.
func (s *Store) Models(ctx context.Context, project string) (models []Model, err error) {
	return s.inner.Models(ctx, project)
}

// Model returns the whole of one generation.
func (s *Store) Model(ctx context.Context, project string, generation int64) (Model, error) {
	return s.inner.Model(ctx, project, generation)
}

// Vectors returns the stored vectors of one embedder in a project.
func (s *Store) Vectors(ctx context.Context, project string, modelKey []byte) (vectors []Vector, err error) {
	return s.inner.Vectors(ctx, project, modelKey)
}

// Outbox returns the oldest messages, if owner holds or can take the lease on publishing.
func (s *Store) Outbox(ctx context.Context, owner string, term time.Duration) (messages []Message, err error) {
	return s.inner.Outbox(ctx, owner, term)
}

// Published removes messages from the outbox, and ends owner's lease.
func (s *Store) Published(ctx context.Context, owner string, messages []Message) error {
	return s.inner.Published(ctx, owner, messages)
}

// DeadLetters returns up to limit dead letters after an id: of the given projects, or of all if that is nil.
func (s *Store) DeadLetters(ctx context.Context, projects []string, after int64, limit int) (letters []DeadLetter, err error) {
	return s.inner.DeadLetters(ctx, projects, after, limit)
}

// DeleteDeadLetter removes a dead letter that has been dealt with.
func (s *Store) DeleteDeadLetter(ctx context.Context, id int64) error {
	return s.inner.DeleteDeadLetter(ctx, id)
}

// Entities returns a project's entities of one kind: those with the given ids, or all if ids is nil.
func (s *Store) Entities(ctx context.Context, project, kind string, ids []string) (entities []Entity, err error) {
	return s.inner.Entities(ctx, project, kind, ids)
}

// Vocabulary returns how many of a project's tests have each word.
func (s *Store) Vocabulary(ctx context.Context, project string) (terms []Term, err error) {
	return s.inner.Vocabulary(ctx, project)
}

// Counts sizes up a project.
func (s *Store) Counts(ctx context.Context, project string) (counts Counts, err error) {
	return s.inner.Counts(ctx, project)
}

// Backlog returns the work that waits in all projects.
func (s *Store) Backlog(ctx context.Context) (b Backlog, err error) {
	return s.inner.Backlog(ctx)
}

// Queued returns how many changes and releases wait in one project.
func (s *Store) Queued(ctx context.Context, project string) (b Backlog, err error) {
	return s.inner.Queued(ctx, project)
}
