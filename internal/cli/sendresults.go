package cli

import (
	"context"
	"errors"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

// Results count the same whatever the service says of them here, so nothing in this file is an error.

// findRepeats returns the results that the project has already. Call it before they are sent.
func (s *sender) findRepeats(ctx context.Context, reported []suite.Result) (repeated api.Repeated) {
	if len(reported) == 0 || !s.to.hasServer() {
		return nil
	}
	err := s.ask(ctx, func(ctx context.Context, c *client.Client) error {
		repeats, err := c.Repeats(ctx, s.project, event.Results(s.project, reported))
		repeated = api.RepeatedAmong(reported, repeats)
		return err
	})
	if client.IsRefusal(err) { // any other error is about to come again
		s.say("warning: it is not known which results were sent before; those count once: %v", err)
	}
	return repeated
}

func howToCountAgain(repeated api.Repeated) string {
	if repeated[0].Sheet != "" {
		return "If a test has run again with the same result, give its row a new note."
	}
	return "If this is another run, name it with --run."
}

// reportStrays names the results that are of none of the project's tests. Call it once they have been sent.
func (s *sender) reportStrays(ctx context.Context, reported []suite.Result) {
	if len(reported) == 0 {
		return
	}
	var strays []results.Stray
	err := s.ask(ctx, func(ctx context.Context, c *client.Client) (err error) {
		strays, err = c.Strays(ctx, s.project, reported)
		strays = results.StraysInTheirReleases(strays, func(release string) []suite.Test {
			tests, _ := c.Suite(ctx, &schema.Release{Project: s.project, From: release}) // one that was never answered has none
			return tests
		})
		return err
	})
	if err != nil {
		s.say("warning: it is not known whether each result has a test, so look at the warnings of the next answer: %v", err)
	}
	s.warn(results.AccountOf(strays).Warnings)
	if len(strays) > 0 {
		s.say("those results are kept, and count once the project has their tests")
	}
}

// ask puts a question to the service, within --timeout.
func (s *sender) ask(ctx context.Context, question func(context.Context, *client.Client) error) error {
	if !s.to.hasServer() {
		return errors.New("only the service can tell, and there is no --server")
	}
	c, err := s.to.client()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	return question(ctx, c)
}
