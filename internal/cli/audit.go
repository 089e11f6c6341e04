package cli

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/web/api"
)

func verifyCommand(con *Console) *cobra.Command {
	var server serverFlags
	var request string
	cmd := &cobra.Command{
		Use: "verify PROJECT RELEASE", Short: "Check a release's stored answer against the log", Args: cobra.ExactArgs(2),
		Example: "  winnow verify brakes 4.2",
		RunE: func(cmd *cobra.Command, args []string) error {
			var v api.Verdict
			if err := server.get(cmd.Context(), api.Path(args[0], "releases", args[1], "verify")+"?request="+url.QueryEscape(request), &v); err != nil {
				return err
			}
			if !v.Verified {
				return errors.New("not verified (answered by Winnow " + v.Stored.Program + "):\n" + strings.Join(v.Differences, "\n"))
			}
			if v.Recomputed.Audit == nil {
				con.printf("Verified: the log gives the input %s. The selection, by Winnow %s, was not recomputed: %s.\n",
					v.Stored.Input, v.Stored.Program, v.NotRecomputed)
				return nil
			}
			con.printf("Verified: the log gives the same %d tests in the same order, from input %s.\n", v.Selected, v.Stored.Input)
			return nil
		},
	}
	cmd.Flags().StringVar(&request, "request", "", "the `ID` of the request, if not the one that stands")
	server.flags(cmd.Flags())
	return cmd
}

func compareCommand(con *Console) *cobra.Command {
	var server serverFlags
	format := "table"
	cmd := &cobra.Command{
		Use: "compare PROJECT OLD NEW", Short: "Show which tests came and went between two releases, and why", Args: cobra.ExactArgs(3),
		Example: "  winnow compare brakes 4.1 4.2",
		RunE: func(cmd *cobra.Command, args []string) error {
			var c report.Comparison
			if err := server.get(cmd.Context(), api.Path(args[0], "releases", args[2], "compare")+"?with="+url.QueryEscape(args[1]), &c); err != nil {
				return err
			} else if format == "json" {
				return report.JSON(con.out(), c)
			}
			t := con.table()
			writeMoved(t, "+", c.Added)
			writeMoved(t, "-", c.Removed)
			writeMoved(t, "~", c.Edits)
			fmt.Fprintf(t, "From %s to %s: %d added, %d removed, %d the same.\n", args[1], args[2], len(c.Added), len(c.Removed), c.Same)
			return t.Flush()
		},
	}
	choice(cmd.Flags(), &format, "format", "the output", "table", "json")
	server.flags(cmd.Flags())
	return cmd
}

func writeMoved(w io.Writer, sign string, tests []report.MovedTest) {
	for _, t := range tests {
		fmt.Fprintf(w, "%s %s\t%s\t%s\n", sign, t.ID, report.Cell(t.Title, 56), t.Why)
	}
}
