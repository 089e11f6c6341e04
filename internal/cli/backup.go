package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/store"
)

func backupCommand(*Console) *cobra.Command {
	var database string
	cmd := &cobra.Command{
		Use: "backup FILE", Short: "Copy an SQLite database, also while it is in use", Args: cobra.ExactArgs(1),
		Long:    "Copy an SQLite database to a new file. To restore, stop the service and serve the copy.\nFor PostgreSQL use pg_dump.",
		Example: "  winnow backup winnow-copy.db",
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, err := os.Stat(database); err != nil && !strings.Contains(database, "://") {
				return fmt.Errorf("--database: %w", errors.Unwrap(err))
			}
			return store.Backup(cmd.Context(), database, args[0])
		},
	}
	cmd.Flags().StringVar(&database, "database", defaultDatabase, "the SQLite `FILE`")
	return cmd
}
