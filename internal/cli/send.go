package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/client"
)

type sender struct {
	*Console
	input     input
	changes   changeFlags
	release   string
	to        destination
	project   string
	replace   bool
	force     bool
	overwrite bool
	timeout   time.Duration
}

func sendCommand(con *Console) *cobra.Command {
	s := sender{Console: con, input: input{Console: con}, changes: changeFlags{Console: con}}
	cmd := &cobra.Command{
		Use:   "send [FILE...] --project P",
		Short: "Send exports, results and changes to the service",
		Long: `Send exports, results and changes to the service. A column that a file does not have leaves
that field of its tests alone, and an empty cell clears it. With --replace the files are the whole truth.`,
		Example: `  winnow send export.xlsx --project brakes
  winnow send export.xlsx --project brakes --replace
  winnow send plan.xlsx            # a plan that testers have filled in
  winnow send reports/ --project brakes --release 4.2 --configuration firefox
  winnow send junit.xml --project brakes --brokers localhost:9092
  winnow send --project brakes --git v4.1..HEAD --release 4.2`,
		RunE: func(cmd *cobra.Command, paths []string) error { return s.run(cmd.Context(), paths) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&s.project, "project", "", "the project's `NAME`, which a filled-in plan has itself")
	f.BoolVar(&s.replace, "replace", false, "also delete the tests, requirements and fields that the files lack")
	f.BoolVar(&s.force, "force", false, "go on even if the project loses more than half of its tests, links or steps")
	f.BoolVar(&s.overwrite, "overwrite", false, "make the files win over changes with a higher version or a later time")
	f.DurationVar(&s.timeout, "timeout", 10*time.Minute, "how long to wait for each answer of the service")
	s.changes.flags(f)
	f.StringVar(&s.release, "release", "", "the `NAME` of the release that the changes belong to, and the results that name none")
	s.input.flags(f)
	s.to.flags(f)
	return cmd
}

func (s *sender) run(ctx context.Context, paths []string) error {
	if err := suite.CheckID(s.release); err != nil && s.release != "" {
		return usagef("--release %v", err)
	}
	recorded, err := s.changes.read(ctx, s.input.options.Encoding, s.input.options.Release)
	if err != nil {
		return err
	}
	x, err := s.read(paths)
	if err != nil {
		return err
	}
	s.project = cmp.Or(s.project, x.Project)
	if err := suite.CheckID(s.project); err != nil {
		return usagef("--project %v", err)
	}
	if err := s.changes.addDiffs(ctx, recorded, func() ([]string, error) { return s.words(ctx, x.Tests) }); err != nil {
		return err
	}
	i := client.Import{Source: inventory.SendSource, Project: s.project, Name: event.NewID(), Update: x.Changes()}
	i.Recorded = recorded
	i.Release = s.release
	i.Replace = s.replace
	i.Overwrite = s.overwrite
	if err := s.weigh(ctx, x, &i.Update); err != nil {
		return err
	}
	repeats := s.findRepeats(ctx, x.Results)
	if err := s.to.use(ctx, s.project, func(to client.Destination) error { return i.Send(ctx, to) }); err != nil {
		return err
	}
	if err := s.confirm(ctx, i); err != nil {
		return err
	}
	if len(paths)+len(s.input.results()) > 0 {
		s.printf("Sent %s, %s and %s to %s.\n", suite.Count(len(i.Tests), "test"), suite.Count(len(i.AllRequirements()), "requirement"),
			suite.Count(len(i.Results)-len(repeats), "result"), s.project)
	}
	if len(repeats) > 0 {
		s.printf("%s. %s\n", repeats.Note(), howToCountAgain(repeats))
	}
	s.reportStrays(ctx, x.Results)
	if s.changes.given() {
		release := cmp.Or(s.release, "the next release")
		s.printf("Recorded %s for %s of %s.\n", suite.Count(len(recorded), "change"), release, s.project)
	}
	return nil
}

// words returns those of the project's tests, and of some that are being sent.
func (s *sender) words(ctx context.Context, tests []suite.Test) ([]string, error) {
	if !s.to.hasServer() {
		return nil, errors.New("only the service can say, so give --server too, or --no-diffs")
	}
	known, err := s.to.words(ctx, s.project)
	return append(known, match.WordsOf(tests)...), err
}

// read reads the files, of which there need be none if there are changes.
func (s *sender) read(paths []string) (*formats.Import, error) {
	switch {
	case len(paths) == 0 && s.replace:
		return nil, usagef("--replace needs the files of the suite")
	case len(paths)+len(s.input.results()) > 0:
	case s.changes.given():
		return &formats.Import{}, nil
	default:
		return nil, usagef("there is nothing to send: give files, --changes or --git")
	}
	s.input.options.ForProject = true
	s.input.options.Project = s.project
	s.input.options.Release = s.release
	x, err := s.input.read(paths)
	if err != nil {
		return nil, err
	}
	s.say("%s", x.Summary())
	s.warn(x.Warnings)
	if x.Events != nil && x.Events.HasRequestsOrChanges() {
		s.say("warning: of a file of events, only the last suite and its results are sent; --changes sends its changes")
	}
	isForResults := func(a document.Account) bool { return a.Used[tables.FieldStatus] != nil }
	switch {
	case x.Size() == 0 && slices.ContainsFunc(x.Files, isForResults):
		return nil, fmt.Errorf("%s: no result is filled in, so nothing was sent", strings.Join(paths, ", "))
	case x.Size() == 0 || s.replace && len(x.Tests) == 0:
		return nil, fmt.Errorf("%s: there are no tests", strings.Join(paths, ", "))
	}
	return x, nil
}

// weigh completes the changes from what the project has, and refuses them if they would take most of that away.
func (s *sender) weigh(ctx context.Context, x *formats.Import, changes *event.Update) error {
	if s.replace && x.Partial && !s.force {
		return errors.New("--replace with a page of a longer listing would delete the tests on other pages; add --force if all pages are given")
	}
	switch {
	case !inventory.IsNeeded(changes):
		return nil
	case s.to.hasServer():
	case s.replace && !s.force:
		return errors.New("--replace asks the service what it would delete; give --server, or --force to go without")
	case len(changes.Links) > 0 && len(changes.Tests) == 0:
		return errors.New("a traceability sheet links tests that the files lack, and only the service has those; give --server too")
	case len(changes.Links) > 0:
		s.say("warning: left out, since only the service could add them: %s to tests that the files lack", suite.Count(len(changes.Links), "link"))
		return nil
	default:
		return nil
	}
	var current *inventory.Inventory
	err := s.ask(ctx, func(ctx context.Context, c *client.Client) (err error) {
		current, err = c.Inventory(ctx, s.project)
		return err
	})
	if err != nil {
		return fmt.Errorf("nothing was sent: %w", err)
	}
	s.warn(current.Complete(changes))
	losses := current.Losses(changes)
	if refusal := losses.Refusal(); refusal != "" && !s.force {
		return fmt.Errorf("nothing was sent, since %s; add --force if that is right", refusal)
	}
	if losses.Tests.Count > 0 {
		s.say("deleting %s: %s", suite.Count(losses.Tests.Count, "test"), suite.Join(losses.Tests.IDs))
	}
	if len(changes.Undefined) > 0 {
		s.say("deleting %s: %s", suite.Count(len(changes.Undefined), "requirement"), suite.Join(changes.Undefined))
	}
	return nil
}

// confirm fails if part of an import had no effect.
func (s *sender) confirm(ctx context.Context, i client.Import) error {
	if !i.IsImport() {
		return nil
	}
	if !s.to.hasServer() {
		s.say("warning: Kafka has the import, but only the service knows what it replaces and whether each test took effect; " +
			"give --server too, to have that checked")
		return nil
	}
	return s.ask(ctx, func(ctx context.Context, c *client.Client) error {
		effect, err := c.Effect(ctx, i)
		return cmp.Or(err, effect.Err("add --overwrite to make the file win"))
	})
}
