package client

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

// Repeats asks the service of each of some events of results whether sending it would add nothing.
func (c *Client) Repeats(ctx context.Context, project string, events []schema.Event) (repeats []api.Repeat, err error) {
	for len(events) > 0 {
		batch := events[:batchLength(events)]
		var body []byte
		err := persist(ctx, func() (err error) {
			body, err = c.Compute(ctx, http.MethodPost, api.Path(project, "repeats"), event.JSON(batch))
			return err
		})
		if err != nil {
			return nil, err
		}
		var answer struct{ Results []api.Repeat }
		if json.Unmarshal(body, &answer) != nil || len(answer.Results) != len(batch) {
			return nil, fmt.Errorf("the service did not answer for %d results", len(batch))
		}
		repeats = append(repeats, answer.Results...)
		events = events[len(batch):]
	}
	return repeats, nil
}
