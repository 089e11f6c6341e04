// Package tms connects test-management systems to Winnow: it sends what changed
// in one as events, and writes recommendations back as test runs.
package tms

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/httpclient"
)

// System is one project in a test-management system.
type System interface {
	// Cases lists every case. It fails rather than give part of them.
	Cases(ctx context.Context) ([]Case, error)
	// Results lists results. It may leave out those that progress says were read, and moves it on.
	Results(ctx context.Context, progress *Progress) ([]Result, error)
	// FindRun returns the run that carries a marker, or "".
	FindRun(ctx context.Context, marker string) (string, error)
	// CreateRun makes a run that carries the marker, with none but the given cases.
	CreateRun(ctx context.Context, name, marker string, cases []Case) (string, error)
	// FillRun sees to it that a run has the cases. It may be called any number of times.
	FillRun(ctx context.Context, run string, cases []Case) error
}

// Case is a test, and what the system needs to put it in a run.
type Case struct {
	suite.Test
	// Ref is the system's own id.
	Ref string
	// Unconfirmed cases cannot be run, and so are no candidates.
	Unconfirmed bool
}

// Result is a result as the system has it. Its Status is the system's own word.
type Result struct {
	suite.Result
	// ID names it in the system, and stays when it is edited or run again. Form, which may be empty,
	// tells such runs apart. Together they name its event, so neither may be written in another way.
	ID   string
	Form string
	// Group is its key in Progress.Finished, if it has one.
	Group string
}

// Progress is how far a system's results have been read. It is part of the state's file.
type Progress struct {
	// Finished has the groups, such as closed runs, that need not be read whole again.
	Finished map[string]bool `json:"finished"`
	// ReadAt is when they were last read.
	ReadAt time.Time `json:"results_read_at,omitzero"`
}

// Config says which project of which server to use.
type Config struct {
	URL, User, Password string
	// Project is a product's name in Kiwi, and a project's numeric id in TestRail and Jira.
	Project string
	// Suite is a suite's id in TestRail, and the id of the plan that runs belong to in Kiwi.
	Suite string
	// Fields has the system's own fields to read, beside the usual ones.
	Fields Fields
	// NeedsSections asks for each case's folder by its name, where that takes more calls.
	NeedsSections bool
}

// Systems maps each system's name to what opens it.
var Systems = map[string]func(Config) (System, error){"kiwi": newKiwi, "testrail": newTestRail, "xray": newXray}

// endpoint calls one server. Every address is built from base, and its clients follow
// no redirect to another origin, so credentials go nowhere else.
type endpoint struct {
	base        string
	read, write *http.Client
	authorize   func(*http.Request)
	secrets     *strings.Replacer
}

func newAPI(c Config, retried ...int) (*endpoint, error) {
	if _, err := httpclient.ParseURL(c.URL); err != nil {
		return nil, fmt.Errorf("--url %w", err)
	}
	return &endpoint{
		base: strings.TrimSuffix(c.URL, "/"), authorize: func(*http.Request) {}, secrets: strings.NewReplacer(c.Password, "[hidden]"),
		// A write that got no answer may have happened, so it is not repeated blindly.
		read: httpclient.Client(true, retried...), write: httpclient.Client(false),
	}, nil
}

type statusError struct {
	status  int
	message string
}

func (e *statusError) Error() string { return e.message }

// isRefusal reports whether a server turned a request down, so that nothing was done.
func isRefusal(err error) bool {
	var refusal *statusError
	return errors.As(err, &refusal) && refusal.status >= http.StatusBadRequest && refusal.status < http.StatusInternalServerError
}

// call gets path, or posts body to it, and reads the JSON that comes back.
func (a *endpoint) call(ctx context.Context, client *http.Client, path string, body, into any) error {
	method, payload := http.MethodGet, []byte(nil)
	if body != nil {
		method, payload = http.MethodPost, event.JSON(body)
	}
	request, err := http.NewRequestWithContext(ctx, method, a.base+path, bytes.NewReader(payload))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	a.authorize(request)
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(response.Body, 1<<30))
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", path, err)
	case response.StatusCode != http.StatusOK:
		return &statusError{response.StatusCode, fmt.Sprintf("%s answered %s: %.300s", path, response.Status, a.secrets.Replace(string(answer)))}
	}
	if err := json.Unmarshal(answer, into); err != nil {
		return fmt.Errorf("%s did not answer with the JSON that was expected: %w", path, err)
	}
	return nil
}

// refs returns the cases' own ids.
func refs[T ~string](cases []Case) []T {
	ids := make([]T, len(cases))
	for i, c := range cases {
		ids[i] = T(c.Ref)
	}
	return ids
}

// idsOf returns the cases' ids in Winnow.
func idsOf(cases []Case) []string {
	ids := make([]string, len(cases))
	for i, c := range cases {
		ids[i] = c.ID
	}
	return ids
}
