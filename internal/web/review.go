package web

import (
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/review"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/schema"
)

// reviewOf makes one review at a time, since each reads a whole suite.
func (s *server) reviewOf(r *http.Request) (made report.Review, err error) {
	project := r.PathValue("project")
	in, err := s.Service.Current.ToReview(r.Context(), project)
	if err != nil {
		return made, err
	}
	err = withRoom(r.Context(), s.reviewing, 1, func() error {
		made = report.NewReview(review.Of(in), &in.Suite)
		made.Project = project
		return nil
	})
	return made, err
}

func (s *server) getReview(w http.ResponseWriter, r *http.Request, _ *Token) error {
	format, err := recordFormatOf(r)
	if err != nil {
		return err
	}
	made, err := s.reviewOf(r)
	if err != nil {
		return err
	}
	return download(w, made.Name(), format, func(w io.Writer) error { return made.Write(w, format) })
}

// reviewView is the page of a project's review. Only the open tab's rows are filled.
type reviewView struct {
	frame
	Review report.Review
	lists
	Findings  []schema.Finding
	Folders   []schema.Folder
	Dismissed []schema.Finding
}

func (s *server) reviewPage(w http.ResponseWriter, r *http.Request, token *Token) error {
	made, err := s.reviewOf(r)
	if err != nil {
		return err
	}
	v := &reviewView{frame: s.frame(r, token, "Review of the suite"), Review: made}
	kinds := made.Lists()
	v.Tab = v.Query("tab")
	isGone := slices.Contains(schema.FindingKinds, v.Tab) && !slices.ContainsFunc(kinds, func(l report.FindingList) bool { return l.Kind == v.Tab })
	if (v.Tab == "" || isGone) && len(kinds) > 0 {
		v.Tab = kinds[0].Kind
	}
	for _, list := range kinds {
		v.Findings = append(v.Findings, addTab(v.frame, &v.lists, list.Kind, list.Name, list.Findings)...)
	}
	v.Folders = addTab(v.frame, &v.lists, "folders", "By folder", made.Folders)
	v.Dismissed = addTab(v.frame, &v.lists, "dismissed", "Dismissed", made.Dismissed)
	return render(w, http.StatusOK, "review", v)
}

// dismissalForm is what the page of a review sends to dismiss a finding, or to bring it back.
type dismissalForm struct {
	Finding string `json:"finding"`
	Undo    bool   `json:"undo"`
	By      string `json:"by"`
	Note    string `json:"note"`
}

func (s *server) postDismissal(w http.ResponseWriter, r *http.Request, token *Token) error {
	var form dismissalForm
	if err := s.readForm(w, r, &form); err != nil {
		return err
	}
	project := r.PathValue("project")
	if _, err := s.Service.Projects.Counts(r.Context(), project); err != nil { // an event would make the project
		return err
	}
	dismissal := schema.Dismissal{Project: project, Finding: form.Finding, Undo: form.Undo, By: strings.TrimSpace(form.By), Note: form.Note}
	return s.submit(w, r, token, schema.FindingDismissed, dismissal)
}
