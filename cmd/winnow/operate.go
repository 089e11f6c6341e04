package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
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
				return report.JSON(os.Stdout, s)
			}
			t := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			fmt.Fprintf(t, "Changes to apply\t%d\nReleases waiting\t%d\nOutbox\t%d, the oldest for %.0f s\nDead letters\t%d\nRebuilding\t%t\n",
				s.Changes, s.Releases, s.Outbox, s.OutboxSeconds, s.DeadLetters, s.Rebuilding)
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

func deadLettersCommand() *cobra.Command {
	var server serverFlags
	format, file := "table", ""
	list := &cobra.Command{
		Use: "list", Short: "List them with their causes; JSON has their bytes too", Args: cobra.NoArgs, Example: "  winnow dead-letters list",
		RunE: func(cmd *cobra.Command, _ []string) error { return listDeadLetters(cmd, &server, format) },
	}
	retry := &cobra.Command{
		Use: "retry ID...", Short: "Submit them again, or a corrected event in the place of one", Args: cobra.MinimumNArgs(1),
		Example: "  winnow dead-letters retry 17 --file corrected.json",
		RunE:    func(cmd *cobra.Command, ids []string) error { return retryDeadLetters(cmd, &server, ids, file) },
	}
	choice(list.Flags(), &format, "format", "the output", "table", "json")
	retry.Flags().StringVar(&file, "file", "", "a `FILE` with the corrected event")
	cmd := group("dead-letters", "Work with the Kafka records that could not be taken", list, retry)
	server.flags(cmd.PersistentFlags())
	return cmd
}

func listDeadLetters(cmd *cobra.Command, server *serverFlags, format string) error {
	all := []schema.DeadLetter{}
	for after, more := int64(0), true; more; {
		var page struct {
			Letters []schema.DeadLetter `json:"dead_letters"`
			Next    int64
		}
		if err := server.get(cmd.Context(), fmt.Sprint("/v1/dead-letters?after=", after), &page); err != nil {
			return err
		}
		all, after, more = append(all, page.Letters...), page.Next, page.Next > 0
	}
	if format == "json" {
		return report.JSON(os.Stdout, map[string]any{"dead_letters": all})
	}
	t := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(t, "ID\tRECORD\tPROJECT\tCAUSE")
	for _, l := range all {
		fmt.Fprintf(t, "%d\t%s/%d@%d\t%s\t%s\n", l.ID, l.Topic, l.Partition, l.Offset, l.Project, report.Cell(l.Cause, 200))
	}
	return t.Flush()
}

func retryDeadLetters(cmd *cobra.Command, server *serverFlags, ids []string, file string) error {
	c, err := server.client()
	var corrected []byte
	if file != "" && len(ids) > 1 {
		return usagef("--file corrects one dead letter")
	} else if err == nil && file != "" {
		corrected, err = os.ReadFile(file) //nolint:gosec // the user names the file
	}
	if err != nil {
		return err
	}
	var failures []error
	for _, id := range ids {
		if _, _, err := c.Do(cmd.Context(), http.MethodPost, "/v1/dead-letters/"+url.PathEscape(id)+"/retry", "application/json", corrected); err != nil {
			failures = append(failures, fmt.Errorf("dead letter %s stays: %w", id, err))
		} else {
			fmt.Printf("Dead letter %s was taken.\n", id)
		}
	}
	return errors.Join(failures...)
}

func backupCommand() *cobra.Command {
	var database string
	cmd := &cobra.Command{
		Use: "backup FILE", Short: "Copy an SQLite database, also while it is in use", Args: cobra.ExactArgs(1),
		Long:    "Copy an SQLite database to a new file. To restore, stop the service and serve the copy.\nFor PostgreSQL use pg_dump.",
		Example: "  winnow backup winnow-copy.db",
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, err := os.Stat(database); err != nil && !strings.Contains(database, "://") {
				return fmt.Errorf("--database: %w", errors.Unwrap(err))
			}
			s, err := store.Open(cmd.Context(), database)
			if err != nil {
				return err
			}
			return errors.Join(s.Backup(cmd.Context(), args[0]), s.Close())
		},
	}
	cmd.Flags().StringVar(&database, "database", defaultDatabase, "the SQLite `FILE`")
	return cmd
}
