package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/api"
	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/schema"
)

// Destination takes a project's events: a service, or Kafka itself.
type Destination interface {
	// EventBytes is the largest event that Send takes.
	EventBytes(ctx context.Context, project string) (int, error)
	// Send delivers events of one project, in order.
	Send(ctx context.Context, events []schema.Event) error
}

// EventBytes implements Destination.
func (c *Client) EventBytes(ctx context.Context, project string) (int, error) {
	limits := api.Limits{EventBytes: event.MaxBytes}
	err := persist(ctx, func() error { return c.Get(ctx, api.Path(project, "limits"), &limits) })
	if NotFound(err) { // a service from before that route
		err = nil
	}
	return limits.EventBytes, err
}

// Import is one import on its way.
type Import struct {
	Source  string
	Project string
	Name    string
	event.Changes
}

// Send checks every event before it sends any. If it fails halfway it closes the
// import, so that releases do not wait for the rest.
func (i Import) Send(ctx context.Context, to Destination) error {
	limit, err := to.EventBytes(ctx, i.Project)
	if err != nil {
		return err
	}
	events := event.Import(i.Source, i.Project, i.Name, i.Changes)
	if _, err := event.CheckAll(events, limit); err != nil {
		return fmt.Errorf("nothing was sent: %w", err)
	}
	if len(events) == 0 {
		return nil
	}
	first := batchLength(events)
	err = to.Send(ctx, events[:first])
	if err != nil && !passing(err) {
		return fmt.Errorf("nothing was sent: %w", err)
	}
	if err == nil && first < len(events) {
		err = to.Send(ctx, events[first:])
	}
	if err == nil || !i.IsImport() {
		return err
	}

	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if to.Send(last, []schema.Event{event.FailedImport(i.Source, i.Project, i.Name)}) != nil {
		return fmt.Errorf("%w\nif part of the import arrived, releases wait until it is sent again", err)
	}
	return fmt.Errorf("%w\nthe import was closed. Unless all of it had arrived, nothing was replaced, and answers warn of it until it is sent again", err)
}

// ErrUnconfirmed says that a service is too old to tell what an import did.
var ErrUnconfirmed = errors.New("the service does not say whether an import took effect")

// Effect waits until the service has the whole of an import, and returns what did not take effect.
func (c *Client) Effect(ctx context.Context, i Import) (effect api.ImportEffect, err error) {
	if !i.IsImport() {
		return effect, nil
	}
	answer, err := c.Await(ctx, api.Path(i.Project, "imports", i.Name))
	if NotFound(err) {
		return effect, ErrUnconfirmed
	} else if err != nil {
		return effect, fmt.Errorf("the import was sent, but it is not known whether it took effect: %w", err)
	}
	err = json.Unmarshal(answer, &effect)
	return effect, err
}
