package client

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// Suite returns the tests that a request would have, if it laid none of its own over them.
func (c *Client) Suite(ctx context.Context, request *schema.Release) ([]suite.Test, error) {
	asked := schema.Release{Release: request.Release, From: request.From, Continues: request.Continues}
	asked.Pin = request.Pin
	body, err := c.Compute(ctx, http.MethodPost, api.Path(request.Project, "suite"), event.JSON(asked))
	if err != nil {
		return nil, err
	}
	var answer api.Suite
	err = json.Unmarshal(body, &answer)
	tests := make([]suite.Test, len(answer.Tests))
	for i := range tests {
		tests[i] = suite.TestOf(&answer.Tests[i])
	}
	return tests, err
}
