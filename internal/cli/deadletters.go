package cli

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/schema"
)

func deadLettersCommand(con *Console) *cobra.Command {
	var server serverFlags
	format, file := "table", ""
	list := &cobra.Command{
		Use: "list", Short: "List them with their causes; JSON has their bytes too", Args: cobra.NoArgs, Example: "  winnow dead-letters list",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return listDeadLetters(cmd.Context(), con, &server, format)
		},
	}
	retry := &cobra.Command{
		Use: "retry ID...", Short: "Submit them again, or a corrected event in the place of one", Args: cobra.MinimumNArgs(1),
		Example: "  winnow dead-letters retry 17 --file corrected.json",
		RunE: func(cmd *cobra.Command, ids []string) error {
			return retryDeadLetters(cmd.Context(), con, &server, ids, file)
		},
	}
	choice(list.Flags(), &format, "format", "the output", "table", "json")
	retry.Flags().StringVar(&file, "file", "", "a `FILE` with the corrected event")
	cmd := group("dead-letters", "Work with the Kafka records that could not be taken", list, retry)
	server.flags(cmd.PersistentFlags())
	return cmd
}

func listDeadLetters(ctx context.Context, con *Console, server *serverFlags, format string) error {
	all := []schema.DeadLetter{}
	for after, more := int64(0), true; more; {
		var page struct {
			Letters []schema.DeadLetter `json:"dead_letters"`
			Next    int64
		}
		if err := server.get(ctx, fmt.Sprint("/v1/dead-letters?after=", after), &page); err != nil {
			return err
		}
		all, after, more = append(all, page.Letters...), page.Next, page.Next > 0
	}
	if format == "json" {
		return report.JSON(con.out(), map[string]any{"dead_letters": all})
	}
	t := con.table()
	fmt.Fprintln(t, "ID\tRECORD\tPROJECT\tCAUSE")
	for _, l := range all {
		fmt.Fprintf(t, "%d\t%s/%d@%d\t%s\t%s\n", l.ID, l.Topic, l.Partition, l.Offset, l.Project, report.Cell(l.Cause, 200))
	}
	return t.Flush()
}

func retryDeadLetters(ctx context.Context, con *Console, server *serverFlags, ids []string, file string) error {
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
		if _, _, err := c.Do(ctx, http.MethodPost, "/v1/dead-letters/"+url.PathEscape(id)+"/retry", "application/json", corrected); err != nil {
			failures = append(failures, fmt.Errorf("dead letter %s stays: %w", id, err))
		} else {
			con.printf("Dead letter %s was taken.\n", id)
		}
	}
	return errors.Join(failures...)
}
