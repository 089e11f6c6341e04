package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
)

func inspectCommand() *cobra.Command {
	var in input
	out := output{format: "table"}
	cmd := &cobra.Command{
		Use: "inspect FILE...", Short: "Show what is read from exports, and what is not", Args: cobra.MinimumNArgs(1),
		Example: "  winnow inspect export.xlsx\n  winnow inspect tests.csv traceability.csv --format json",
		RunE: func(_ *cobra.Command, paths []string) error {
			if err := out.spare(paths, in.results); err != nil {
				return err
			}
			x, err := in.read(paths)
			if err != nil {
				return err
			}
			if warn(x.Warnings); len(x.Tests)+len(x.Requirements)+len(x.Results) == 0 {
				return fmt.Errorf("%s: there are no tests; %s", strings.Join(paths, ", "), x.Summary())
			}
			return out.write(func(w io.Writer) error {
				if out.format == "json" {
					return inspectJSON(w, x)
				}
				return inspectTable(w, x)
			})
		},
	}
	choice(cmd.Flags(), &out.format, "format", "the output", "table", "json")
	out.pathFlag(cmd.Flags())
	in.flags(cmd.Flags())
	return cmd
}

// list makes nil an empty list in JSON.
func list[T any](items []T) []T { return append(make([]T, 0, len(items)), items...) }

func inspectJSON(w io.Writer, x *formats.Import) error {
	return report.JSON(w, struct {
		suite.Suite
		Files         []formats.Account `json:"files"`
		NoSteps       []string          `json:"no_steps"`
		NoRequirement []string          `json:"no_requirement"`
		Repeated      []string          `json:"repeated_ids"`
		Warnings      []string          `json:"warnings"`
	}{
		suite.Suite{Tests: list(x.Tests), Requirements: x.AllRequirements(), Results: x.Results},
		x.Files, list(x.NoSteps), list(x.NoRequirement), list(x.Repeated), list(x.Warnings),
	})
}

func inspectTable(w io.Writer, x *formats.Import) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fact := func(name, value string) {
		if value != "" {
			fmt.Fprintf(t, "%s\t%s\n", name, report.Printable(value))
		}
	}
	if len(x.Tests) > 0 {
		fmt.Fprintln(t, "ID\tTITLE\tLINES\tREQUIREMENTS")
	}
	for _, test := range x.Tests {
		lines := strings.Count(test.Steps, "\n") + min(1, len(test.Steps))
		fmt.Fprintf(t, "%s\t%s\t%d\t%s\n", test.ID, report.Cell(test.Title, 60), lines, report.Cell(strings.Join(test.Requirements, "; "), 50))
	}
	for _, a := range x.Files {
		fmt.Fprintln(t)
		fact("File", a.File)
		fact("Sheet", a.Sheet)
		fact("Format", a.Format)
		fact("Read", fmt.Sprintf("%d rows: %d tests, %d requirements defined, %d links added, %d results", a.Rows, a.Tests, a.Requirements, a.Links, a.Results))
		for _, field := range slices.Sorted(maps.Keys(a.Used)) {
			fact("  "+field, strings.Join(a.Used[field], ", "))
		}
		fact("Ignored", strings.Join(a.Ignored, ", "))
		fact("Notes", strings.Join(a.Notes, "; "))
	}
	fmt.Fprintln(t)
	fact("In all", x.Summary())
	fact("No steps", suite.Join(x.NoSteps))
	fact("No requirement", suite.Join(x.NoRequirement))
	fact("Repeated ids", suite.Join(x.Repeated))
	return t.Flush()
}
