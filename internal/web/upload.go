package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/sealed"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Limits on an upload, which is held in memory whole. Short rows take far more there than in the file.
const (
	maxUploadLines = 500_000
	maxUploadItems = 50_000
	maxUploadText  = 4 * MaxBody
)

// uploadAccount says what was made of an upload. Notes are all that a program needs to show.
type uploadAccount struct {
	Notes    []string           `json:"notes"`
	Name     string             `json:"name"`
	Summary  string             `json:"summary"`
	Warnings []string           `json:"warnings,omitempty"`
	Files    []document.Account `json:"files"`
	Sheets   []string           `json:"sheets,omitempty"`
	Plan     uploadPlan         `json:"plan"`
	// Results is nil if the file has none.
	Results *uploadResults `json:"results,omitempty"`
	// NewProject is the name of the project, if the upload is what makes it.
	NewProject string `json:"new_project,omitempty"`
	// Refusal says why it is applied only with force, or is empty.
	Refusal string `json:"refusal,omitempty"`
	// Checked stands for the plan. An upload that gives it is applied only if its plan is still the same.
	Checked string `json:"checked"`
	// Applied is nil if the file was only tried.
	Applied *schema.Signature `json:"applied,omitempty"`
}

// upload reads an export, and submits it as the events of one import unless it is only to be tried.
func (s *server) upload(w http.ResponseWriter, r *http.Request, token *Token) error {
	if err := needBytes(r); err != nil {
		return err
	}
	for _, name := range []string{"try", "replace", "force", "overwrite", "results"} {
		if !slices.Contains([]string{"", "false", "true"}, r.URL.Query().Get(name)) {
			return refuse(http.StatusBadRequest, "%s: must be true or false", name)
		}
	}
	return s.withBody(w, r, func(body []byte) error {
		account := &uploadAccount{Name: cmp.Or(r.URL.Query().Get("name"), "the file")}
		read, err := s.readUpload(r, body, account)
		if err != nil && isForPage(r) {
			return renderTrial(w, r, account, err)
		} else if err != nil {
			return err
		}
		// One at a time, so that none comes between the check of another and its events.
		return withRoom(r.Context(), s.uploading, 1, func() error { return s.takeUpload(w, r, read, account, token) })
	})
}

func (s *server) takeUpload(w http.ResponseWriter, r *http.Request, read *sealed.Suite, account *uploadAccount, token *Token) error {
	changes, err := s.tryUpload(r, read, account)
	switch {
	case isForPage(r):
		return renderTrial(w, r, account, err)
	case err != nil:
		return err
	case isSet(r, "try"):
		return respond(w, http.StatusOK, account)
	}
	if err := account.checkConsent(r); err != nil {
		return err
	}
	if err := s.applyUpload(r, changes, account, token); err != nil {
		return err
	}
	return respond(w, http.StatusAccepted, account)
}

func isForPage(r *http.Request) bool { return isSet(r, "try") && r.Header.Get("Accept") == "text/html" }

func isSet(r *http.Request, name string) bool { return r.URL.Query().Get(name) == "true" }

// checkConsent refuses an upload that would do other than its sender has agreed to.
func (a *uploadAccount) checkConsent(r *http.Request) error {
	checked := r.URL.Query().Get("checked")
	switch {
	case checked != "" && checked != a.Checked:
		return refuse(http.StatusConflict, "Nothing was applied, since the project has changed after the check. It would now be: %s.", a.Plan.Summary())
	case a.Refusal != "" && !isSet(r, "force"):
		return refuse(http.StatusConflict, "nothing was applied, since %s; add force=true if that is right", a.Refusal)
	}
	return nil
}

