package ingest

import (
	"context"
	"fmt"
	"strconv"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// eventsOf returns a record's events. With an error it has at most one, as far as that could be read.
func (in *Ingest) eventsOf(r *event.Record) ([]event.Checked, error) {
	if r.Oversize > 0 {
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", event.ErrTooLarge, r.Oversize, event.MaxBytes)
	}
	e, err := r.Decode()
	if in.Mapper != nil && !e.IsOwn() {
		return in.Mapper.Map(r)
	}
	return []event.Checked{e}, err
}

// Place returns where to go on reading a partition.
func (in *Ingest) Place(ctx context.Context, topic string, number int) (store.Place, error) {
	return in.Store.Place(ctx, topic, number)
}

// Rewind makes a partition be read again from its start.
func (in *Ingest) Rewind(ctx context.Context, from store.Place) error {
	return in.Store.Rewind(ctx, from)
}

// Consume logs records, and moves their partition's offset with them. Bad records
// become dead letters. The error is store.ErrMoved if the offset no longer stood at From.
func (in *Ingest) Consume(ctx context.Context, stretch store.Stretch, records []event.Record) error {
	from := stretch.From
	readings := make([]reading, len(records))
	parallel.For(len(readings), func(i int) { readings[i] = in.read(from, &records[i]) })

	batch := store.Batch{Topic: from.Topic, Partition: from.Partition, Base: from.Base, From: from.Next, Next: stretch.Next, Bookmark: stretch.Bookmark}
	ignored := 0
	for _, r := range readings {
		batch.Events = append(batch.Events, r.events...)
		if r.problem != nil {
			batch.Rejections = append(batch.Rejections, r.rejection)
		} else if len(r.events) == 0 {
			ignored++
		}
	}
	if err := in.append(ctx, batch); err != nil {
		return err
	}
	in.Metrics.Events.WithLabelValues("ignored").Add(float64(ignored))
	for _, r := range readings {
		if r.problem != nil {
			in.Metrics.Events.WithLabelValues("rejected").Inc()
			in.Log.Warn("dead letter", "topic", from.Topic, "partition", from.Partition, "offset", r.rejection.Offset, "cause", r.problem)
		}
	}
	return nil
}

// reading is what a record comes to. Someone else's event comes to nothing.
type reading struct {
	events    []store.Event
	problem   error
	rejection store.Rejection
}

func (in *Ingest) read(from store.Place, record *event.Record) (r reading) {
	record.Topic = from.Topic
	var events []event.Checked
	r.problem = failure.Guard(in.Log, func() (err error) {
		events, err = in.eventsOf(record)
		return err
	})
	at := ledger.Position{Topic: from.Topic, Partition: from.Partition, Offset: record.Offset, Logged: record.Time.UnixMilli()}
	if r.problem == nil {
		for i := range events {
			if !events[i].Foreign() {
				c := storedEvent(&events[i], at)
				c.Voucher = voucherOf(&events[i])
				r.events = append(r.events, c)
			}
		}
		return r
	}
	var e event.Checked
	if len(events) > 0 {
		e = events[0]
	}
	r.rejection = in.reject(&e, record, at, from.Base, r.problem)
	if e.Type == schema.ReleaseRequested && e.Identified() { // it is owed an answer all the same
		if suite.CheckID(e.Entity) != nil {
			e.Entity = ""
		}
		e.Data = []byte("{}")
		request := storedEvent(&e, at)
		request.Request.Problem = strconv.QuoteToASCII(r.problem.Error())
		r.events = []store.Event{request}
	}
	return r
}

func storedEvent(e *event.Checked, at ledger.Position) store.Event {
	c := store.Event{
		Project: e.Project,
		Digest:  store.Digest(e.Project, e.Source, e.ID),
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
	return store.Digest(e.Project, e.Source, e.ID, e.Type, string(e.Data))
}
