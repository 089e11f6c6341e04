package web

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

const mostMatches = 10_000

func (s *server) postMatch(w http.ResponseWriter, r *http.Request, _ *Token) error {
	if _, err := jsonType(r); err != nil {
		return err
	}
	var request api.MatchRequest
	err := s.withBody(w, r, func(body []byte) error {
		return s.decode(r.Context(), len(body), func() error { return readMatchRequest(body, &request) })
	})
	if err != nil {
		return err
	}
	takeAsLongAsNeeded(w)
	matcher, err := s.Service.Current.Matcher(r.Context(), r.PathValue("project"))
	if err != nil {
		return err
	}
	found := api.MatchAnswer{Matches: make([]results.Match, len(request.Results))}
	for i, named := range request.Results {
		if err := r.Context().Err(); err != nil {
			return err
		}
		found.Matches[i] = matcher.Find(&suite.Result{Test: named.Test, Class: named.Class, Location: named.Location, IDs: named.IDs})
	}
	return respond(w, http.StatusOK, found)
}

func readMatchRequest(body []byte, into *api.MatchRequest) error {
	if err := json.Unmarshal(body, into); err != nil {
		return refuse(http.StatusBadRequest, `the body must be {"results": [{"test": "..."}]}: %v`, err)
	}
	if len(into.Results) > mostMatches {
		return refuse(http.StatusRequestEntityTooLarge, "results: there are %d, and the limit is %d", len(into.Results), mostMatches)
	}
	for i, named := range into.Results {
		if err := suite.CheckID(named.Test); err != nil {
			return refuse(http.StatusBadRequest, "results[%d].test: %v", i, err)
		}
	}
	return nil
}

// strayNotes says which of an upload's results are of no test.
func (s *server) strayNotes(ctx context.Context, project string, reported []suite.Result) []string {
	if len(reported) == 0 {
		return nil
	}
	strays, err := s.strays(ctx, project, reported)
	if err != nil {
		return []string{"It is not known yet whether each result has a test; the next answer will say."}
	}
	return results.AccountOf(strays).All()
}

// strays returns the results that are of no test of the project, nor of their release.
func (s *server) strays(ctx context.Context, project string, reported []suite.Result) ([]results.Stray, error) {
	matcher, err := s.Service.Current.Matcher(ctx, project)
	if err != nil {
		return nil, err
	}
	return results.StraysInTheirReleases(results.Strays(reported, matcher.Find), func(release string) []suite.Test {
		tests, _ := s.Service.Previews.Tests(ctx, project, schema.Release{From: release}) // one that was never answered has none
		return tests
	}), nil
}
