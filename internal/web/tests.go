package web

import (
	"net/http"

	"github.com/winnow/winnow/internal/web/api"
)

func (s *server) getTest(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[api.Test](w, "")(s.Service.Current.Test(r.Context(), r.PathValue("project"), r.PathValue("id")))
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
