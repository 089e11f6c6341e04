package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

type canceller struct {
	*Console
	cancellation schema.Cancellation
	to           destination
}

func cancelCommand(con *Console) *cobra.Command {
	c := canceller{Console: con}
	cmd := &cobra.Command{
		Use:     "cancel PROJECT RELEASE",
		Short:   "Fail the requests for a release that have no answer yet, and stop the work on them",
		Example: "  winnow cancel brakes 4.2",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			c.cancellation.Project = args[0]
			c.cancellation.Release = args[1]
			return c.run(cmd.Context())
		},
	}
	cmd.Flags().StringVar(&c.cancellation.Request, "request", "", "cancel only the request with this `ID`")
	c.to.flags(cmd.Flags())
	return cmd
}

func (c *canceller) run(ctx context.Context) error {
	project, release := c.cancellation.Project, c.cancellation.Release
	e := event.New("winnow-cancel", event.NewID(), schema.ReleaseCancelled, c.cancellation)
	if !c.to.hasServer() {
		if err := c.to.send(ctx, project, e); err != nil {
			return err
		}
		c.printf("Sent the cancellation of %s to Kafka.\n", release)
		return nil
	}

	requests, err := c.requests(ctx)
	if err != nil {
		return err
	}
	if len(requests) == 0 {
		return fmt.Errorf("%s has no such request for the release %q", project, release)
	}
	waiting := slices.DeleteFunc(requests, isSettled)
	if len(waiting) == 0 {
		c.printf("Nothing to cancel: %s has its answer.\n", release)
		return nil
	}
	if err := c.to.send(ctx, project, e); err != nil {
		return err
	}
	return awaitEffect(ctx, "the cancellation", func() (bool, error) { return c.report(ctx, waiting) })
}

// requests lists those that the cancellation names.
func (c *canceller) requests(ctx context.Context) ([]api.ReleaseSummary, error) {
	return requestsFor(ctx, &c.to, c.cancellation.Project, c.cancellation.Release, c.cancellation.Request)
}

func isSettled(r api.ReleaseSummary) bool { return r.State == api.Answered || r.State == api.Failed }

// report says what came of the requests that were waiting, once all are settled.
func (c *canceller) report(ctx context.Context, waiting []api.ReleaseSummary) (done bool, err error) {
	requests, err := c.requests(ctx)
	if err != nil {
		return false, err
	}
	states := map[string]int{}
	for _, r := range requests {
		if slices.ContainsFunc(waiting, func(w api.ReleaseSummary) bool { return w.Request == r.Request }) {
			states[r.State]++
		}
	}
	if states[api.Accepted]+states[api.Pending] > 0 {
		return false, nil
	}
	c.printf("Cancelled %s for %s.\n", suite.Count(states[api.Failed], "request"), c.cancellation.Release)
	if n := states[api.Answered]; n > 0 {
		c.say("warning: %s got a recommendation first", suite.Count(n, "request"))
	}
	return true, nil
}

// awaitEffect polls until an event that was sent has had its effect.
func awaitEffect(ctx context.Context, what string, happened func() (bool, error)) error {
	const patience = time.Minute
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		if done, err := happened(); done || err != nil {
			return err
		}
		if !wait.For(ctx, 100*time.Millisecond) {
			return ctx.Err()
		}
	}
	return fmt.Errorf("%s was sent, but the service has not read it within %s; winnow status shows how far behind it is", what, patience)
}