func (s *server) tryUpload(r *http.Request, read *sealed.Suite, account *uploadAccount) (event.Update, error) {
	changes := read.Changes
	changes.Overwrite = isSet(r, "overwrite")
	changes.Replace = isSet(r, "replace")
	if changes.Replace && (len(changes.Tests) == 0 || read.Partial) {
		return changes, refuse(http.StatusBadRequest, "the file has no tests, or only one page of them, so it cannot replace the project's tests")
	}
	account.Summary = "The upload " + read.Summary + "."
	account.Files = read.Files
	account.Warnings = read.Warnings
	if err := s.weighUpload(r.Context(), r.PathValue("project"), &changes, account); err != nil {
		return changes, err
	}
	account.Warnings = append(account.Warnings, s.repeatNotes(r.Context(), r.PathValue("project"), changes.Results)...)
	account.Results = s.countResults(r.Context(), r.PathValue("project"), &changes)
	account.Notes = append([]string{account.Summary}, account.Warnings...)
	return changes, nil
}

// weighUpload completes the changes from what the project has, and notes in the account what they would do to it.
func (s *server) weighUpload(ctx context.Context, project string, changes *event.Update, account *uploadAccount) error {
	outline, err := s.Service.Current.Inventory(ctx, project)
	if err != nil {
		return err
	}
	if _, err := s.Service.Projects.Counts(ctx, project); errors.Is(err, store.ErrNotFound) {
		account.NewProject = project
	}
	account.Warnings = append(account.Warnings, outline.Complete(changes)...)
	account.Refusal = outline.Losses(changes).Refusal()

	current, err := s.Service.Current.Project(ctx, project)
	isTooLarge := errors.Is(err, event.ErrTooLarge)
	if isTooLarge { // a smaller file may be what mends that
		account.Warnings = append(account.Warnings, "the project is too large to compare the file with, so the tests that both have are counted as changed")
		current = &ledger.Project{}
		for _, t := range outline.Tests {
			current.Tests = append(current.Tests, suite.Test{ID: t.ID})
		}
	} else if err != nil {
		return err
	}
	account.Plan, account.Checked = planUpload(current.Tests, changes)
	account.Plan.Unrelated = account.Plan.Unrelated && !isTooLarge
	if account.Plan.Unrelated {
		account.Warnings = append(account.Warnings, "the file has next to no test in common with the project, so it may be meant for another")
	}
	if unmet := unmetDependencies(current.Tests, changes); len(unmet) > 0 {
		account.Warnings = append(account.Warnings, "releases will fail while tests depend on ones that the project lacks: "+suite.Join(unmet))
	}
	return nil
}

func (s *server) applyUpload(r *http.Request, changes event.Update, account *uploadAccount, token *Token) error {
	project := r.PathValue("project")
	effect, err := s.Service.Imports.Submit(r.Context(), source, project, changes)
	var late []string
	switch {
	case errors.Is(err, ingest.ErrArriving):
		late = []string{"Kafka has it, but has not brought it back yet, so it is not known whether all of it took effect."}
	case err != nil:
		return err
	default:
		late = s.strayNotes(r.Context(), project, changes.Results)
	}
	lost := effect.Err(`to make the file win, upload it again with "Make the file win" (overwrite=true).`)
	if lost != nil {
		late = append(late, lost.Error())
	}
	account.Warnings = append(account.Warnings, late...)
	account.Notes = append(account.Notes, late...)
	account.Applied = &schema.Signature{TokenName: token.Name, Time: time.Now().UTC().Format(time.RFC3339)}
	if err := s.Service.Projects.SaveUpload(r.Context(), project, account); err != nil {
		s.Log.Warn("the account of an upload was not kept", "project", project, "error", err)
	}
	if lost != nil {
		return refuse(http.StatusConflict, "%v", lost)
	}
	return nil
}

// renderTrial also shows a file that cannot be read, since another choice of sheets may mend that.
func renderTrial(w http.ResponseWriter, r *http.Request, account *uploadAccount, err error) error {
	var problem *refusal
	if err != nil && !errors.As(err, &problem) {
		return err
	}
	return render(w, http.StatusOK, "trial", struct {
		*uploadAccount
		Problem error
		Chosen  map[string]bool
	}{account, err, suite.Set(r.URL.Query()["sheet"])})
}

// Headers returns the headers of all the columns that were found.
func (a *uploadAccount) Headers() (headers []string) {
	for _, file := range a.Files {
		headers = append(headers, file.Ignored...)
		for _, used := range file.Used {
			headers = append(headers, used...)
		}
	}
	slices.Sort(headers)
	return slices.Compact(headers)
}
