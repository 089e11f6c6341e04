package web

import (
	"bytes"
	"embed"
	"html/template"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/store"
)

//go:embed pages
var pageFiles embed.FS

var templates = template.Must(template.Must(template.New("").Funcs(report.Functions).Parse(report.Parts)).Funcs(template.FuncMap{
	"segment": url.PathEscape, "rules": report.RulesInWords, "count": suite.Count, "words": words, "sentence": sentence,
}).ParseFS(pageFiles, "pages/*.html"))

// words lists the first few, with no "and" that could be taken for one of them.
func words(all []string) string {
	const most = 8
	if len(all) > most {
		return strings.Join(all[:most], " ") + " (+" + strconv.Itoa(len(all)-most) + ")"
	}
	return strings.Join(all, " ")
}

func (s *server) addPages(routes map[string]route) {
	routes["GET /{$}"] = route{toRead, s.homePage}
	routes["GET /projects/{project}"] = route{toRead, s.projectPage}
	routes["POST /projects/{project}/delete"] = route{toWrite, s.postDeletion}
	routes["GET /projects/{project}/tests"] = route{toRead, s.testsPage}
	routes["GET /projects/{project}/replay"] = route{toRead, s.replayPage}
	routes["GET /projects/{rest...}"] = route{toRead, otherPage}
	routes["GET /projects/{project}/draft"] = route{toRead, s.answerPage}
	routes["GET /projects/{project}/releases/{release}"] = route{toRead, s.answerPage}
	routes["POST /projects/{project}/upload"] = route{toWrite, s.upload}
	routes["POST /projects/{project}/preview"] = route{toRead, s.previewPage}
	routes["POST /projects/{project}/request"] = route{toWrite, s.postRequest}
	routes["POST /projects/{project}/releases/{release}/approve"] = route{toWrite, s.postApproval}
	routes["GET /projects/{project}/releases/{release}/progress"] = route{toRead, s.progressPage}
	routes["POST /projects/{project}/releases/{release}/waive"] = route{toWrite, s.postWaiver}
	routes["POST /projects/{project}/releases/{release}/withdraw"] = route{toWrite, s.postWithdrawal}
	routes["GET /projects/{project}/tests/{id}"] = route{toRead, s.testPage}
	routes["GET /projects/{project}/review"] = route{toRead, s.reviewPage}
	routes["POST /projects/{project}/review/dismiss"] = route{toWrite, s.postDismissal}
	routes["POST /session"] = route{nothing, s.signIn}
	routes["GET /style.css"] = route{nothing, func(w http.ResponseWriter, _ *http.Request, _ *Token) error {
		w.Header().Set("Content-Type", "text/css; charset=utf-8")
		_, err := w.Write([]byte(report.Style))
		return err
	}}
	scripts, _ := fs.Glob(pageFiles, "pages/*.js") // the pattern is sound
	for _, file := range append(scripts, "pages/icon.svg") {
		routes["GET /"+path.Base(file)] = route{nothing, func(w http.ResponseWriter, r *http.Request, _ *Token) error {
			http.ServeFileFS(w, r, pageFiles, file)
			return nil
		}}
	}
}

// otherPage forgives a slash at the end of an address.
func otherPage(w http.ResponseWriter, r *http.Request, _ *Token) error {
	address := r.URL.EscapedPath()
	switch trimmed := strings.TrimRight(address, "/"); trimmed {
	case address:
		return refuse(http.StatusNotFound, "there is no page at this address")
	case "/projects":
		http.Redirect(w, r, "/", http.StatusFound)
	default:
		http.Redirect(w, r, strings.TrimSuffix(trimmed+"?"+r.URL.RawQuery, "?"), http.StatusFound) //nolint:gosec // it starts with /projects/
	}
	return nil
}

// frame is what every page has.
type frame struct {
	Title, Project     string
	CanWrite, SignedIn bool
	query              url.Values
}

func (s *server) frame(r *http.Request, token *Token, title string) frame {
	return frame{Title: title, Project: r.PathValue("project"), CanWrite: !token.ReadOnly, SignedIn: len(s.Tokens) > 0, query: r.URL.Query()}
}

