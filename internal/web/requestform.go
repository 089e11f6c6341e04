package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/sealed"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// source is the source of the events that the pages send.
const source = inventory.PagesSource

// requestForm is what a user has typed on the page of an answer. A preview and a request are both made of it.
type requestForm struct {
	// Base repeats the answer, with the user's pins and exclusions.
	Base    schema.Release `json:"base"`
	Budget  string         `json:"budget"`
	Testers string         `json:"testers"`
	// Per is "tester" if the budget is that of each.
	Per      string `json:"per"`
	Duration string `json:"duration"`
	Changes  string `json:"changes"`
	Release  string `json:"release"`
	By       string `json:"by"`
	// Relation is "continues" or "from" if the release builds on Parent.
	Relation string `json:"relation"`
	Parent   string `json:"parent"`
	Coverage string `json:"coverage"`
	// Keep is set if a release of another name is to have the changes of Base.
	Keep string `json:"keep"`
	// Replace is the name of a release that the user knows to exist.
	Replace string `json:"replace"`
}

func mistake(format string, args ...any) error {
	return refuse(http.StatusUnprocessableEntity, format, args...)
}

// request leaves out the pasted changes.
func (f *requestForm) request(project string) (r schema.Release, err error) {
	r = f.Base
	r.Project = project
	r.Release = strings.TrimSpace(f.Release)
	r.Confidence = ""
	r.Coverage = cmp.Or(f.Coverage, r.Coverage)
	if r.Release != f.Base.Release { // the tests that were laid over the suite would hide later edits
		r = schema.Release{Project: project, Release: r.Release, Settings: r.Settings}
	}
	if f.Keep != "" {
		r.Changes = f.Base.Changes
	}
	if err := f.relate(&r); err != nil {
		return r, err
	}
	r.By = strings.TrimSpace(f.By)
	if err := suite.CheckID(r.Release); r.Release != "" && err != nil {
		return r, mistake("The release's name %v.", err)
	}
	testers, err := strconv.Atoi(cmp.Or(strings.TrimSpace(f.Testers), "1"))
	if err != nil || testers < 1 || testers > settings.MaxSplit {
		return r, mistake("The number of testers must be from 1 to %d.", settings.MaxSplit)
	}
	if testers > 1 {
		r.Split = &testers
	} else if r.Split != nil {
		r.Split = new(0)
	}
	if err := f.setBudget(&r.Settings, testers); err != nil {
		return r, err
	}
	if err := f.setDuration(&r.Rules); err != nil {
		return r, err
	}
	if err := settings.Check(r.Settings); err != nil {
		return r, settingsMistake(err)
	}
	return r, nil
}

// readPasted gives a request the changes in a text, and returns what there is to say of them.
func (s *server) readPasted(r *http.Request, text string, request *schema.Release) (warnings []string, err error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var pasted *changes.List
	err = s.readers.run(r, func() error {
		pasted, err = sealed.ReadChanges(r.Context(), sealed.File{Name: "What you pasted", Content: []byte(text)}, changes.Options{Release: request.Release})
		return err
	})
	if errors.As(err, new(*sealed.RefusalError)) {
		return nil, mistake("%v.", err)
	} else if err != nil {
		return nil, err
	}
	request.Changes = nil
	for _, change := range pasted.Changes {
		request.Changes = append(request.Changes, schema.Change(change))
	}
	return pasted.Warnings, nil
}

func (f *requestForm) relate(r *schema.Release) error {
	parent := strings.TrimSpace(f.Parent)
	switch {
	case f.Relation == "":
	case parent == "":
		return mistake("Name the release that this one builds on.")
	case f.Relation == "continues":
		r.Continues = parent
	default:
		r.From = parent
	}
	return nil
}

// setBudget gives the budget of all testers together, and the limit of each.
func (f *requestForm) setBudget(s *schema.Settings, testers int) error {
	s.Budget = strings.TrimSpace(f.Budget)
	budget, err := suite.ParseBudget(s.Budget)
	switch {
	case err != nil:
		return mistake("A budget is a share such as 50%%, a number of tests such as 120, or a time such as 2 hours. “%.40s” is none of them.", s.Budget)
	case f.Per != "tester":
		return nil
	case budget.Seconds() == 0:
		return mistake("A budget for each tester must be a time, such as 2 hours or 10 minutes.")
	}
	s.Budget = suite.FormatSeconds(budget.Seconds() * float64(testers))
	s.ShardSeconds = new(budget.Seconds())
	return nil
}

