package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/user"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/connect/checkout"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

type releaser struct {
	*Console
	request schema.Release
	changes changeFlags
	lineage lineageFlags
	input   input
	preview bool
	server  serverFlags
	output  output
	timeout time.Duration
}

func releaseCommand(con *Console) *cobra.Command {
	r := releaser{Console: con, changes: changeFlags{Console: con}, lineage: lineageFlags{Console: con}, input: input{Console: con}, output: output{Console: con}}
	cmd := &cobra.Command{
		Use:   "release PROJECT NAME",
		Short: "Request a release, wait for its recommendation, and print it",
		Long: `Request a release, wait, and print the answer. Flags that are not given take the
project's defaults. Changes that are given stand in place of the recorded ones.
It exits with 1 if the release fails or no answer comes.`,
		Example: `  winnow release brakes 4.2 --budget 30%
  winnow release brakes 4.2 --budget 8h --git v4.1..HEAD -o 4.2.html
  winnow release brakes 4.2-rc2 --continues 4.2-rc1 --git v4.2-rc1..HEAD -o plan.xlsx
  winnow release brakes 4.1.1 --from 4.1 --git v4.1..HEAD --suite features/
  winnow release brakes --preview --git main..HEAD --coverage none --budget 10%`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := r.takeArguments(args); err != nil {
				return err
			}
			return r.run(cmd.Context())
		},
	}
	f := cmd.Flags()
	r.output.reportFlags(f)
	f.BoolVar(&r.preview, "preview", false, "only show the answer: store and publish nothing, and count as no release")
	f.StringVar(&r.request.By, "by", userName(), "the `NAME` of who asks, for the record")
	r.changes.flags(f)
	r.lineage.flags(f)
	settingsFlags(f, &r.request.Settings)
	r.input.suiteFlags(f)
	pairs(f, "option", "an embedder's option, as `KEY=VALUE`", into(&r.request.Options))
	f.DurationVar(&r.timeout, "timeout", 15*time.Minute, "how long to wait for the answer")
	r.server.flags(f)
	return cmd
}

// takeArguments takes the project, the release's name, and the further files of a --suite that a shell has expanded.
func (r *releaser) takeArguments(args []string) error {
	r.request.Project, args = args[0], args[1:]
	hasSuite := len(r.lineage.suite) > 0
	isFile := func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	}
	switch {
	case len(args) == 0 && !r.preview:
		return usagef("the release needs a name, unless it is a --preview")
	case len(args) > 1 && !hasSuite:
		return usagef("a release has one name, and %q is a second", args[1])
	case len(args) == 0 || r.preview && hasSuite && isFile(args[0]):
	default:
		r.request.Release, args = args[0], args[1:]
	}
	r.lineage.suite = append(r.lineage.suite, args...)
	return r.lineage.relate(&r.request)
}

func (r *releaser) run(ctx context.Context) error {
	c, err := r.server.client()
	if err = cmp.Or(err, r.output.settle(), r.output.spare(r.changes.files, r.lineage.suite), checkSettings(r.request.Settings)); err != nil {
		return err
	}
	changes, err := r.changes.read(ctx, r.input.options.Encoding, r.request.Release)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	if err := r.changes.addDiffs(ctx, changes, func() ([]string, error) { return r.server.words(ctx, r.request.Project) }); err != nil {
		return err
	}
	r.request.Changes = r.changes.forRequest(changes)
	known := func() ([]suite.Test, error) { return c.Suite(ctx, &r.request) }
	if err := r.lineage.lay(ctx, &r.request, r.changes.ranges, &r.input, known); err != nil {
		return err
	}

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
	return r.print(fetch, known)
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
// A list for a runner is written here, from the suite that known gives and the files at hand.
func (r *releaser) print(fetch func(query string) ([]byte, error), known func() ([]suite.Test, error)) error {
	waiting := bar{Console: r.Console}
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
	if report.IsForRunner(r.output.format) {
		tests, err := known()
		if err != nil {
			return err
		}
		return r.output.writeList(&rec, checkout.Checkout{Known: history.Lay(tests, &r.request), Options: r.input.options})
	}
	if r.output.format != "json" || r.output.explain {
		answer, err = fetch(fmt.Sprintf("format=%s&explain=%t", r.output.format, r.output.explain))
		if err != nil {
			return err
		}
	}
	err = r.output.write(func(w io.Writer) error {
		_, err := w.Write(answer)
		return err
	})
	return cmp.Or(err, r.output.judge(rec.Shortfalls))
}

// userName returns the name of the account that runs the command, or nothing.
func userName() string {
	account, err := user.Current()
	if err != nil {
		return ""
	}
	return account.Username
}
