package web

import (
	"net/http"
	"net/url"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/schema"
)

// answerView is the page of a release, a draft or a preview.
type answerView struct {
	frame
	Answer answers.Answer
	Report *report.Report
	Stale  bool
	// IsPreview is true of the answer to what the user has typed.
	IsPreview bool
	// Download is the API's address of the answer, ready for a format.
	Download string
	Form     formView
	Curve    *curve

	lists
	comparison
	Pair *pair
}

func (s *server) answerPage(w http.ResponseWriter, r *http.Request, token *Token) (err error) {
	ref := refOf(r)
	v := &answerView{frame: s.frame(r, token, "Draft")}
	if ref.Release != "" {
		v.Title = "Release " + ref.Release
	}
	if v.Answer, err = s.Service.Answers.Answer(r.Context(), ref, true); err != nil {
		return err
	}
	rec := v.Answer.Recommendation
	if rec == nil {
		return s.renderNoAnswer(w, r, v)
	}
	if rec.Request != nil { // links and downloads lead to what the page shows, even once a newer request has an answer
		v.query.Set("request", rec.Request.ID)
	}
	v.Download = "/v1" + r.URL.EscapedPath() + "?request=" + url.QueryEscape(v.Query("request")) + "&format="
	return s.renderAnswer(w, r, v)
}

// previewPage gives the answer to a form: as a page, or in the format that is asked for.
func (s *server) previewPage(w http.ResponseWriter, r *http.Request, token *Token) error {
	f, err := formOf(r)
	if err != nil {
		return err
	}
	request, warnings, err := s.readRequestForm(w, r, &requestForm{})
	if err != nil {
		return err
	}
	takeAsLongAsNeeded(w)
	v := &answerView{frame: s.frame(r, token, "Preview"), IsPreview: true, Download: "?format="}
	if v.Answer, err = s.Service.Previews.Preview(r.Context(), v.Project, request, true); err != nil {
		return err
	}
	if v.Answer.Failure != nil {
		return mistake("%s.", sentence(v.Answer.Failure.Error))
	}
	rec := v.Answer.Recommendation
	rec.Warnings = append(rec.Warnings, warnings...)
	if r.URL.Query().Has("format") {
		return f.respond(w, v.Answer)
	}
	return s.renderAnswer(w, r, v)
}

// renderNoAnswer shows a request that waits or has failed. Where other settings may mend the failure, it has the form.
func (s *server) renderNoAnswer(w http.ResponseWriter, r *http.Request, v *answerView) error {
	if failure := v.Answer.Failure; failure != nil && failure.Code == schema.CodeInvalidRequest {
		defaults, err := s.Service.Current.Defaults(r.Context(), v.Project)
		if err != nil {
			return err
		}
		if err := s.fillForm(r.Context(), v, schema.Release{Release: r.PathValue("release"), Settings: defaults.Settings}); err != nil {
			return err
		}
	}
	return render(w, http.StatusOK, "no-answer", v)
}

func (s *server) renderAnswer(w http.ResponseWriter, r *http.Request, v *answerView) error {
	rec := v.Answer.Recommendation
	v.Report = report.New(rec, v.Answer.Suite)
	v.Stale = rec.Stale != nil && *rec.Stale
	if !v.IsPreview { // the page keeps the form that it has
		if err := s.fillForm(r.Context(), v, baseOf(v.Answer)); err != nil {
			return err
		}
	}
	v.Curve = curveOf(rec)
	v.fillLists()
	if id := v.Query("test"); id != "" {
		v.Pair = pairOf(v.Report, id)
		if v.Pair == nil && !v.IsPreview { // in a preview it may have just been pinned
			return refuse(http.StatusNotFound, "no test %q was skipped here", id)
		}
	}
	if v.Tab == "compare" {
		if err := s.fillComparison(r.Context(), v); err != nil {
			return err
		}
	}
	return render(w, http.StatusOK, "answer", v)
}
