package service

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Mapper turns another system's record into events. With an error it may give one that has only a project.
type Mapper interface {
	Map(*event.Record) ([]event.Checked, error)
}

// eventsOf returns a record's events. With an error it has at most one, as far as that could be read.
func (s *Service) eventsOf(r *event.Record) ([]event.Checked, error) {
	if r.Oversize > 0 {
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", event.ErrTooLarge, r.Oversize, event.MaxBytes)
	}
	e, err := r.Decode()
	if s.config.Mapper != nil && !e.IsOwn() {
		return s.config.Mapper.Map(r)
	}
	return []event.Checked{e}, err
}

// Place returns where to go on reading a partition.
func (s *Service) Place(ctx context.Context, topic string, number int) (store.Place, error) {
	return s.store.Place(ctx, topic, number)
}

// Rewind makes a partition be read again from its start.
func (s *Service) Rewind(ctx context.Context, from store.Place) error {
	return s.store.Rewind(ctx, from)
}

// Consume logs records, and moves their partition's offset with them. Bad records
// become dead letters. The error is store.ErrMoved if the offset no longer stood at From.
func (s *Service) Consume(ctx context.Context, stretch store.Stretch, records []event.Record) error {
	from := stretch.From
	readings := make([]reading, len(records))
	parallel.For(len(readings), func(i int) { readings[i] = s.read(from, &records[i]) })

	batch := store.Batch{Topic: from.Topic, Partition: from.Partition, Base: from.Base, From: from.Next, Next: stretch.Next, Bookmark: stretch.Bookmark}
	ignored := 0
	for _, r := range readings {
		batch.Events = append(batch.Events, r.changes...)
		if r.problem != nil {
			batch.Rejections = append(batch.Rejections, r.rejection)
		} else if len(r.changes) == 0 {
			ignored++
		}
	}
	if err := s.append(ctx, batch); err != nil {
		return err
	}
	s.metrics.events.WithLabelValues("ignored").Add(float64(ignored))
	for _, r := range readings {
		if r.problem != nil {
			s.metrics.events.WithLabelValues("rejected").Inc()
			s.log.Warn("dead letter", "topic", from.Topic, "partition", from.Partition, "offset", r.rejection.Offset, "cause", r.problem)
		}
	}
	return nil
}

// reading is what a record comes to. Someone else's event comes to nothing.
type reading struct {
	changes   []store.Event
	problem   error
	rejection store.Rejection
}

func (s *Service) read(from store.Place, record *event.Record) (r reading) {
	record.Topic = from.Topic
	var events []event.Checked
	r.problem = guard(s.log, func() (err error) {
		events, err = s.eventsOf(record)
		return err
	})
	at := ledger.Position{Topic: from.Topic, Partition: from.Partition, Offset: record.Offset, Logged: record.Time.UnixMilli()}
	if r.problem == nil {
		for i := range events {
			if !events[i].Foreign() {
				c := change(&events[i], at)
				c.Voucher = voucherOf(&events[i])
				r.changes = append(r.changes, c)
			}
		}
		return r
	}
	var e event.Checked
	if len(events) > 0 {
		e = events[0]
	}
	r.rejection = s.reject(&e, record, at, from.Base, r.problem)
	if e.Type == schema.ReleaseRequested && e.Identified() { // it is owed an answer all the same
		if suite.CheckID(e.Entity) != nil {
			e.Entity = ""
		}
		e.Data = []byte("{}")
		request := change(&e, at)
		request.Request.Problem = strconv.QuoteToASCII(r.problem.Error())
		r.changes = []store.Event{request}
	}
	return r
}

func (s *Service) append(ctx context.Context, batch store.Batch) error {
	batch.Orphaned = func(r store.Release) []store.Message {
		_, messages := s.refuse(&r, &failure{schema.CodeCancelled, errors.New("the project was deleted")}, false)
		return messages
	}
	accepted, err := s.store.Append(ctx, batch)
	if err != nil {
		return err
	}
	s.metrics.events.WithLabelValues("accepted").Add(float64(accepted))
	s.metrics.events.WithLabelValues("duplicate").Add(float64(len(batch.Events) - accepted))
	s.work.raise()
	if len(batch.Rejections) > 0 {
		s.publish.raise()
	}

	cancelling := map[string]bool{}
	for i := range batch.Events {
		switch c := &batch.Events[i]; c.Type {
		case schema.ReleaseCancelled:
			cancelling[c.Project] = true
		case schema.ProjectDeleted:
			s.memories.forget(c.Project)
		}
	}
	for project := range cancelling {
		if err := s.applyCancellations(ctx, project); err != nil {
			s.log.Warn("a cancellation is left to the project's job", "project", project, "error", err)
		}
	}
	return nil
}

// digest names a thing by its parts. Digests are stored, so this must not change.
func digest(parts ...string) []byte {
	var b []byte
	for _, part := range parts {
		b = append(append(b, part...), 0)
	}
	sum := sha256.Sum256(b)
	return sum[:16]
}

func change(e *event.Checked, at ledger.Position) store.Event {
	c := store.Event{
		Project: e.Project,
		Digest:  digest(e.Project, e.Source, e.ID),
		Header:  e.Header(at),
		Data:    e.Data,
		Content: e.Content(),
	}
	if e.Type == schema.ReleaseRequested {
		c.Request = &store.Release{Digest: c.Digest, Project: e.Project, Name: e.Entity, Source: e.Source, EventID: e.ID}
	}
	return c
}

// voucherOf stands for the whole of an event that has a token's name, and is nil for any other.
func voucherOf(e *event.Checked) []byte {
	if !e.IsSigned() {
		return nil
	}
	return digest(e.Project, e.Source, e.ID, e.Type, string(e.Data))
}
