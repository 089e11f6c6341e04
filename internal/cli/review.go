package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/engine/review"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

type reviewer struct {
	*Console
	input    input
	output   output
	server   serverFlags
	project  string
	settings schema.Settings
	// dismiss and restore have the ids of findings.
	dismiss, restore []string
	by, note         string
}

func reviewCommand(con *Console) *cobra.Command {
	r := reviewer{Console: con, input: input{Console: con}, output: output{Console: con}}
	cmd := &cobra.Command{
		Use:   "review FILE... | --project PROJECT",
		Short: "List the tests that you could stop maintaining, and what the suite lacks",
		Long: `List duplicates, tests that another contains, variants, stubs, and what lacks a link.
With results it also lists flaky tests, and those that never ran. It deletes nothing.`,
		Example: `  winnow review export.xlsx --results runs.csv -o review.xlsx
  winnow review --project brakes
  winnow review --project brakes --dismiss 3fa9c107be42 --note "Each runs on its own bench"`,
		RunE: func(cmd *cobra.Command, args []string) error { return r.run(cmd.Context(), args) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&r.project, "project", "", "review the service's project of this `NAME`, if no file is given")
	r.output.recordFlags(f)
	section(f, "Dismissing findings", func(f *pflag.FlagSet) {
		f.StringArrayVar(&r.dismiss, "dismiss", nil, "set the finding with this `ID` aside; a project remembers that until its tests change")
		f.StringArrayVar(&r.restore, "restore", nil, "bring back the dismissed finding with this `ID`")
		f.StringVar(&r.by, "by", userName(), "the `NAME` of who dismisses it")
		f.StringVar(&r.note, "note", "", "the `TEXT` that says why")
	})
	r.input.flags(f)
	section(f, "Reading files", func(f *pflag.FlagSet) {
		defaultDurationFlag(f, &r.settings)
		priorityScaleFlag(f, &r.settings)
	})
	r.server.flags(f)
	return cmd
}

func (r *reviewer) run(ctx context.Context, paths []string) error {
	if err := cmp.Or(r.output.settleAmong(report.RecordFormats, "a review"), r.output.spare(paths, r.input.results())); err != nil {
		return err
	}
	switch {
	case len(paths) > 0:
		return r.ofFiles(ctx, paths)
	case r.project == "":
		return usagef("give the files of a suite, or --project")
	case len(r.input.results()) > 0:
		return usagef("a project is reviewed with its own results; add these to it with winnow send")
	case r.settings.DefaultSeconds != nil || r.settings.PriorityScale != nil || r.input.options.RequirementsFrom != "":
		r.say("warning: a project is reviewed with its own links and defaults, so the flags for reading files have no effect")
	}
	return r.ofProject(ctx)
}

func (r *reviewer) ofFiles(ctx context.Context, paths []string) error {
	x, err := r.input.readSuite(paths)
	if err != nil {
		return err
	}
	in := review.Input{Suite: x.Suite, Settings: r.settings, Dismissed: map[string]*schema.Signature{}}
	if events := x.Events; events != nil {
		source := history.File{Headers: events.Headers, Values: events.Values}.Source()
		if in.Dismissed, err = source.Dismissed(ctx, events.Headers); err != nil {
			return err
		}
		view := ledger.Fold(events.Headers).Current()
		if err := source.Rename(ctx, view.Renames(), view.HasHad, in.Suite.Results, in.Suite.Tests); err != nil {
			return err
		}
	}
	for _, id := range r.dismiss {
		in.Dismissed[id] = nil
	}
	for _, id := range r.restore {
		delete(in.Dismissed, id)
	}
	made := report.NewReview(review.Of(in), &in.Suite)
	r.warn(made.Warnings)
	if r.note != "" {
		r.say("warning: files keep no dismissal and no note; list the findings under dismiss in a --config file")
	}
	if unknown := unknownFindings(made.Review, slices.Concat(r.dismiss, r.restore)); len(unknown) > 0 {
		r.say("warning: these are no findings, perhaps since their tests have changed: %s", suite.Join(unknown))
	}
	return r.output.write(func(w io.Writer) error { return made.Write(w, r.output.format) })
}

func (r *reviewer) ofProject(ctx context.Context) error {
	c, err := r.server.client()
	if err != nil {
		return err
	}
	fetch := func(format string) ([]byte, error) {
		return c.Compute(ctx, http.MethodGet, api.Path(r.project, "review")+"?format="+format, nil)
	}
	if len(r.dismiss)+len(r.restore) > 0 {
		before, err := fetch("json")
		if err != nil {
			return err
		}
		events, err := r.dismissals(before)
		if err != nil {
			return err
		}
		if err := c.Send(ctx, events); err != nil {
			return err
		}
	}
	written, err := fetch(r.output.format)
	if err != nil {
		return err
	}
	return r.output.write(func(w io.Writer) error {
		_, err := w.Write(written)
		return err
	})
}

// dismissals returns the events of --dismiss and --restore, given the project's review in JSON.
func (r *reviewer) dismissals(reviewJSON []byte) (events []schema.Event, err error) {
	var before schema.Review
	if err := json.Unmarshal(reviewJSON, &before); err != nil {
		return nil, fmt.Errorf("reading the review: %w", err)
	}
	ids := slices.Concat(r.dismiss, r.restore)
	if unknown := unknownFindings(&before, ids); len(unknown) > 0 {
		return nil, fmt.Errorf("%s has no such finding, perhaps since its tests have changed: %s", r.project, suite.Join(unknown))
	}
	for i, id := range ids {
		dismissal := schema.Dismissal{Project: r.project, Finding: id, Undo: i >= len(r.dismiss), By: r.by, Note: r.note}
		events = append(events, event.New("winnow-review", event.NewID(), schema.FindingDismissed, dismissal))
	}
	return events, nil
}

func unknownFindings(made *schema.Review, ids []string) []string {
	var known []string
	for _, f := range slices.Concat(made.Findings, made.Dismissed) {
		known = append(known, f.ID)
	}
	unknown, _ := suite.Difference(known, ids)
	return unknown
}
