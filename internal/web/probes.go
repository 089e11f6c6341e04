package web

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite"
)

const probeTimeout = 3 * time.Second

func (s *server) getStatus(w http.ResponseWriter, r *http.Request, _ *Token) error {
	ctx, cancel := context.WithTimeout(r.Context(), probeTimeout)
	defer cancel()
	status, err := s.Service.Status(ctx)
	if err != nil {
		return s.unavailable(err)
	}
	return respond(w, http.StatusOK, status)
}

// unavailable says which part is down, but not why: /readyz needs no token.
func (s *server) unavailable(err error) error {
	if !errors.Is(err, service.ErrUnavailable) {
		return err
	}
	s.Log.Warn("not ready", "error", err)
	part, _, _ := strings.Cut(err.Error(), ":")
	return refuse(http.StatusServiceUnavailable, "%s", part)
}

func (s *server) getReady(w http.ResponseWriter, r *http.Request, _ *Token) error {
	ctx, cancel := context.WithTimeout(r.Context(), probeTimeout)
	defer cancel()
	status, err := s.Service.Status(ctx)
	if err == nil {
		err = s.Service.Writable(ctx)
	}
	if err != nil {
		return s.unavailable(err)
	}
	if status.Rebuilding {
		return refuse(http.StatusServiceUnavailable, "a rebuild is still reading the topic")
	}
	if s.Ready != nil {
		if err := s.Ready(); err != nil {
			return refuse(http.StatusServiceUnavailable, "%v", err)
		}
	}
	// That is no reason to send requests elsewhere: every instance has the same outbox, and HTTP still gives the answers.
	if n := status.SetAsideMessages(); n > 0 {
		warning := "Kafka has refused " + suite.Count(n, "message") + "; winnow status has the cause"
		return respond(w, http.StatusOK, map[string]string{"status": "ok", "warning": warning})
	}
	return respond(w, http.StatusOK, ok)
}
