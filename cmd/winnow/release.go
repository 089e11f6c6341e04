package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/client"
	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/schema"
)

type releaser struct {
	request schema.Release
	server  serverFlags
	output  output
	timeout time.Duration
}

func releaseCommand() *cobra.Command {
	var r releaser
	cmd := &cobra.Command{
		Use: "release PROJECT NAME", Short: "Request a release, wait for its recommendation, and print it", Args: cobra.ExactArgs(2),
		Long:    "Request a release, wait, and print the answer. Flags that are not given take the\nproject's defaults. It exits with 1 if the release fails or no answer comes.",
		Example: "  winnow release brakes 4.2 --budget 30%\n  winnow release brakes 4.2 --budget 8h --keep-changed -o 4.2.html",
		RunE: func(cmd *cobra.Command, args []string) error {
			r.request.Project, r.request.Release = args[0], args[1]
			return r.run(cmd.Context())
		},
	}
	f := cmd.Flags()
	r.output.reportFlags(f)
	settingsFlags(f, &r.request.Settings)
	pairs(f, "option", "an embedder's option, as `KEY=VALUE`", into(&r.request.Options))
	f.DurationVar(&r.timeout, "timeout", 15*time.Minute, "how long to wait for the answer")
	r.server.flags(f)
	return cmd
}

func (r *releaser) run(ctx context.Context) error {
	c, err := r.server.client()
	if err = cmp.Or(err, r.output.settle(), checkSettings(r.request.Settings)); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	id := event.NewID()
	if err := c.Send(ctx, []schema.Event{event.New("winnow-release", id, schema.ReleaseRequested, r.request)}); err != nil {
		return err
	}
	path := client.Path(r.request.Project, "releases", r.request.Release) + "?request=" + url.QueryEscape(id)
	var waiting progress
	waiting.show("waiting for the answer", 0, 0)
	answer, err := c.Await(ctx, path)
	if waiting.clear(); err != nil {
		return fmt.Errorf("release %s of %s: %w", r.request.Release, r.request.Project, err)
	}
	var rec schema.Recommendation
	if err := json.Unmarshal(answer, &rec); err != nil {
		return err
	}
	if warn(rec.Warnings); r.output.format != "json" || r.output.explain {
		if answer, err = c.Await(ctx, fmt.Sprintf("%s&format=%s&explain=%t", path, r.output.format, r.output.explain)); err != nil {
			return err
		}
	}
	return r.output.write(func(w io.Writer) error {
		_, err := w.Write(answer)
		return err
	})
}
