package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
)

func statusCommand() *cobra.Command {
	var server serverFlags
	format := "table"
	cmd := &cobra.Command{
		Use: "status", Short: "Show a service's lag and the work that waits", Args: cobra.NoArgs, Example: "  winnow status --format json",
		RunE: func(cmd *cobra.Command, _ []string) error {
			var s service.Status
			if err := server.get(cmd.Context(), "/v1/status", &s); err != nil {
				return err
			} else if format == "json" {
				return report.JSON(stdout, s)
			}
			t := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
			fmt.Fprintf(t, "Changes to apply\t%d\nReleases waiting\t%d\nOutbox\t%d, the oldest for %.0f s\nDead letters\t%d\nRebuilding\t%t\n",
				s.Changes, s.Releases, s.Outbox, s.OutboxSeconds, s.DeadLetters, s.Rebuilding)
			for _, refusal := range s.SetAside {
				fmt.Fprintf(t, "Set aside\t%d, because %s\n", refusal.Messages, report.Printable(refusal.Cause))
			}
			for _, p := range s.Partitions {
				fmt.Fprintf(t, "%s/%d\tread to %d, lag %d\n", p.Topic, p.Partition, p.Next, p.Lag)
			}
			return t.Flush()
		},
	}
	choice(cmd.Flags(), &format, "format", "the output", "table", "json")
	server.flags(cmd.Flags())
	return cmd
}
