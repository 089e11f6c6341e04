package web

import (
	"bytes"
	"errors"
	"net/http"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

func (s *server) postPreview(w http.ResponseWriter, r *http.Request, _ *Token) error {
	if _, err := jsonType(r); err != nil {
		return err
	}
	f, err := formOf(r)
	if err != nil {
		return err
	}
	project := r.PathValue("project")
	request, ignored, err := s.readPreview(w, r)
	if errors.As(err, new(event.RequestError)) {
		failure := schema.Failure{Project: project, Code: schema.CodeInvalidRequest, Error: err.Error()}
		return respond(w, http.StatusUnprocessableEntity, failure)
	} else if err != nil {
		return err
	}
	takeAsLongAsNeeded(w)
	a, err := s.Service.Previews.Preview(r.Context(), project, request, f.needsSuite())
	if err != nil {
		return err
	}
	if rec := a.Recommendation; rec != nil {
		rec.Warnings = append(rec.Warnings, ignored...)
	}
	return f.respond(w, a)
}

// readPreview also returns a warning for each field that it ignored.
func (s *server) readPreview(w http.ResponseWriter, r *http.Request) (request schema.Release, ignored []string, err error) {
	err = s.withBody(w, r, func(body []byte) error {
		if len(bytes.TrimSpace(body)) == 0 {
			return nil
		}
		return s.decode(r.Context(), len(body), func() (err error) {
			if request, err = event.DecodePreview(body); err == nil {
				ignored = event.Ignored(schema.ReleaseRequested, body)
			}
			return err
		})
	})
	return request, ignored, err
}

// takeAsLongAsNeeded lifts the server's time-outs for work that the service bounds itself. The body must have been read.
func takeAsLongAsNeeded(w http.ResponseWriter) {
	const ample = 24 * time.Hour
	controller := http.NewResponseController(w)
	// These fail only for a writer that has no deadlines.
	_ = controller.SetReadDeadline(time.Time{})
	_ = controller.SetWriteDeadline(time.Now().Add(ample))
}

func (s *server) postSuite(w http.ResponseWriter, r *http.Request, _ *Token) error {
	if _, err := jsonType(r); err != nil {
		return err
	}
	request, _, err := s.readPreview(w, r)
	if errors.As(err, new(event.RequestError)) {
		return mistake("%v", err)
	} else if err != nil {
		return err
	}
	takeAsLongAsNeeded(w)
	tests, err := s.Service.Previews.Tests(r.Context(), r.PathValue("project"), request)
	if f := failure.Of(err); f != nil {
		return mistake("%v", f)
	}
	whole := api.Suite{Tests: make([]schema.Test, len(tests))}
	for i := range tests {
		whole.Tests[i] = tests[i].Upsert("")
	}
	return answer[api.Suite](w, "")(whole, err)
}
