package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

func deleteProjectCommand(con *Console) *cobra.Command {
	var to destination
	cmd := &cobra.Command{
		Use:   "delete-project PROJECT --force",
		Short: "Delete a project, with its tests, results and releases",
		Long: `Delete all that the database has of a project. That cannot be undone, and a rebuild
from Kafka deletes it again. The records themselves stay in their topics.`,
		Example: "  winnow delete-project brakes --force",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			// Typed, since WINNOW_FORCE or a file may have been meant for another command.
			if force, _ := cmd.Flags().GetBool("force"); !force || !cmd.Flags().Changed("force") {
				return usagef("this deletes the tests, results and releases of %s for good; add --force to do so", args[0])
			}
			return deleteProject(cmd.Context(), con, &to, args[0])
		},
	}
	cmd.Flags().Bool("force", false, "yes, delete it")
	to.flags(cmd.Flags())
	return cmd
}

func deleteProject(ctx context.Context, con *Console, to *destination, project string) error {
	e := event.New("winnow-delete-project", event.NewID(), schema.ProjectDeleted, event.ProjectDeletion{Project: project})
	if !to.hasServer() {
		if err := to.send(ctx, project, e); err != nil {
			return err
		}
		con.printf("Sent the deletion of %s to Kafka.\n", project)
		return nil
	}

	look := func() error { return to.get(ctx, api.Path(project), new(struct{})) }
	if err := look(); err != nil {
		return err
	}
	if err := to.send(ctx, project, e); err != nil {
		return err
	}
	err := awaitEffect(ctx, "the deletion", func() (bool, error) { return client.NotFound(look()), nil })
	if err != nil {
		return fmt.Errorf("%w, or new events have made the project again", err)
	}
	con.printf("Deleted %s.\n", project)
	return nil
}
