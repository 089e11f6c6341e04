package service

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/parallel"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Record is one Kafka record.
type Record struct {
	Offset     int64
	Time       time.Time
	Key, Value []byte
	Headers    map[string]string
}

func decode(value []byte, headers map[string]string) (event.Checked, error) {
	return event.Decode(value, func(name string) string { return headers["ce_"+name] })
}

// Next returns the position to fetch a partition from.
func (s *Service) Next(ctx context.Context, topic string, number int) (int64, error) {
	offsets, err := s.offsets(ctx)
	return offsets[partition{topic, number}].Next, err
}

// Consume logs the records of a partition that lie between from and next, and
// moves its offset with them. Bad records become dead letters. The error is
// store.ErrMoved if the offset no longer stood at from.
func (s *Service) Consume(ctx context.Context, topic string, number int, from, next int64, records []Record) error {
	events, problems := make([]event.Checked, len(records)), make([]error, len(records))
	parallel.For(len(records), func(i int) { events[i], problems[i] = decode(records[i].Value, records[i].Headers) })

	batch := store.Batch{Topic: topic, Partition: number, From: from, Next: next}
	ignored := 0
	for i, r := range records {
		e, at := &events[i], store.Position{Topic: topic, Partition: number, Offset: r.Offset, Logged: r.Time.UnixMilli()}
		switch {
		case e.Foreign():
			ignored++
		case problems[i] == nil:
			batch.Changes = append(batch.Changes, change(e, at))
		default:
			batch.Rejections = append(batch.Rejections, s.reject(e, r, at, problems[i]))
			if e.Type == schema.ReleaseRequested && e.Identified() { // it is owed an answer all the same
				if suite.CheckID(e.Entity) != nil {
					e.Entity = ""
				}
				e.Data = []byte("{}")
				c := change(e, at)
				c.Request.Problem = strconv.QuoteToASCII(problems[i].Error())
				batch.Changes = append(batch.Changes, c)
			}
		}
	}
	if err := s.append(ctx, batch); err != nil {
		return err
	}
	s.metrics.events.WithLabelValues("ignored").Add(float64(ignored))
	for i, problem := range problems {
		if problem != nil {
			s.metrics.events.WithLabelValues("rejected").Inc()
			s.log.Warn("dead letter", "topic", topic, "partition", number, "offset", records[i].Offset, "cause", problem)
		}
	}
	return nil
}

func (s *Service) append(ctx context.Context, batch store.Batch) error {
	accepted, err := s.store.Append(ctx, batch)
	if err != nil {
		return err
	}
	s.metrics.events.WithLabelValues("accepted").Add(float64(accepted))
	s.metrics.events.WithLabelValues("duplicate").Add(float64(len(batch.Changes) - accepted))
	s.work.raise()
	if len(batch.Rejections) > 0 {
		s.publish.raise()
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

func change(e *event.Checked, at store.Position) store.Change {
	c := store.Change{Project: e.Project, Digest: digest(e.Project, e.Source, e.ID), Data: e.Data, Header: store.Header{
		Type: e.Type, Entity: e.Entity, Version: e.Version, EventTime: at.Logged * 1000, Position: at,
		ImportName: e.Import, ImportCount: e.Count, ImportReplace: e.Replace,
	}}
	if !e.At.IsZero() {
		c.EventTime = e.At.UnixMicro()
	}
	if e.Type == schema.ReleaseRequested {
		c.Request = &store.Release{Digest: c.Digest, Project: e.Project, Name: e.Entity, Source: e.Source, EventID: e.ID}
	}
	return c
}

func (s *Service) reject(e *event.Checked, r Record, at store.Position, cause error) store.Rejection {
	letter := schema.DeadLetter{
		Cause: cause.Error(), Topic: at.Topic, Partition: at.Partition, Offset: at.Offset,
		Time: r.Time.UTC().Format(time.RFC3339Nano), Headers: r.Headers, Key: r.Key, Value: r.Value,
	}
	if suite.CheckID(e.Project) == nil {
		letter.Project = e.Project
	}
	body := event.JSON(letter)
	if len(body) > s.config.MessageBytes-envelopeBytes {
		letter.Headers, letter.Key, letter.Truncated = nil, nil, true
		letter.Cause, letter.Value = fmt.Sprintf("%.500s", letter.Cause), r.Value[:min(len(r.Value), s.config.MessageBytes/4)]
	}
	id := digest(at.Topic, strconv.Itoa(at.Partition), strconv.FormatInt(at.Offset, 10))
	notice := message(letter.Project, hex.EncodeToString(id), schema.DeadLettered, letter)
	notice.Dead = true
	return store.Rejection{Offset: at.Offset, Letter: store.DeadLetter{Project: letter.Project, Body: body}, Notice: notice}
}

// The most work that may wait in one project before Submit refuses more.
const (
	MaxQueuedChanges  = 1_000_000
	MaxQueuedReleases = 100
)

// ErrBusy is wrapped by Submit's error when too much work waits.
var ErrBusy = errors.New("too much work is queued")

// Submit takes checked events, and returns once they are durable: in the topic
// if there is Kafka, so that there is one log, and else in the database.
func (s *Service) Submit(ctx context.Context, events []event.Checked) error {
	var changes []store.Change
	var projects []string
	encoded, releases := map[string][][]byte{}, map[string]int{}
	for i := range events {
		e := &events[i]
		if e.Foreign() {
			continue
		}
		if _, seen := releases[e.Project]; !seen {
			projects, releases[e.Project] = append(projects, e.Project), 0
		}
		if changes = append(changes, change(e, store.Position{Logged: time.Now().UnixMilli()})); e.Type == schema.ReleaseRequested {
			releases[e.Project]++
		}
		if s.config.Broker != nil {
			value := event.JSON(e.Event)
			if len(value) > s.config.MessageBytes {
				return fmt.Errorf("event %q: %w for Kafka: %d bytes, and the limit is %d", e.ID, event.ErrTooLarge, len(value), s.config.MessageBytes)
			}
			encoded[e.Project] = append(encoded[e.Project], value)
		}
	}
	for _, project := range projects {
		queued, err := s.store.Queued(ctx, project)
		if err != nil {
			return err
		}
		if queued.Changes > MaxQueuedChanges || releases[project] > 0 && queued.Releases+releases[project] > MaxQueuedReleases {
			return fmt.Errorf("%w in the project %q: the limits are %d changes and %d releases", ErrBusy, project, MaxQueuedChanges, MaxQueuedReleases)
		}
	}
	if s.config.Broker == nil {
		return s.append(ctx, store.Batch{Changes: changes})
	}
	for _, project := range projects {
		if err := s.config.Broker.Send(ctx, project, encoded[project]); err != nil {
			return err
		}
	}
	for _, c := range changes {
		if c.Request != nil {
			if err := s.store.Accept(ctx, *c.Request); err != nil {
				return err
			}
		}
	}
	return nil
}
