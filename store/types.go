package store

import (
	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/storage"
)

// The errors that methods return, or wrap.
var (
	ErrNotFound    = storage.ErrNotFound
	ErrMoved       = storage.ErrMoved
	ErrLeaseLost   = storage.ErrLeaseLost
	ErrUnreachable = storage.ErrUnreachable
)

// The states of a Release.
const (
	Accepted = storage.Accepted
	Pending  = storage.Pending
	Answered = storage.Answered
	Failed   = storage.Failed
)

// The kinds of Entity and Term.
const (
	KindTest          = storage.KindTest
	KindRequirement   = storage.KindRequirement
	KindConfiguration = storage.KindConfiguration
	KindWord          = storage.KindWord
)

// These are the service's own types, which must therefore keep their fields.
type (
	// Backlog is the work that waits.
	Backlog = storage.Backlog
	// Counts is the size of a project's current suite.
	Counts = storage.Counts
	// DeadLetter is a rejected record.
	DeadLetter = storage.DeadLetter
	// Draft is a project's standing recommendation.
	Draft = storage.Draft
	// Entity points from a test, requirement or configuration to the change that decides it now.
	Entity = storage.Entity
	// Message is an event that waits to be published.
	Message = storage.Message
	// Model is one generation of an embedder's state.
	Model = storage.Model
	// Offset is how far a partition has been read.
	Offset = storage.Offset
	// Outcome is a recommendation or a failure, and what it was made from.
	Outcome = storage.Outcome
	// Position is where and when a record was logged.
	Position = ledger.Position
	// Rejection is a record that could not be taken.
	Rejection = storage.Rejection
	// Release is one request for a release, and in time its answer.
	Release = storage.Release
	// Request is a Release without its Outcome, and with its place in the log.
	Request = storage.Request
	// Seqs is an ascending list of changes.
	Seqs = storage.Seqs
	// Term counts the live tests that have a word, or that name a requirement.
	Term = storage.Term
	// Vector is a stateless embedder's vector for one text.
	Vector = storage.Vector
)

// Header is a change without its data.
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

func headerOf(h ledger.Header) Header {
	return Header{
		Seq: h.Seq, Type: h.Type, Entity: h.Entity, Version: h.Version, EventTime: h.EventTime, Position: h.Position,
		ImportName: h.ImportName, ImportCount: h.ImportCount, ImportReplace: h.ImportReplace, Quiet: h.Quiet,
	}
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

func (c Change) stored() storage.Change {
	return storage.Change{Project: c.Project, Digest: c.Digest, Data: c.Data, Request: c.Request, Header: ledger.Header{
		Type: c.Type, Entity: c.Entity, Version: c.Version, EventTime: c.EventTime, Position: c.Position,
		ImportName: c.ImportName, ImportCount: c.ImportCount, ImportReplace: c.ImportReplace,
	}}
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

// Project is the head of one project's log.
type Project struct {
	Name string
	Head int64
	// Edited is the last change that was no release request, and EditedAt when it came.
	Edited, EditedAt int64
}

func projectOf(p storage.Project) Project {
	return Project{Name: p.Name, Head: p.Head, Edited: p.Edited, EditedAt: p.EditedAt}
}