// Query returns a parameter of the page's address.
func (f frame) Query(name string) string { return f.query.Get(name) }

// Link returns the address of the same page with other parameters, given in pairs.
func (f frame) Link(pairs ...string) string {
	query := url.Values{}
	for _, name := range []string{"request", "tab", "q", "with", "with_request"} {
		pairs = append([]string{name, f.Query(name)}, pairs...)
	}
	for i := 0; i < len(pairs); i += 2 {
		if query.Set(pairs[i], pairs[i+1]); pairs[i+1] == "" {
			query.Del(pairs[i])
		}
	}
	return "?" + query.Encode()
}

// pager says which part of a list a page shows.
type pager struct {
	First, Last, Total int
	Previous, Next     string
}

const pageSize = 50

func paged[T any](f frame, items []T) ([]T, pager) {
	n, _ := strconv.Atoi(f.Query("page"))
	n = min(max(n, 1), max(1, (len(items)+pageSize-1)/pageSize))
	p := pager{First: (n-1)*pageSize + 1, Last: min(n*pageSize, len(items)), Total: len(items)}
	if n > 1 {
		p.Previous = f.Link("page", strconv.Itoa(n-1))
	}
	if p.Last < p.Total {
		p.Next = f.Link("page", strconv.Itoa(n+1))
	}
	return items[p.First-1 : p.Last], p
}

func render(w http.ResponseWriter, status int, name string, data any) error {
	var page bytes.Buffer
	if err := templates.ExecuteTemplate(&page, name, data); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = page.WriteTo(w) // the browser may have gone
	return nil
}

func (s *server) failPage(w http.ResponseWriter, f *refusal) {
	name, title := "error", http.StatusText(f.status)
	if f.status == http.StatusUnauthorized {
		name, title = "sign-in", "Sign in"
	}
	if err := render(w, f.status, name, struct {
		frame
		Message string
	}{frame{Title: title, SignedIn: len(s.Tokens) > 0 && name == "error"}, f.message}); err != nil {
		s.Log.Error("rendering a page", "error", err)
	}
}

func (s *server) homePage(w http.ResponseWriter, r *http.Request, token *Token) error {
	type project struct {
		Name string
		store.Counts
	}
	page := struct {
		frame
		Projects []project
		Pager    pager
	}{frame: s.frame(r, token, "Projects")}
	names, err := s.projects(r.Context(), token)
	if err != nil {
		return err
	}
	names, page.Pager = paged(page.frame, names)
	for _, name := range names {
		counts, err := s.Service.Projects.Counts(r.Context(), name)
		if err != nil {
			return err
		}
		page.Projects = append(page.Projects, project{name, counts})
	}
	return render(w, http.StatusOK, "home", page)
}

// signIn keeps a token in a cookie that scripts and other sites cannot use. An empty one signs out.
// Anyone may call it, so it takes none of the room that bodies share.
func (s *server) signIn(w http.ResponseWriter, r *http.Request, _ *Token) error {
	const most = 4 << 10 // what a cookie holds
	if err := needBytes(r); err != nil {
		return err
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, most))
	if err != nil {
		return refuse(http.StatusBadRequest, "the body must be a token of at most %d bytes", most)
	}
	secret := strings.TrimSpace(string(body))
	// Lax, so that a link to a release from another site finds the user signed in. No GET changes anything.
	c := &http.Cookie{ //nolint:gosec // Secure follows the connection, since loopback has no TLS
		Name: cookie, Value: url.QueryEscape(secret), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: r.TLS != nil || strings.HasPrefix(r.Header.Get("Origin"), "https:"),
	}
	if len(body) == 0 {
		c.MaxAge = -1
	} else if s.find(secret) == nil {
		return refuse(http.StatusUnauthorized, "That token is not known.")
	}
	http.SetCookie(w, c)
	return respond(w, http.StatusOK, ok)
}

// needBytes asks for a content type that a form on another site cannot send.
func needBytes(r *http.Request) error {
	if r.Header.Get("Content-Type") != "application/octet-stream" {
		return refuse(http.StatusUnsupportedMediaType, "Content-Type must be application/octet-stream")
	}
	return nil
}
