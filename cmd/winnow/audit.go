package main

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/web/api"
)

func verifyCommand() *cobra.Command {
	var server serverFlags
	var request string
	cmd := &cobra.Command{
		Use: "verify PROJECT RELEASE", Short: "Recompute a release from the log, and compare it with its stored answer", Args: cobra.ExactArgs(2),
		Example: "  winnow verify brakes 4.2",
		RunE: func(cmd *cobra.Command, args []string) error {
			var v service.Verdict
			if err := server.get(cmd.Context(), api.Path(args[0], "releases", args[1], "verify")+"?request="+url.QueryEscape(request), &v); err != nil {
				return err
			}
			if !v.Verified {
				return errors.New("not verified (answered by Winnow " + v.Stored.Program + "):\n" + strings.Join(v.Differences, "\n"))
			}
			fmt.Fprintf(stdout, "Verified: the log gives the same %d tests in the same order, from input %s.\n", v.Selected, v.Stored.Input)
			return nil
		},
	}
	cmd.Flags().StringVar(&request, "request", "", "the `ID` of the request, if not the one that stands")
	server.flags(cmd.Flags())
	return cmd
}

func compareCommand() *cobra.Command {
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
				return report.JSON(stdout, c)
			}
			t := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
			for i, change := range append(c.Added, c.Removed...) {
				fmt.Fprintf(t, "%s %s\t%s\t%s\n", map[bool]string{true: "+", false: "-"}[i < len(c.Added)], change.ID, report.Cell(change.Title, 56), change.Why)
			}
			for _, edit := range c.Edits {
				fmt.Fprintf(t, "~ %s\t%s\t%s\n", edit.ID, report.Cell(edit.Title, 56), edit.Why)
			}
			fmt.Fprintf(t, "From %s to %s: %d added, %d removed, %d the same.\n", args[1], args[2], len(c.Added), len(c.Removed), c.Same)
			return t.Flush()
		},
	}
	choice(cmd.Flags(), &format, "format", "the output", "table", "json")
	server.flags(cmd.Flags())
	return cmd
}
