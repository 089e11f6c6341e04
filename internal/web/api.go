package web

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// answer responds with what a query of the service returned.
func answer[T any](w http.ResponseWriter, name string) func(T, error) error {
	return func(value T, err error) error {
		if err != nil {
			return err
		} else if name == "" {
			return respond(w, http.StatusOK, value)
		}
		return respond(w, http.StatusOK, map[string]T{name: value})
	}
}

func (s *server) projects(ctx context.Context, token *Token) ([]string, error) {
	names, err := s.Service.Projects.Names(ctx)
	return slices.DeleteFunc(names, func(name string) bool { return !token.reaches(name) }), err
}

func (s *server) getProjects(w http.ResponseWriter, r *http.Request, token *Token) error {
	return answer[[]string](w, "projects")(s.projects(r.Context(), token))
}

func (s *server) getProject(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "")(s.Service.Projects.Counts(r.Context(), r.PathValue("project")))
}

func (s *server) getTests(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[[]string](w, "tests")(s.Service.Projects.TestIDs(r.Context(), r.PathValue("project")))
}

func (s *server) getWords(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[[]string](w, "words")(s.Service.Current.Words(r.Context(), r.PathValue("project")))
}

func (s *server) getDefaults(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "")(s.Service.Current.Defaults(r.Context(), r.PathValue("project")))
}

func (s *server) getLimits(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "")(s.Service.Ingest.Limits(r.Context(), r.PathValue("project")))
}

func (s *server) getImport(w http.ResponseWriter, r *http.Request, _ *Token) error {
	effect, err := s.Service.Imports.Effect(r.Context(), r.PathValue("project"), r.PathValue("import"))
	if errors.Is(err, ingest.ErrArriving) {
		return respondPending(w, "the rest of the import")
	}
	return answer[any](w, "")(effect, err)
}

func respondPending(w http.ResponseWriter, waitingFor string) error {
	return respond(w, http.StatusAccepted, map[string]string{"status": "pending", "waiting_for": waitingFor})
}

func (s *server) getReleases(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "releases")(s.Service.Answers.Releases(r.Context(), r.PathValue("project")))
}

func (s *server) getVerdict(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "")(s.Service.Verifier.Verify(r.Context(), refOf(r)))
}

func refOf(r *http.Request) answers.Ref {
	return answers.Ref{Project: r.PathValue("project"), Release: r.PathValue("release"), Request: r.URL.Query().Get("request")}
}

var contentTypes = map[string]string{
	"json": "application/json", "csv": "text/csv; charset=utf-8", "html": "text/html; charset=utf-8",
	"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// form is how a caller wants an answer written.
type form struct {
	format  string
	explain bool
}

func formOf(r *http.Request) (form, error) {
	query := r.URL.Query()
	f := form{format: cmp.Or(query.Get("format"), "json"), explain: slices.Contains([]string{"true", "1"}, query.Get("explain"))}
	if !slices.Contains(report.Formats, f.format) {
		return f, refuse(http.StatusBadRequest, "format: must be one of %s", strings.Join(report.Formats, ", "))
	}
	return f, nil
}

// recordFormatOf returns the format in which a caller wants a release's progress, or a review.
func recordFormatOf(r *http.Request) (string, error) {
	format := cmp.Or(r.URL.Query().Get("format"), "json")
	if !slices.Contains(report.RecordFormats, format) {
		return "", refuse(http.StatusBadRequest, "format: must be one of %s", strings.Join(report.RecordFormats, ", "))
	}
	return format, nil
}

func (f form) needsSuite() bool { return report.NeedsSuite(f.format, f.explain) }

func (s *server) getAnswer(w http.ResponseWriter, r *http.Request, _ *Token) error {
	f, err := formOf(r)
	if err != nil {
		return err
	}
	a, err := s.Service.Answers.Answer(r.Context(), refOf(r), f.needsSuite())
	if err != nil {
		return err
	}
	return f.respond(w, a)
}

func (f form) respond(w http.ResponseWriter, a answers.Answer) error {
	format := f.format
	switch {
	case a.Failure != nil:
		return respond(w, http.StatusUnprocessableEntity, a.Failure)
	case a.Recommendation == nil:
		return respondPending(w, a.Waiting)
	}
	written := report.New(a.Recommendation, a.Suite)
	warning, err := written.Check(format)
	if err != nil {
		failure := schema.Failure{Project: written.Project, Release: written.Release, Code: schema.CodeInvalidRequest, Error: err.Error()}
		return respond(w, http.StatusUnprocessableEntity, failure)
	}
	if warning != "" {
		w.Header().Set(api.WarningHeader, url.PathEscape(fmt.Sprintf("%.1000s", warning)))
	}
	return download(w, written.Name(), format, func(w io.Writer) error { return written.Write(w, format, f.explain) })
}

// download responds with a report in one of its formats.
func download(w http.ResponseWriter, name, format string, write func(io.Writer) error) error {
	w.Header().Set("Content-Type", cmp.Or(contentTypes[format], "text/plain; charset=utf-8"))
	if format != "json" && contentTypes[format] != "" {
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + "." + format}))
	}
	out := bufio.NewWriter(w)
	if err := errors.Join(write(out), out.Flush()); err != nil {
		panic(http.ErrAbortHandler) // so that half a report does not pass for a whole one
	}
	return nil
}

// explained returns the report of a release's last good answer, or of the request that is named.
func (s *server) explained(ctx context.Context, ref answers.Ref) (*report.Report, error) {
	ref.Good = true
	a, err := s.Service.Answers.Answer(ctx, ref, true)
	if err != nil {
		return nil, err
	} else if a.Recommendation == nil {
		return nil, refuse(http.StatusConflict, "%s has no recommendation", cmp.Or(ref.Release, "the draft"))
	}
	return report.New(a.Recommendation, a.Suite), nil
}

// otherOf returns the report that ?with= and ?with_request= name.
func (s *server) otherOf(ctx context.Context, project string, query url.Values) (*report.Report, error) {
	if query.Get("with") == "" {
		return nil, refuse(http.StatusBadRequest, "with: must name the release to compare with")
	}
	return s.explained(ctx, answers.Ref{Project: project, Release: query.Get("with"), Request: query.Get("with_request")})
}

func (s *server) getComparison(w http.ResponseWriter, r *http.Request, _ *Token) error {
	from, err := s.otherOf(r.Context(), r.PathValue("project"), r.URL.Query())
	if err != nil {
		return err
	}
	to, err := s.explained(r.Context(), refOf(r))
	if err != nil {
		return err
	}
	return respond(w, http.StatusOK, report.Compare(from, to))
}
