package service

import (
	"context"
	"errors"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/store"
)

// envelopeBytes is room for the envelope around an event's data.
const envelopeBytes = 256

func message(project, id, eventType string, data any) store.Message {
	return store.Message{Project: project, Value: event.JSON(event.New("winnow", id, eventType, data))}
}

// relay publishes the outbox. A message is removed only after the broker has it,
// so a crash between the two publishes it again, under the same id.
func (s *Service) relay(ctx context.Context) {
	owner := event.NewID()
	for ctx.Err() == nil {
		messages, err := s.store.Outbox(ctx, owner, s.config.Lease)
		if err == nil && len(messages) > 0 {
			err = s.deliver(ctx, owner, messages)
		}
		if err != nil {
			s.stumble(ctx, "publishing", err)
		} else if len(messages) == 0 {
			s.publish.wait(ctx, 5*poll)
		}
	}
}

// deliver publishes messages in order, up to the first that fails.
func (s *Service) deliver(ctx context.Context, owner string, messages []store.Message) error {
	var failure error
	sent := 0
	for sent < len(messages) && failure == nil {
		m := messages[sent]
		if failure = s.config.Broker.Publish(ctx, m.Dead, m.Project, [][]byte{m.Value}); failure == nil {
			sent++
		}
	}
	if sent == 0 {
		return failure
	}
	// Also while stopping, so that a clean stop publishes nothing twice.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
	defer cancel()
	return errors.Join(failure, s.store.Published(ctx, owner, messages[:sent]))
}
