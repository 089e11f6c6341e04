package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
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
	// Base repeats the answer's request, as JSON for the script.
	Base  string
	Curve *curve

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
		v.Refresh = v.Answer.Failure == nil
		return render(w, http.StatusOK, "no-answer", v)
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
	request, warnings, err := s.readRequestForm(w, r)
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

func (s *server) renderAnswer(w http.ResponseWriter, r *http.Request, v *answerView) error {
	rec := v.Answer.Recommendation
	v.Report = report.New(rec, v.Answer.Suite)
	v.Stale = rec.Stale != nil && *rec.Stale
	v.Base = string(event.JSON(baseOf(v.Answer)))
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

// maskedChanges returns those of an answer's request. A page hands them on to the next request, and must not quote their diffs.
func maskedChanges(a answers.Answer) []schema.Change {
	changes := slices.Clone(a.Asked.Changes)
	mask := sync.OnceValue(func() match.Mask { return match.NewMask(match.WordsOf(a.Suite.Tests)) })
	for i := range changes {
		if diff := changes[i].Diff; diff != "" {
			changes[i].Diff = mask().Apply(patch.Read(diff), match.Share(len(changes)))
		}
	}
	return changes
}

func baseOf(a answers.Answer) schema.Release {
	m := a.Recommendation.Method
	base := schema.Release{Release: a.Recommendation.Release, Changes: maskedChanges(a), Tests: a.Asked.Tests, Without: a.Asked.Without, Touched: a.Asked.Touched}
	base.Settings = schema.Settings{
		Strategy:   m.Strategy,
		Embedder:   m.Embedder,
		MatchWith:  m.MatchWith,
		Options:    m.Options,
		Preprocess: m.Preprocess,
		Similarity: m.Similarity,
		Init:       m.Init,
		Repair:     &m.Repair,
		Seed:       &m.Seed,
		Rules:      m.Rules,
	}
	return base
}

// Testers is how many the answer is split for.
func (v *answerView) Testers() int { return max(1, *cmp.Or(v.Report.Method.Split, new(0))) }

// Duration is the answer's for tests that have none, or empty.
func (v *answerView) Duration() string {
	if seconds := v.Report.Method.DefaultSeconds; seconds != nil && *seconds > 0 {
		return suite.FormatSeconds(*seconds)
	}
	return ""
}
