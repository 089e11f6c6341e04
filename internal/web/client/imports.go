package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/web/api"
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
	var limits api.Limits
	err := c.Get(ctx, api.Path(project, "limits"), &limits)
	return limits.EventBytes, err
}

// Inventory returns what a project has. It is empty if the project is unknown.
func (c *Client) Inventory(ctx context.Context, project string) (*inventory.Inventory, error) {
	current := &inventory.Inventory{}
	err := persist(ctx, func() error {
		body, err := c.Compute(ctx, http.MethodGet, api.Path(project, "inventory"), nil)
		if err != nil {
			return err
		}
		return json.Unmarshal(body, current)
	})
	if NotFound(err) {
		return nil, errors.New("the service is older than this program, and could lose what the import means to keep; upgrade it first")
	}
	return current, err
}

// Import is one import on its way.
type Import struct {
	Source  string
	Project string
	Name    string
	event.Update
}

// Send checks every event before it sends any. If it fails halfway it closes the
// import, so that releases do not wait for the rest.
func (i Import) Send(ctx context.Context, to Destination) error {
	limit, err := to.EventBytes(ctx, i.Project)
	if err != nil {
		return err
	}
	events := event.Import(i.Source, i.Project, i.Name, i.Update)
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

// Effect waits until the service has the whole of an import, and returns what did not take effect.
func (c *Client) Effect(ctx context.Context, i Import) (effect api.ImportEffect, err error) {
	if !i.IsImport() {
		return effect, nil
	}
	answer, err := c.Await(ctx, api.Path(i.Project, "imports", i.Name))
	if err != nil {
		return effect, fmt.Errorf("the import was sent, but it is not known whether it took effect: %w", err)
	}
	err = json.Unmarshal(answer, &effect)
	return effect, err
}
