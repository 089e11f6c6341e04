package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os/user"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

type releaser struct {
	*Console
	request  schema.Release
	changes  changeFlags
	encoding string
	preview  bool
	server   serverFlags
	output   output
	timeout  time.Duration
	// lacking says what the list for a runner lacks.
	lacking []string
}

func releaseCommand(con *Console) *cobra.Command {
	r := releaser{Console: con, changes: changeFlags{Console: con}, output: output{Console: con}}
	cmd := &cobra.Command{
		Use:   "release PROJECT NAME",
		Short: "Request a release, wait for its recommendation, and print it",
		Long: `Request a release, wait, and print the answer. Flags that are not given take the
project's defaults. Changes that are given stand in place of the recorded ones.
It exits with 1 if the release fails or no answer comes.`,
		Example: `  winnow release brakes 4.2 --budget 30%
  winnow release brakes 4.2 --budget 8h --git v4.1..HEAD -o 4.2.html
  winnow release brakes --preview --git main..HEAD --coverage none --budget 10%`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			r.request.Project = args[0]
			if len(args) == 2 {
				r.request.Release = args[1]
			} else if !r.preview {
				return usagef("the release needs a name, unless it is a --preview")
			}
			return r.run(cmd.Context())
		},
	}
	f := cmd.Flags()
	r.output.reportFlags(f)
	f.BoolVar(&r.preview, "preview", false, "only show the answer: store and publish nothing, and count as no release")
	f.StringVar(&r.request.By, "by", userName(), "the `NAME` of who asks, for the record")
	r.changes.flags(f)
	encodingFlag(f, &r.encoding)
	settingsFlags(f, &r.request.Settings)
	pairs(f, "option", "an embedder's option, as `KEY=VALUE`", into(&r.request.Options))
	f.DurationVar(&r.timeout, "timeout", 15*time.Minute, "how long to wait for the answer")
	r.server.flags(f)
	return cmd
}

func (r *releaser) run(ctx context.Context) error {
	c, err := r.server.client()
	if err = cmp.Or(err, r.output.settle(), r.output.spare(r.changes.files), checkSettings(r.request.Settings)); err != nil {
		return err
	}
	c.Warn = func(warning string) { r.lacking = append(r.lacking, warning) }
	changes, err := r.changes.read(ctx, r.encoding)
	if err != nil {
		return err
	}
	r.request.Changes = r.changes.forRequest(changes)
	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	fetch := func(query string) ([]byte, error) {
		return c.Compute(ctx, http.MethodPost, api.Path(r.request.Project, "preview")+"?"+query, event.JSON(r.request))
	}
	if !r.preview {
		id, err := r.send(ctx, c, changes)
		if err != nil {
			return err
		}
		fetch = func(query string) ([]byte, error) {
			return c.Await(ctx, api.Path(r.request.Project, "releases", r.request.Release)+"?request="+url.QueryEscape(id)+"&"+query)
		}
	}
	return r.print(fetch)
}

// send sends the request, and returns its id. Changes that do not fit in its event are recorded for the release first.
func (r *releaser) send(ctx context.Context, c *client.Client, changes []suite.ProductChange) (id string, err error) {
	const source = "winnow-release"
	id = event.NewID()
	request := event.New(source, id, schema.ReleaseRequested, r.request)
	if len(changes) == 0 {
		return id, c.Send(ctx, []schema.Event{request})
	}
	limit, err := c.EventBytes(ctx, r.request.Project)
	if err != nil {
		return "", err
	}
	if len(event.JSON(request)) > limit {
		r.say("the changes do not fit in one event, so they are recorded for %s, beside any that it has", r.request.Release)
		recorded := client.Import{Source: source, Project: r.request.Project, Name: id, Update: event.Update{Recorded: changes, Release: r.request.Release}}
		if err := recorded.Send(ctx, c); err != nil {
			return "", err
		}
		r.request.Changes = nil
		request = event.New(source, id, schema.ReleaseRequested, r.request)
	}
	return id, c.Send(ctx, []schema.Event{request})
}

// print fetches the answer as JSON, for its warnings, and then in the form that is wanted.
func (r *releaser) print(fetch func(query string) ([]byte, error)) error {
	waiting := progress{Console: r.Console}
	waiting.show("waiting for the answer", 0, 0)
	answer, err := fetch("format=json")
	waiting.clear()
	if err != nil {
		return fmt.Errorf("release %s of %s: %w", cmp.Or(r.request.Release, "preview"), r.request.Project, err)
	}
	var rec schema.Recommendation
	if err := json.Unmarshal(answer, &rec); err != nil {
		return err
	}
	r.warn(rec.Warnings)
	if r.output.format != "json" || r.output.explain {
		answer, err = fetch(fmt.Sprintf("format=%s&explain=%t", r.output.format, r.output.explain))
		if err != nil {
			return err
		}
	}
	r.warn(r.lacking)
	err = r.output.write(func(w io.Writer) error {
		_, err := w.Write(answer)
		return err
	})
	return cmp.Or(err, r.output.judge(append(rec.Shortfalls, r.lacking...)))
}

// userName returns the name of the account that runs the command, or nothing.
func userName() string {
	account, err := user.Current()
	if err != nil {
		return ""
	}
	return account.Username
}
