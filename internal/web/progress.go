package web

import (
	"cmp"
	"io"
	"net/http"
	"strings"

	"github.com/winnow/winnow/internal/history/progress"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/schema"
)

func (s *server) progressOf(r *http.Request) (report.Progress, error) {
	found, err := s.Service.Testing.Of(r.Context(), r.PathValue("project"), r.PathValue("release"))
	return report.Progress{Progress: found}, err
}

func (s *server) getProgress(w http.ResponseWriter, r *http.Request, _ *Token) error {
	format, err := recordFormatOf(r)
	if err != nil {
		return err
	}
	record, err := s.progressOf(r)
	if err != nil {
		return err
	}
	return download(w, record.Name(), format, func(w io.Writer) error { return record.Write(w, format) })
}

// progressView is the page that says how far a release is. Only the open tab's rows are filled.
type progressView struct {
	frame
	Record report.Progress
	lists
	Tests   []schema.TestProgress
	States  []schema.RequirementProgress
	Defects []schema.Defect
}

func (s *server) progressPage(w http.ResponseWriter, r *http.Request, token *Token) error {
	record, err := s.progressOf(r)
	if err != nil {
		return err
	}
	v := &progressView{frame: s.frame(r, token, "Progress of "+record.Release), Record: record}
	v.Tab = cmp.Or(v.Query("tab"), "tests")
	v.Tests = addTab(v.frame, &v.lists, "tests", "Tests", record.Rows())
	v.States = append(
		addTab(v.frame, &v.lists, "requirements", "Requirements", record.ByState(record.Requirements)),
		addTab(v.frame, &v.lists, "changes", "Changes", record.ByState(record.Changes))...,
	)
	v.Defects = addTab(v.frame, &v.lists, "defects", "Defects", record.Defects)
	return render(w, http.StatusOK, "progress", v)
}

// decisionForm is what the page of a release's progress sends to waive a test, or to withdraw the release.
type decisionForm struct {
	Test string `json:"test"`
	By   string `json:"by"`
	Note string `json:"note"`
}

func (s *server) postWaiver(w http.ResponseWriter, r *http.Request, token *Token) error {
	var form decisionForm
	if err := s.readForm(w, r, &form); err != nil {
		return err
	}
	record, err := s.progressOf(r)
	if err != nil {
		return err
	}
	test := strings.TrimSpace(form.Test)
	if err := progress.CheckWaiver(record.Progress, test); err != nil {
		return mistake("%v.", err)
	}
	waiver := schema.Waiver{Project: record.Project, Release: record.Release, Test: test, By: strings.TrimSpace(form.By), Note: form.Note}
	return s.submit(w, r, token, schema.TestWaived, waiver)
}

func (s *server) postWithdrawal(w http.ResponseWriter, r *http.Request, token *Token) error {
	var form decisionForm
	if err := s.readForm(w, r, &form); err != nil {
		return err
	}
	ref := refOf(r)
	if _, err := s.Service.Answers.Answer(r.Context(), ref, false); err != nil {
		return err
	}
	withdrawal := schema.Withdrawal{Project: ref.Project, Release: ref.Release, By: strings.TrimSpace(form.By), Note: form.Note}
	return s.submit(w, r, token, schema.ReleaseWithdrawn, withdrawal)
}
