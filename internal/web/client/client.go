// Package client talks to a Winnow service over HTTP.
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/support/httpclient"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
)

// Client is one service.
type Client struct {
	base, token string
	http        *http.Client
}

// New returns a client. token may be empty.
func New(server, token string) (*Client, error) {
	if !strings.Contains(server, "://") {
		server = "http://" + server
	}
	if _, err := httpclient.ParseURL(server); err != nil {
		return nil, fmt.Errorf("--server %w", err)
	}
	// As serve takes it, it may have scopes and more lines.
	token, _, _ = strings.Cut(strings.ReplaceAll(token, "\n", ";"), ";")
	return &Client{base: strings.TrimSuffix(server, "/"), token: token, http: httpclient.Client(false)}, nil
}

// Error is a refusal by the service.
type Error struct {
	Status  int
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }

// NotFound reports whether err says that the thing asked for does not exist.
func NotFound(err error) bool {
	var refusal *Error
	return errors.As(err, &refusal) && refusal.Status == http.StatusNotFound
}

// IsRefusal reports whether err is an answer of the service, and not the lack of one.
func IsRefusal(err error) bool { return errors.As(err, new(*Error)) }

// passing reports whether an error may come from a restart or an outage.
func passing(err error) bool {
	var refusal *Error
	return err != nil && (!errors.As(err, &refusal) || refusal.Status >= http.StatusInternalServerError)
}

// Do makes one request. A status of 400 or more is an *Error.
func (c *Client) Do(ctx context.Context, method, path, contentType string, body []byte) (status int, answer []byte, err error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Content-Type", contentType)
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return 0, nil, fmt.Errorf("is `winnow serve` running at %s? %w", c.base, cmp.Or(errors.Unwrap(err), err))
	}
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		refusal := &Error{Message: "the service answered " + response.Status}
		_ = json.Unmarshal(answer, refusal) // a proxy's page has no message for us
		refusal.Status, err = response.StatusCode, refusal
	}
	return response.StatusCode, answer, err
}

// Compute is Do for a route that works its answer out while the caller waits. Only ctx limits that.
func (c *Client) Compute(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	unhurried := *c
	unhurried.http = httpclient.Unhurried()
	_, answer, err := unhurried.Do(ctx, method, path, "application/json", body)
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, errors.New("no answer came in time")
	}
	return answer, err
}

// Get reads JSON, through a short outage.
func (c *Client) Get(ctx context.Context, path string, into any) error {
	var answer []byte
	err := persist(ctx, func() (err error) {
		_, answer, err = c.Do(ctx, http.MethodGet, path, "", nil)
		return err
	})
	if err != nil {
		return err
	}
	return json.Unmarshal(answer, into)
}

// Send posts events in order. A batch is tried again after an outage, which their ids make safe.
func (c *Client) Send(ctx context.Context, events []schema.Event) error {
	for len(events) > 0 {
		n := batchLength(events)
		if err := c.sendBatch(ctx, events[:n]); err != nil {
			return err
		}
		events = events[n:]
	}
	return nil
}

func batchLength(events []schema.Event) int {
	const most, mostBytes = 2000, 4 << 20
	n, size := 0, 0
	for n < min(len(events), most) && size < mostBytes {
		size += len(events[n].Data)
		n++
	}
	return n
}

func (c *Client) sendBatch(ctx context.Context, events []schema.Event) error {
	return persist(ctx, func() error {
		_, _, err := c.Do(ctx, http.MethodPost, "/v1/events", "application/cloudevents-batch+json", event.JSON(events))
		return err
	})
}

// persist tries a few times through what may be an outage.
func persist(ctx context.Context, request func() error) error {
	const tries = 4
	for try := 1; ; try++ {
		err := request()
		if !passing(err) || try == tries || !wait.For(ctx, time.Duration(try)*300*time.Millisecond) {
			return err
		}
	}
}

// Await polls the path of an answer until it is there or ctx ends, through any outage.
func (c *Client) Await(ctx context.Context, path string) ([]byte, error) {
	waiting := errors.New("it is still being worked on")
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		status, answer, err := c.Do(ctx, http.MethodGet, path, "", nil)
		var pending struct {
			For string `json:"waiting_for"`
		}
		switch {
		case ctx.Err() != nil:
		case passing(err):
			waiting = err
		case status != http.StatusAccepted:
			return answer, err
		case json.Unmarshal(answer, &pending) == nil && pending.For != "":
			waiting = errors.New("it waits for " + pending.For)
		}
		if !wait.For(ctx, pause) {
			return nil, fmt.Errorf("no answer came in time: %w", waiting)
		}
	}
}