func (f *requestForm) setDuration(rules *schema.Rules) error {
	if strings.TrimSpace(f.Duration) == "" {
		if rules.DefaultSeconds != nil {
			rules.DefaultSeconds = new(0.0)
		}
		return nil
	}
	seconds, err := plain.TimeStyle{Unit: time.Minute.Seconds()}.Seconds(f.Duration)
	if err != nil {
		return mistake("“%.40s” is not the time of a test, such as 10 minutes.", f.Duration)
	}
	rules.DefaultSeconds = &seconds
	return nil
}

func (s *server) readForm(w http.ResponseWriter, r *http.Request, into any) error {
	if _, err := jsonType(r); err != nil {
		return err
	}
	return s.withBody(w, r, func(body []byte) error {
		return s.decode(r.Context(), len(body), func() error {
			if len(body) > event.MaxBytes {
				return refuse(http.StatusRequestEntityTooLarge, "The form holds more than %d MiB. Paste fewer changes.", event.MaxBytes>>20)
			}
			if err := json.Unmarshal(body, into); err != nil {
				return refuse(http.StatusBadRequest, "the form cannot be read: %v", err)
			}
			return nil
		})
	})
}

func (s *server) readRequestForm(w http.ResponseWriter, r *http.Request, form *requestForm) (request schema.Release, warnings []string, err error) {
	if err := s.readForm(w, r, form); err != nil {
		return request, nil, err
	}
	request, err = form.request(r.PathValue("project"))
	if err == nil {
		warnings, err = s.readPasted(r, form.Changes, &request)
	}
	if err != nil {
		return request, nil, err
	}
	// The form's base comes from the browser, and so is checked as any request is.
	if _, err := event.DecodePreview(event.JSON(request)); err != nil {
		return request, nil, mistake("%s.", sentence(err.Error()))
	}
	return request, warnings, nil
}

func (s *server) postRequest(w http.ResponseWriter, r *http.Request, token *Token) error {
	var form requestForm
	request, _, err := s.readRequestForm(w, r, &form)
	if err != nil {
		return err
	}
	if request.Release == "" {
		return mistake("Give the release a name, such as 4.2.")
	}
	if form.Replace != request.Release {
		question, err := s.askBeforeReplacing(r.Context(), request)
		if err != nil {
			return err
		}
		if question != "" {
			return respond(w, http.StatusConflict, map[string]string{"error": question, "replace": request.Release})
		}
	}
	return s.submit(w, r, token, schema.ReleaseRequested, request)
}

// askBeforeReplacing returns the question for a release that has a plan or waits for one, and else nothing.
func (s *server) askBeforeReplacing(ctx context.Context, request schema.Release) (string, error) {
	if err := s.Service.Progress.Settle(ctx); err != nil {
		return "", err
	}
	releases, err := s.Service.Answers.Releases(ctx, request.Project)
	for _, r := range releases {
		switch {
		case r.Release != request.Release:
		case r.Stands && r.Approval != nil:
			return fmt.Sprintf("%s has a plan that was approved by %s. That stands until a new one is approved.", r.Release, report.Signed(r.Approval)), nil
		case r.Stands || r.State == api.Pending || r.State == api.Accepted:
			return fmt.Sprintf("%s was requested on %s UTC. A new request replaces its plan.", r.Release, r.Requested.Format("2006-01-02 15:04")), nil
		}
	}
	return "", err
}

// submit sends one event, and answers with its id once it is in the log.
func (s *server) submit(w http.ResponseWriter, r *http.Request, token *Token, eventType string, data any) error {
	e, err := event.Decode(event.JSON(event.New(source, event.NewID(), eventType, data)), nil)
	if err != nil {
		return mistake("%s.", sentence(strings.TrimPrefix(err.Error(), "data.")))
	}
	e.Sign(token.Name)
	if err := s.Service.Ingest.Submit(r.Context(), []event.Checked{e}); err != nil {
		return err
	}
	_ = s.Service.Progress.Settle(r.Context()) // it has been accepted, and will show when it arrives
	return respond(w, http.StatusAccepted, map[string]string{"id": e.ID})
}
