package web

import (
	"net/http"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
)

func (s *server) getTest(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[api.Test](w, "")(s.Service.Current.Test(r.Context(), r.PathValue("project"), r.PathValue("id")))
}

// testsPage lists the project's tests as they are now.
func (s *server) testsPage(w http.ResponseWriter, r *http.Request, token *Token) error {
	page := struct {
		frame
		Total int
		Tests []*suite.Test
		Pager pager
	}{frame: s.frame(r, token, "Tests")}
	if _, err := s.Service.Projects.Counts(r.Context(), page.Project); err != nil {
		return err
	}
	current, err := s.Service.Current.Project(r.Context(), page.Project)
	if err != nil {
		return err
	}
	page.Total = len(current.Tests)
	wanted := newSearch(current.Tests, page.Query("q"))
	for i := range current.Tests {
		if wanted.findsTest(&current.Tests[i], "") {
			page.Tests = append(page.Tests, &current.Tests[i])
		}
	}
	page.Tests, page.Pager = paged(page.frame, page.Tests)
	return render(w, http.StatusOK, "tests-page", page)
}

func (s *server) testPage(w http.ResponseWriter, r *http.Request, token *Token) (err error) {
	page := struct {
		frame
		Test    api.Test
		Results []api.TestResult
		Pager   pager
	}{frame: s.frame(r, token, r.PathValue("id"))}
	if page.Test, err = s.Service.Current.Test(r.Context(), page.Project, page.Title); err != nil {
		return err
	}
	page.Results, page.Pager = paged(page.frame, page.Test.Results)
	return render(w, http.StatusOK, "test", page)
}
