package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Token is a secret, and what it allows.
type Token struct {
	digest   [sha256.Size]byte
	ReadOnly bool
	// Projects is nil for a token that reaches all of them.
	Projects []string
	// Name is recorded with what the token requests and approves. It may be empty.
	Name string
}

// ParseToken reads SECRET, or SECRET;read;project=A;project=B;name=N. Its errors never quote the text.
func ParseToken(text string) (Token, error) {
	parts := strings.Split(strings.TrimSpace(text), ";")
	t := Token{digest: sha256.Sum256([]byte(parts[0]))}
	if parts[0] == "" {
		return t, errors.New("a token's secret is empty")
	}
	for _, part := range parts[1:] {
		switch key, value, _ := strings.Cut(part, "="); {
		case key == "project" && value != "":
			t.Projects = append(t.Projects, value)
		case key == "name" && suite.CheckID(value) == nil:
			t.Name = value
		case part == "read":
			t.ReadOnly = true
		case part != "write":
			return t, errors.New("after a token's secret may come only ;read, ;write, ;project=NAME and ;name=NAME")
		}
	}
	return t, nil
}

func (t *Token) reaches(project string) bool {
	return t.Projects == nil || slices.Contains(t.Projects, project)
}

func (t *Token) check(project string) error {
	if !t.reaches(project) {
		return refuse(http.StatusForbidden, "the token does not reach the project %q", project)
	}
	return nil
}

type need int

const (
	nothing need = iota
	toRead
	toReadAll // what is not of one project
	toWrite
)

const cookie = "winnow-token"

// find compares digests with every token, so that its time says nothing of any secret.
func (s *server) find(secret string) (found *Token) {
	digest := sha256.Sum256([]byte(secret))
	for i := range s.Tokens {
		if subtle.ConstantTimeCompare(digest[:], s.Tokens[i].digest[:]) == 1 {
			found = &s.Tokens[i]
		}
	}
	return found
}

func (s *server) authorize(r *http.Request, need need) (*Token, error) {
	if len(s.Tokens) == 0 || need == nothing {
		return &Token{}, nil
	}
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		secret = ""
		if c, err := r.Cookie(cookie); err == nil {
			secret, _ = url.QueryUnescape(c.Value)
		}
	}
	switch token := s.find(secret); {
	case token == nil:
		return nil, refuse(http.StatusUnauthorized, "a valid token is needed, as Authorization: Bearer TOKEN")
	case need == toWrite && token.ReadOnly:
		return nil, refuse(http.StatusForbidden, "the token is read-only")
	case need == toReadAll && token.Projects != nil:
		return nil, refuse(http.StatusForbidden, "the token is bound to projects, and this is about all of them")
	case r.PathValue("project") != "":
		return token, token.check(r.PathValue("project"))
	default:
		return token, nil
	}
}

// Loopback reports whether a host, with or without a port, can only be this machine.
func Loopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(strings.Trim(host, "[]")).IsLoopback()
}

// guard keeps the pages of other sites out. With no token, a foreign Host means
// that a site has pointed its own name at this machine.
func (s *server) guard(next http.Handler) http.Handler {
	crossSite := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; form-action 'self'; base-uri 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		origin, err := url.Parse(r.Header.Get("Origin"))
		foreign := err != nil || r.Header.Get("Origin") != "" && origin.Host != r.Host && r.Header.Get("Sec-Fetch-Site") != "same-origin"
		if site := r.Header.Get("Sec-Fetch-Site"); site == "cross-site" || site == "same-site" {
			// A link may lead here. An image or a frame, which sends no Origin, may not set us to work.
			foreign = foreign || r.Header.Get("Sec-Fetch-Dest") != "document"
		}
		switch {
		case len(s.Tokens) == 0 && !Loopback(r.Host):
			_ = respond(w, http.StatusForbidden, map[string]string{"error": "with no token, the Host must be localhost or a loopback address"})
		case foreign || crossSite.Check(r) != nil:
			_ = respond(w, http.StatusForbidden, map[string]string{"error": "requests from other sites are refused"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}
