package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/history/event"
)

const batchType = "application/cloudevents-batch+json"

// jsonType returns a request's media type, which must be JSON: a form on another site cannot send that.
func jsonType(r *http.Request) (string, error) {
	media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if media == "application/json" || strings.HasSuffix(media, "+json") || media == "" && r.Header.Get("ce-specversion") != "" {
		return media, nil
	}
	return "", refuse(http.StatusUnsupportedMediaType, "Content-Type must be application/cloudevents+json, %s or application/json", batchType)
}

func (s *server) postEvents(w http.ResponseWriter, r *http.Request, token *Token) error {
	media, err := jsonType(r)
	if err != nil {
		return err
	}
	return s.withBody(w, r, func(body []byte) (err error) {
		bodies, attribute := []json.RawMessage{body}, func(name string) string { return headerValue(r.Header.Get("ce-" + name)) }
		if media == batchType || media == "application/json" && attribute("specversion") == "" && bytes.HasPrefix(bytes.TrimSpace(body), []byte("[")) {
			if bodies, err = splitBatch(body); err != nil {
				return err
			}
			media = ""
			attribute = nil
		}
		events, err := s.decodeEvents(r.Context(), media, bodies, attribute)
		if err != nil {
			return err
		}
		for i := range events {
			if !events[i].Foreign() {
				if err := token.check(events[i].Project); err != nil {
					return err
				}
			}
			events[i].Sign(token.Name)
		}
		if err := s.Service.Ingest.Submit(r.Context(), events); err != nil {
			return err
		}
		return respond(w, http.StatusAccepted, map[string]int{"accepted": len(events)})
	})
}

// decodeEvents reads each body as event.DecodeAs does. The error names the first that is bad.
func (s *server) decodeEvents(ctx context.Context, media string, bodies []json.RawMessage, attribute func(string) string) ([]event.Checked, error) {
	events := make([]event.Checked, len(bodies))
	for i, body := range bodies {
		err := s.decode(ctx, len(body), func() (err error) {
			events[i], err = event.DecodeAs(media, body, attribute)
			return badEvent(i, events[i].ID, err)
		})
		if err != nil {
			return nil, err
		}
	}
	return events, nil
}

// badEvent names the event that err is about. It is nil if err is.
func badEvent(i int, id string, err error) error {
	if err == nil {
		return nil
	}
	status := http.StatusBadRequest
	if errors.Is(err, event.ErrTooLarge) {
		status = http.StatusRequestEntityTooLarge
	}
	return refuse(status, "event %d (id %.100q): %v", i+1, id, err)
}

// headerValue undoes the quoting and percent-encoding of CloudEvents' HTTP binding.
func headerValue(value string) string {
	if unquoted, err := strconv.Unquote(value); err == nil && value[0] == '"' {
		value = unquoted
	}
	if decoded, err := url.PathUnescape(value); err == nil {
		return decoded
	}
	return value
}

func splitBatch(body []byte) (bodies []json.RawMessage, err error) {
	if event.TooDeep(body, event.MaxDepth+1) {
		return nil, refuse(http.StatusRequestEntityTooLarge, "the batch is nested more than %d levels deep", event.MaxDepth)
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	if start, _ := decoder.Token(); start != json.Delim('[') {
		return nil, refuse(http.StatusBadRequest, "a batch must be a JSON list of events")
	}
	for decoder.More() {
		if len(bodies) == MaxBatch {
			return nil, refuse(http.StatusRequestEntityTooLarge, "the batch has more than the limit of %d events", MaxBatch)
		}
		var one json.RawMessage
		if err := decoder.Decode(&one); err != nil {
			return nil, refuse(http.StatusBadRequest, "event %d: invalid JSON: %v", len(bodies)+1, err)
		}
		bodies = append(bodies, one)
	}
	if _, err := decoder.Token(); err != nil || len(bytes.TrimSpace(body[decoder.InputOffset():])) > 0 {
		return nil, refuse(http.StatusBadRequest, "invalid JSON after event %d", len(bodies))
	}
	return bodies, nil
}

func (s *server) getDeadLetters(w http.ResponseWriter, r *http.Request, token *Token) error {
	const page, pageBytes = 100, 8 << 20
	after, err := strconv.ParseInt(cmp.Or(r.URL.Query().Get("after"), "0"), 10, 64)
	if err != nil {
		return refuse(http.StatusBadRequest, "after: must be the id of a dead letter")
	}
	letters, err := s.Service.Ingest.DeadLetters(r.Context(), token.Projects, after, page+1)
	if err != nil {
		return err
	}
	n := 0
	for size := 0; n < min(page, len(letters)) && size < pageBytes; n++ {
		size += len(letters[n].Value)
	}
	answer := map[string]any{"dead_letters": letters[:n]}
	if n < len(letters) {
		answer["next"] = letters[n-1].ID
	}
	return respond(w, http.StatusOK, answer)
}

func (s *server) retryDeadLetter(w http.ResponseWriter, r *http.Request, token *Token) error {
	if _, err := jsonType(r); err != nil {
		return err
	}
	id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // no letter has the id 0
	letters, err := s.Service.Ingest.DeadLetters(r.Context(), token.Projects, id-1, 1)
	if err != nil {
		return err
	} else if len(letters) == 0 || letters[0].ID != id {
		return refuse(http.StatusNotFound, "there is no dead letter %.20s", r.PathValue("id"))
	}
	return s.withBody(w, r, func(corrected []byte) error {
		var mended []event.Checked
		if err := s.decode(r.Context(), len(corrected)+len(letters[0].Value), func() (err error) {
			mended, err = s.Service.Ingest.Mended(letters[0], corrected)
			if len(mended) == 0 {
				return badEvent(0, "", err)
			}
			return badEvent(0, mended[0].ID, err)
		}); err != nil {
			return err
		}
		for i := range mended {
			if err := token.check(mended[i].Project); err != nil {
				return err
			}
			mended[i].Sign(token.Name)
		}
		if err := s.Service.Ingest.Retry(r.Context(), id, mended); err != nil {
			return err
		}
		return respond(w, http.StatusAccepted, map[string]int{"accepted": len(mended)})
	})
}
