package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/winnow/winnow/schema"
)

// serve returns a client of a handler, which is told which request it has, from 1.
func serve(t *testing.T, handle func(n int, w http.ResponseWriter, r *http.Request)) *Client {
	var mu sync.Mutex
	n := 0
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		if got := r.Header.Get("Authorization"); got != "Bearer secret" {
			t.Errorf("the token is %q", got)
		}
		n++
		handle(n, w, r)
	}))
	t.Cleanup(server.Close)
	c, err := New(strings.TrimPrefix(server.URL, "http://")+"/", "secret;read")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSendKeepsOrderThroughAnOutage(t *testing.T) {
	var events []schema.Event
	for i := range 4500 {
		events = append(events, schema.Event{ID: fmt.Sprint(i)})
	}
	batches := make(chan []schema.Event, len(events))
	c := serve(t, func(n int, w http.ResponseWriter, r *http.Request) {
		var batch []schema.Event
		if json.NewDecoder(r.Body).Decode(&batch) != nil || n == 2 {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		batches <- batch
	})
	if err := c.Send(t.Context(), events); err != nil {
		t.Fatal(err)
	}
	var got []schema.Event
	for len(batches) > 0 {
		got = append(got, <-batches...)
	}
	if !slices.EqualFunc(got, events, func(a, b schema.Event) bool { return a.ID == b.ID }) {
		t.Errorf("%d events arrived, or in another order", len(got))
	}
}

func TestARefusalIsNotRepeated(t *testing.T) {
	c := serve(t, func(n int, w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusNotFound)
		fmt.Fprintf(w, `{"error": "refusal %d"}`, n)
	})
	if err := c.Send(t.Context(), make([]schema.Event, 1)); !NotFound(err) || err.Error() != "refusal 1" {
		t.Errorf("got %v", err)
	}
}

func TestAwait(t *testing.T) {
	c := serve(t, func(n int, w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader([]int{202, 502, 200, 422}[n-1])
		fmt.Fprint(w, n)
	})
	if answer, err := c.Await(t.Context(), "/"); err != nil || string(answer) != "3" {
		t.Errorf("got %s, %v", answer, err)
	}
	var failed *Error
	if _, err := c.Await(t.Context(), "/"); !errors.As(err, &failed) || failed.Status != http.StatusUnprocessableEntity {
		t.Errorf("got %v", err)
	}
}

func TestAwaitSaysWhatItWaitedFor(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := serve(t, func(n int, w http.ResponseWriter, _ *http.Request) {
		if n == 2 {
			cancel()
		}
		w.WriteHeader(http.StatusAccepted)
		fmt.Fprint(w, `{"waiting_for": "the import"}`)
	})
	if _, err := c.Await(ctx, "/"); err == nil || !strings.Contains(err.Error(), "waits for the import") {
		t.Errorf("got %v", err)
	}
}

func TestNewKeepsPasswordsOutOfErrors(t *testing.T) {
	if _, err := New("http://me:hunter2@localhost", ""); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}
