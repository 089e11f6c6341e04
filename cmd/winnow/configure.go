package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/schema"
)

func configureCommand() *cobra.Command {
	var c schema.Configuration
	var to destination
	cmd := &cobra.Command{
		Use: "configure PROJECT", Short: "Replace a project's defaults for its draft and its releases", Args: cobra.ExactArgs(1),
		Example: "  winnow configure brakes --budget 30% --pin-label smoke --keep-failed --max-skips 3",
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkSettings(c.Settings); err != nil {
				return err
			}
			c.Project = args[0]
			e := event.New("winnow-configure", event.NewID(), schema.ProjectConfigured, c)
			if err := to.send(cmd.Context(), c.Project, e); err != nil {
				return err
			}
			fmt.Fprintf(stdout, "The defaults of %s are now %s\n", c.Project, event.JSON(c.Settings))
			return nil
		},
	}
	settingsFlags(cmd.Flags(), &c.Settings)
	pairs(cmd.Flags(), "option", "an embedder's option, as `KEY=VALUE`", into(&c.Options))
	to.flags(cmd.Flags())
	return cmd
}
