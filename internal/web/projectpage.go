package web

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// projectView is a project's home.
type projectView struct {
	frame
	store.Counts
	Draft           answers.Answer
	Headline        string
	Stale, Drafting bool
	Lines           []lineView
	Releases        []api.ReleaseSummary
	Pager           pager
	Upload          *uploadAccount
	Models          []api.Model
	Learning        bool
	Commonest       api.Vocabulary
}

// IsPending reports whether the page will soon have more to say.
func (v *projectView) IsPending() bool {
	return v.Behind > 0 || v.Stale || v.Drafting || v.Learning || slices.ContainsFunc(v.Lines, func(l lineView) bool { return l.IsPending })
}

func (s *server) projectPage(w http.ResponseWriter, r *http.Request, token *Token) (err error) {
	ctx := r.Context()
	v := &projectView{frame: s.frame(r, token, r.PathValue("project"))}
	if v.Counts, err = s.Service.Projects.Counts(ctx, v.Project); err != nil {
		return err
	}
	for _, add := range []func(context.Context, *projectView) error{s.addDraft, s.addReleases, s.addModels} {
		if err := add(ctx, v); err != nil {
			return err
		}
	}
	if err := s.Service.Projects.LastUpload(ctx, v.Project, &v.Upload); err != nil {
		return err
	}
	return render(w, http.StatusOK, "project", v)
}

func (s *server) addDraft(ctx context.Context, v *projectView) (err error) {
	v.Draft, err = s.Service.Answers.Answer(ctx, answers.Ref{Project: v.Project}, false)
	if errors.Is(err, store.ErrNotFound) { // a project may have none
		return nil
	}
	v.Drafting = v.Draft.Recommendation == nil && v.Draft.Failure == nil
	if rec := v.Draft.Recommendation; rec != nil {
		v.Headline = report.New(rec, nil).Headline()
		v.Stale = *rec.Stale
	}
	return err
}

func (s *server) addReleases(ctx context.Context, v *projectView) error {
	releases, err := s.Service.Answers.Releases(ctx, v.Project)
	if err != nil {
		return err
	}
	v.Releases, v.Pager = paged(v.frame, releases)
	v.Lines = latestOfLines(releases)
	s.followLines(ctx, v)
	return nil
}

func (s *server) addModels(ctx context.Context, v *projectView) (err error) {
	const commonest = 20
	if v.Models, err = s.Service.Models.List(ctx, v.Project); err != nil {
		return err
	}
	v.Learning = slices.ContainsFunc(v.Models, func(m api.Model) bool { return m.Stale && m.Error == "" })
	v.Commonest, err = s.Service.Projects.Vocabulary(ctx, v.Project, "", 0, commonest)
	return err
}

// postDeletion deletes a project whose name the user has typed.
func (s *server) postDeletion(w http.ResponseWriter, r *http.Request, token *Token) error {
	var form struct {
		Name string `json:"name"`
	}
	if err := s.readForm(w, r, &form); err != nil {
		return err
	}
	project := r.PathValue("project")
	if strings.TrimSpace(form.Name) != strings.TrimSpace(project) {
		return mistake("Nothing was deleted. To delete the project, type its name: %s", project)
	}
	return s.submit(w, r, token, schema.ProjectDeleted, event.ProjectDeletion{Project: project})
}
