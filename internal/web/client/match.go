package client

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
)

// Strays asks the service which of some results are of none of a project's tests.
func (c *Client) Strays(ctx context.Context, project string, reported []suite.Result) ([]results.Stray, error) {
	const atOnce = 2000
	matches := map[string]results.Match{}
	var names []api.Named
	for i := range reported {
		named := api.NamedBy(&reported[i])
		if _, listed := matches[keyOf(named)]; !listed {
			matches[keyOf(named)] = results.Match{}
			names = append(names, named)
		}
	}
	for chunk := range slices.Chunk(names, atOnce) {
		body, err := c.Compute(ctx, http.MethodPost, api.Path(project, "match"), event.JSON(api.MatchRequest{Results: chunk}))
		if err != nil {
			return nil, err
		}
		var answer api.MatchAnswer
		if json.Unmarshal(body, &answer) != nil || len(answer.Matches) != len(chunk) {
			return nil, fmt.Errorf("the service did not answer with %d matches", len(chunk))
		}
		for i, named := range chunk {
			matches[keyOf(named)] = answer.Matches[i]
		}
	}
	return results.Strays(reported, func(r *suite.Result) results.Match { return matches[keyOf(api.NamedBy(r))] }), nil
}

func keyOf(n api.Named) string { return fmt.Sprintf("%q %q %q %q", n.Test, n.Class, n.Location, n.IDs) }
