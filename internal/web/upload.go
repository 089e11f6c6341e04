package web

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/service"
)

// Limits on an upload, which is held in memory whole. Short rows take far more there than in the file.
const (
	maxUploadLines = 500_000
	maxUploadItems = 50_000
	maxUploadText  = 4 * MaxBody
)

// upload reads an export, and submits it as the events of one import.
func (s *server) upload(w http.ResponseWriter, r *http.Request, _ *Token) error {
	if err := needBytes(r); err != nil {
		return err
	}
	return s.withBody(w, r, func(body []byte) error {
		// One at a time, since a small archive may hold much; and apart from events, since it may take long.
		return withRoom(r.Context(), s.uploading, 1, func() error {
			notes, err := s.importUpload(r, body)
			if err != nil {
				return err
			}
			return respond(w, http.StatusAccepted, map[string][]string{"notes": notes})
		})
	})
}

func (s *server) importUpload(r *http.Request, body []byte) (notes []string, err error) {
	read, err := readUpload(r, body)
	if err != nil {
		return nil, err
	}
	notes = append([]string{"The upload " + read.Summary() + "."}, read.Warnings...)
	changes := event.Changes{Suite: read.Suite, Overwrite: r.URL.Query().Get("overwrite") == "true"}
	effect, err := s.Service.Import(r.Context(), "winnow-pages", r.PathValue("project"), changes)
	if errors.Is(err, service.ErrArriving) {
		return append(notes, "Kafka has it, but has not brought it back yet, so it is not known whether all of it took effect."), nil
	} else if err != nil {
		return nil, err
	}
	if err := effect.Err(`to make the file win, upload it again with "Make the file win" (overwrite=true).`); err != nil {
		return nil, refuse(http.StatusConflict, "%v", err)
	}
	return append(notes, s.strayNotes(r.Context(), r.PathValue("project"), read.Results)...), nil
}

func readUpload(r *http.Request, body []byte) (*formats.Import, error) {
	const tooMany = "the file has more than the limit of %d %s; use winnow send"
	if max(bytes.Count(body, []byte("\n")), bytes.Count(body, []byte("\r"))) > maxUploadLines {
		return nil, refuse(http.StatusRequestEntityTooLarge, tooMany, maxUploadLines, "lines")
	}
	query := r.URL.Query()
	options := formats.Options{RequirementsFrom: query.Get("from"), MaxUnpacked: MaxBody, MaxExpanded: maxUploadText}
	read, err := formats.ReadOne(cmp.Or(query.Get("name"), "the file"), bytes.NewReader(body), options)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "%v", err)
	}
	switch n := len(read.Tests) + len(read.Requirements) + len(read.Results); {
	case n == 0:
		return nil, refuse(http.StatusBadRequest, "the file has no tests, requirements or results")
	case n > maxUploadItems:
		return nil, refuse(http.StatusRequestEntityTooLarge, tooMany, maxUploadItems, "tests, requirements and results")
	}
	return read, nil
}
