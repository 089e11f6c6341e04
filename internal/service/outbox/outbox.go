// Package outbox sends answers to Kafka. A message is stored in the transaction of its answer,
// and one instance at a time publishes the stored messages, which keeps a project's answers in order.
package outbox

import (
	"context"
	"encoding/hex"
	"fmt"
	"log/slog"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Publisher is Kafka, as the outbox needs it.
type Publisher interface {
	// Publish appends events to the output topic, or to the dead-letter topic, and returns once they are durable.
	Publish(ctx context.Context, dead bool, project string, events [][]byte) error
}

// Outbox makes the messages that tell of answers, and publishes those that are stored.
type Outbox struct {
	Store *store.Store
	// Publisher is nil when there is no Kafka. Answers then have no messages.
	Publisher Publisher
	Log       *slog.Logger
	// Wake is raised once messages have been stored.
	Wake wait.Signal
	// Lease is how long publishing stays with an instance that has stopped renewing it.
	Lease time.Duration
	// Retention is how long a message that the broker refuses is tried.
	Retention time.Duration
	// MessageBytes is the largest message. A larger answer goes in parts.
	MessageBytes int
}

// Run publishes until ctx ends, and waits out any outage.
func (o *Outbox) Run(ctx context.Context) {
	r := &relay{Outbox: o, owner: event.NewID(), splitAnew: map[string]bool{}}
	r.run(ctx)
}

// Publishes reports whether there is a topic for an event's outcome. One that a rebuild has read again is quiet, and has none.
func (o *Outbox) Publishes(quiet bool) bool { return o.Publisher != nil && !quiet }

// Recommendation returns the messages that publish the answer to a request. If they cannot be small enough, the request fails.
func (o *Outbox) Recommendation(r *store.Request, rec *schema.Recommendation) ([]store.Message, *failure.Failure) {
	if !o.Publishes(r.Quiet) {
		return nil, nil
	}
	messages, fits := answerMessages(rec, hex.EncodeToString(r.Digest), o.MessageBytes)
	if !fits {
		return nil, failure.New(schema.CodeInvalidRequest, fmt.Errorf("its rules alone exceed a message of %d bytes", o.MessageBytes))
	}
	return messages, nil
}

// Failure returns the answer to a request that has failed, and the messages that publish it.
func (o *Outbox) Failure(r *store.Release, f *failure.Failure, quiet bool) (answer []byte, messages []store.Message) {
	failed := f.Answer(r.Project)
	failed.Release = r.Name
	failed.Request = &schema.Request{Source: r.Source, ID: r.EventID}
	if o.Publishes(quiet) {
		messages = append(messages, Message(r.Project, hex.EncodeToString(r.Digest), schema.SuiteFailed, failed))
	}
	return event.JSON(failed), messages
}

// DeadLetter returns the message that tells of a dead letter.
func (o *Outbox) DeadLetter(id string, letter schema.DeadLetter) store.Message {
	return notice(id, letter, o.MessageBytes)
}

// envelopeBytes is room for the envelope around an event's data.
const envelopeBytes = 256

// Message returns an event of the service's own, as it is stored.
func Message(project, id, eventType string, data any) store.Message {
	return store.Message{Project: project, Value: event.JSON(event.New("winnow", id, eventType, data))}
}

// answerMessages returns the messages that publish a recommendation, and whether each is within maxBytes.
func answerMessages(rec *schema.Recommendation, id string, maxBytes int) (messages []store.Message, fits bool) {
	fits = true
	for _, part := range event.Split(*rec, maxBytes-envelopeBytes) {
		partID := id
		if part.Parts > 0 {
			partID += "-" + strconv.Itoa(part.Part)
		}
		m := Message(rec.Project, partID, schema.SuiteRecommended, part)
		fits = fits && len(m.Value) <= maxBytes
		messages = append(messages, m)
	}
	return messages, fits
}

// notice is the message that tells of a dead letter, cut to a size.
func notice(id string, letter schema.DeadLetter, maxBytes int) store.Message {
	if len(event.JSON(letter)) > maxBytes-envelopeBytes {
		letter.Truncated = true
		letter.Headers = nil
		letter.Key = nil
		letter.Cause = fmt.Sprintf("%.500s", letter.Cause)
		letter.Value = letter.Value[:min(len(letter.Value), maxBytes/4)]
	}
	m := Message(letter.Project, id, schema.DeadLettered, letter)
	m.Dead = true
	return m
}
