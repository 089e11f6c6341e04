package web

import (
	"bufio"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/winnow/winnow/internal/formats/wordfile"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
)

func (s *server) getModels(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[any](w, "models")(s.Service.Models.List(r.Context(), r.PathValue("project")))
}

func (s *server) getWordVectors(w http.ResponseWriter, r *http.Request, _ *Token) error {
	words, vectors, err := s.Service.Models.WordVectors(r.Context(), r.PathValue("project"), r.PathValue("embedder"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	out := bufio.NewWriter(w)
	if err := errors.Join(wordfile.Write(out, words, vectors), out.Flush()); err != nil {
		panic(http.ErrAbortHandler) // so that half a file does not pass for a whole one
	}
	return nil
}

func (s *server) getVocabulary(w http.ResponseWriter, r *http.Request, _ *Token) error {
	const usualWords, mostWords, mostPages = 1000, 10_000, 100_000_000
	query := r.URL.Query()
	limit, err := wholeNumber(query, "limit", usualWords, mostWords)
	if err != nil {
		return err
	}
	number, err := wholeNumber(query, "page", 1, mostPages)
	if err != nil {
		return err
	}
	prefix := query.Get("prefix")
	if err := suite.CheckID(prefix); prefix != "" && err != nil {
		return refuse(http.StatusBadRequest, "prefix: %v", err)
	}
	project := r.PathValue("project")
	page, err := s.Service.Projects.Vocabulary(r.Context(), project, prefix, (number-1)*limit, limit)
	if err != nil {
		return err
	}
	if number*limit < page.Total {
		query.Set("page", strconv.Itoa(number+1))
		page.Next = api.Path(project, "vocabulary") + "?" + query.Encode()
	}
	return respond(w, http.StatusOK, page)
}

// wholeNumber reads a parameter that is from 1 to most, and may be absent.
func wholeNumber(query url.Values, name string, byDefault, most int) (int, error) {
	if !query.Has(name) {
		return byDefault, nil
	}
	n, err := strconv.Atoi(query.Get(name))
	if err != nil || n < 1 || n > most {
		return 0, refuse(http.StatusBadRequest, "%s: must be a whole number from 1 to %d", name, most)
	}
	return n, nil
}
