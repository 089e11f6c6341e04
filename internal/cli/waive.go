package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/progress"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/schema"
)

type waiver struct {
	*Console
	waiver schema.Waiver
	to     destination
}

func waiveCommand(con *Console) *cobra.Command {
	w := waiver{Console: con}
	cmd := &cobra.Command{
		Use:     "waive PROJECT RELEASE TEST --note TEXT",
		Short:   "Accept a known failure, or a test that cannot be run, so that it does not hold a release up",
		Example: `  winnow waive brakes 4.2 TC-9 --by "QA lead" --note "BUG-12 is cosmetic, and ships"`,
		Args:    cobra.ExactArgs(3),
		RunE: func(cmd *cobra.Command, args []string) error {
			w.waiver.Project = args[0]
			w.waiver.Release = args[1]
			w.waiver.Test = args[2]
			return w.run(cmd.Context())
		},
	}
	f := cmd.Flags()
	f.StringVar(&w.waiver.Note, "note", "", "the `TEXT` that says why, for the record")
	f.StringVar(&w.waiver.By, "by", userName(), "the `NAME` of who accepts it")
	_ = cmd.MarkFlagRequired("note") // it is defined above
	w.to.flags(f)
	return cmd
}

func (w *waiver) run(ctx context.Context) error {
	project, release, test := w.waiver.Project, w.waiver.Release, w.waiver.Test
	if strings.TrimSpace(w.waiver.Note) == "" {
		return usagef("--note must say why the test is waived")
	}
	e := event.New("winnow-waive", event.NewID(), schema.TestWaived, w.waiver)
	if !w.to.hasServer() {
		if err := w.to.send(ctx, project, e); err != nil {
			return err
		}
		w.printf("Sent the waiver of %s to Kafka.\n", test)
		return nil
	}
	before, err := w.to.progress(ctx, project, release)
	if err != nil {
		return err
	}
	if err := progress.CheckWaiver(before, test); err != nil {
		return err
	}
	if err := w.to.send(ctx, project, e); err != nil {
		return err
	}
	after, err := w.to.progress(ctx, project, release) // it waits for what Kafka has
	if err != nil {
		return err
	}
	w.printf("%s waived %s in %s.\n", w.waiver.By, test, release)
	w.printf("%s\n", report.Progress{Progress: after}.Verdict())
	return nil
}
