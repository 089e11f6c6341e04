package web

import (
	"context"
	"net/http"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// These routes tell a sender what a project has, before it sends anything.

func (s *server) getInventory(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "")(s.Service.Current.Inventory(r.Context(), r.PathValue("project")))
}

func (s *server) getSent(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "")(s.Service.Current.SentBy(r.Context(), r.PathValue("project"), r.PathValue("source")))
}

func (s *server) postRepeats(w http.ResponseWriter, r *http.Request, _ *Token) error {
	if _, err := jsonType(r); err != nil {
		return err
	}
	var events []event.Checked
	err := s.withBody(w, r, func(body []byte) error {
		bodies, err := splitBatch(body)
		if err != nil {
			return err
		}
		events, err = s.decodeEvents(r.Context(), "", bodies, nil)
		return err
	})
	if err != nil {
		return err
	}
	project := r.PathValue("project")
	for i := range events {
		if events[i].Type != schema.ResultRecorded || events[i].Project != project {
			return refuse(http.StatusBadRequest, "event %d (id %.100q): is not a result of this project", i+1, events[i].ID)
		}
	}
	return answer[[]api.Repeat](w, "results")(s.Service.Current.Repeats(r.Context(), project, events))
}

// repeatNotes says which of an upload's results the project has already.
func (s *server) repeatNotes(ctx context.Context, project string, reported []suite.Result) []string {
	if len(reported) == 0 {
		return nil
	}
	events, err := event.CheckAll(event.Results(project, reported), event.MaxBytes)
	var repeats []api.Repeat
	if err == nil {
		repeats, err = s.Service.Current.Repeats(ctx, project, events)
	}
	if err != nil {
		return []string{"It is not known which results were sent before. Those count once."}
	}
	if repeated := api.RepeatedAmong(reported, repeats); len(repeated) > 0 {
		return []string{repeated.Note()}
	}
	return nil
}
