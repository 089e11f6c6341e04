package ingest

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// reject makes a dead letter of a record. base tells it from an earlier record at the same offset.
func (in *Ingest) reject(e *event.Checked, r *event.Record, at ledger.Position, base int64, cause error) store.Rejection {
	letter := schema.DeadLetter{
		Cause:     cause.Error(),
		Topic:     at.Topic,
		Partition: at.Partition,
		Offset:    at.Offset,
		Time:      r.Time.UTC().Format(time.RFC3339Nano),
		Headers:   r.Headers,
		Key:       r.Key,
		Value:     r.Value,
		Truncated: r.Oversize > 0,
	}
	if suite.CheckID(e.Project) == nil {
		letter.Project = e.Project
	}
	id := store.Digest(at.Topic, strconv.Itoa(at.Partition), strconv.FormatInt(base+at.Offset, 10))
	return store.Rejection{
		Offset: at.Offset,
		Letter: store.DeadLetter{Project: letter.Project, Body: event.JSON(letter)},
		Notice: in.Outbox.DeadLetter(hex.EncodeToString(id), letter),
	}
}

// DeadLetters returns up to limit dead letters after an id: of the given projects, or of all if that is nil.
func (in *Ingest) DeadLetters(ctx context.Context, projects []string, after int64, limit int) ([]schema.DeadLetter, error) {
	rows, err := in.Store.DeadLetters(ctx, projects, after, limit)
	letters := make([]schema.DeadLetter, len(rows))
	for i, row := range rows {
		err = errors.Join(err, json.Unmarshal(row.Body, &letters[i]))
		letters[i].ID = row.ID
	}
	return letters, err
}

// Mended reads a dead letter again, or the corrected event in its place if there is one.
func (in *Ingest) Mended(letter schema.DeadLetter, corrected []byte) ([]event.Checked, error) {
	if len(corrected) > 0 {
		e, err := event.Decode(corrected, nil)
		return []event.Checked{e}, err
	}
	logged, _ := time.Parse(time.RFC3339Nano, letter.Time) // reject wrote it
	return in.eventsOf(&event.Record{Topic: letter.Topic, Offset: letter.Offset, Time: logged, Key: letter.Key, Value: letter.Value, Headers: letter.Headers})
}

// Retry submits the events that mend a dead letter, and removes the letter.
func (in *Ingest) Retry(ctx context.Context, id int64, mended []event.Checked) error {
	if err := in.Submit(ctx, mended); err != nil {
		return err
	}
	return in.Store.DeleteDeadLetter(ctx, id)
}
