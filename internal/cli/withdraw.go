package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/schema"
)

type withdrawer struct {
	*Console
	withdrawal schema.Withdrawal
	to         destination
}

func withdrawCommand(con *Console) *cobra.Command {
	w := withdrawer{Console: con}
	cmd := &cobra.Command{
		Use:   "withdraw PROJECT RELEASE",
		Short: "Undo a release that was asked for by mistake",
		Long: `Undo a release. Its answers stay readable, but it counts as no release,
and the recorded changes that it took go to the next one.`,
		Example: `  winnow withdraw brakes 4.3 --note "meant 4.2"`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			w.withdrawal.Project = args[0]
			w.withdrawal.Release = args[1]
			return w.run(cmd.Context())
		},
	}
	f := cmd.Flags()
	f.StringVar(&w.withdrawal.By, "by", userName(), "the `NAME` of who withdraws it, for the record")
	f.StringVar(&w.withdrawal.Note, "note", "", "a `TEXT` for the record")
	w.to.flags(f)
	return cmd
}

func (w *withdrawer) run(ctx context.Context) error {
	project, release := w.withdrawal.Project, w.withdrawal.Release
	e := event.New("winnow-withdraw", event.NewID(), schema.ReleaseWithdrawn, w.withdrawal)
	if !w.to.hasServer() {
		if err := w.to.send(ctx, project, e); err != nil {
			return err
		}
		w.printf("Sent the withdrawal of %s to Kafka.\n", release)
		return nil
	}
	requests, err := requestsFor(ctx, &w.to, project, release, "")
	switch {
	case err != nil || len(requests) == 0:
		return cmp.Or(err, fmt.Errorf("%s has no request for the release %q", project, release))
	case requests[0].Withdrawn != nil:
		w.printf("Nothing to withdraw: %s was withdrawn by %s.\n", release, report.Signed(requests[0].Withdrawn))
		return nil
	}
	if err := w.to.send(ctx, project, e); err != nil {
		return err
	}
	err = awaitEffect(ctx, "the withdrawal", func() (bool, error) {
		now, err := requestsFor(ctx, &w.to, project, release, requests[0].Request.ID)
		return len(now) > 0 && now[0].Withdrawn != nil, err
	})
	if err == nil {
		w.printf("Withdrew %s. It counts as no release now, and its changes are free again.\n", release)
	}
	return err
}
