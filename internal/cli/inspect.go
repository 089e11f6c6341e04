package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
)

func inspectCommand(con *Console) *cobra.Command {
	in := input{Console: con}
	out := output{Console: con, format: "table"}
	cmd := &cobra.Command{
		Use:   "inspect FILE...",
		Short: "Show what is read from exports and results, and what is not",
		Example: `  winnow inspect export.xlsx
  winnow inspect tests.csv traceability.csv --format json
  winnow inspect features/ --results reports/`,
		RunE: func(_ *cobra.Command, paths []string) error { return inspect(&in, &out, paths) },
	}
	choice(cmd.Flags(), &out.format, "format", "the output", "table", "json")
	out.pathFlag(cmd.Flags())
	in.flags(cmd.Flags())
	return cmd
}

// inspection is an import, with the tests that its results are of.
type inspection struct {
	*formats.Import
	// matched has a result for each test that one is of. With no tests to match, it has all as they were read.
	matched []matchedResult
	strays  []results.Stray
	// failing has the tests whose failure stands.
	failing []string
}

type matchedResult struct {
	suite.Result
	// Name is what it was reported as, if that is not the test's id.
	Name  string `json:"name,omitempty"`
	Flaky bool   `json:"flaky,omitempty"`
}

func inspect(in *input, out *output, paths []string) error {
	if len(paths)+len(in.results()) == 0 {
		return usagef("there is nothing to inspect: give files, or --results")
	}
	if err := out.spare(paths, in.results()); err != nil {
		return err
	}
	read, err := in.read(paths)
	if err != nil {
		return err
	}
	x := newInspection(read)
	in.warn(x.Warnings)
	if len(x.Tests)+len(x.Requirements)+len(x.Results) == 0 {
		return fmt.Errorf("%s: there are no tests; %s", strings.Join(paths, ", "), x.Summary())
	}
	return out.write(func(w io.Writer) error {
		if out.format == "json" {
			return x.writeJSON(w)
		}
		return x.writeTable(w)
	})
}

func newInspection(read *formats.Import) *inspection {
	x := &inspection{Import: read}
	matcher := results.NewMatcher(x.Tests)
	for _, r := range x.Results {
		tests := matcher.Find(&r).Tests
		if len(x.Tests) == 0 {
			tests = []string{r.Test}
		}
		for _, id := range tests {
			matched := matchedResult{Result: r, Flaky: r.IsFlaky()}
			if id != r.Test {
				matched.Name = r.Test
				matched.Test = id
			}
			x.matched = append(x.matched, matched)
		}
	}
	if len(x.Tests) > 0 {
		history := matcher.Resolve(x.Results, nil)
		x.strays = history.Strays
		x.failing = slices.Sorted(maps.Keys(history.Failing))
		x.Warnings = append(x.Warnings, results.AccountOf(x.strays).All()...)
	}
	return x
}

// list makes nil an empty list in JSON.
func list[T any](items []T) []T { return append(make([]T, 0, len(items)), items...) }

func (x *inspection) writeJSON(w io.Writer) error {
	return report.JSON(w, struct {
		suite.Suite
		Results       []matchedResult    `json:"results,omitempty"`
		Unmatched     []results.Stray    `json:"unmatched_results"`
		Failing       []string           `json:"failing"`
		Files         []document.Account `json:"files"`
		NoSteps       []string           `json:"no_steps"`
		NoRequirement []string           `json:"no_requirement"`
		Repeated      []string           `json:"repeated_ids"`
		Retired       []string           `json:"retired"`
		Warnings      []string           `json:"warnings"`
	}{
		Suite:         suite.Suite{Tests: list(x.Tests), Requirements: x.AllRequirements()},
		Results:       x.matched,
		Unmatched:     list(x.strays),
		Failing:       list(x.failing),
		Files:         x.Files,
		NoSteps:       list(x.NoSteps),
		NoRequirement: list(x.NoRequirement),
		Repeated:      list(x.Repeated),
		Retired:       list(x.Retired),
		Warnings:      list(x.Warnings),
	})
}

func (x *inspection) writeResults(w io.Writer) {
	if len(x.matched) > 0 {
		fmt.Fprintln(w, "\nRESULT OF, OLDEST FIRST\tSTATUS\tSECONDS\tWHEN\tCONFIGURATION\tDEFECTS\tREPORTED AS")
	}
	for _, r := range x.matched {
		writeResult(w, &r.Result, r.Name)
	}
	if len(x.strays) > 0 {
		fmt.Fprintln(w, "\nMATCHED NO TEST\tSTATUS\tSECONDS\tWHEN\tCONFIGURATION\tDEFECTS\tCOULD BE")
	}
	for _, stray := range x.strays {
		writeResult(w, &stray.Result, suite.Join(stray.Candidates))
	}
}

func writeResult(w io.Writer, r *suite.Result, remark string) {
	var seconds, when string
	if r.Seconds > 0 {
		seconds = strconv.FormatFloat(r.Seconds, 'g', 6, 64)
	}
	if !r.Time.IsZero() {
		when = r.Time.Local().Format(time.DateTime)
	}
	status := r.Status
	if r.IsFlaky() {
		status += " (flaky)"
	}
	cells := []string{r.Test, status, seconds, when, r.Configuration, strings.Join(r.Defects, "; "), remark}
	for i := range cells {
		cells[i] = report.Cell(cells[i], 100)
	}
	fmt.Fprintln(w, strings.Join(cells, "\t"))
}

func (x *inspection) writeTable(w io.Writer) error {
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
	x.writeResults(t)
	for _, a := range x.Files {
		fmt.Fprintln(t)
		fact("File", a.File)
		fact("Sheet", a.Sheet)
		fact("Format", a.Format)
		fact("Encoding", a.Encoding)
		fact("Read", fmt.Sprintf("%d rows: %d tests, %d requirements defined, %d links added, %d results", a.Rows, a.Tests, a.Requirements, a.Links, a.Results))
		for _, field := range slices.Sorted(maps.Keys(a.Used)) {
			fact("  "+field, strings.Join(a.Used[field], ", "))
		}
		fact("Ignored", strings.Join(a.Ignored, ", "))
		fact("Notes", strings.Join(a.Notes, "; "))
	}
	fmt.Fprintln(t)
	fact("In all", x.Summary())
	fact("Retired", suite.Join(x.Retired))
	fact("No steps", suite.Join(x.NoSteps))
	fact("No requirement", suite.Join(x.NoRequirement))
	fact("Repeated ids", suite.Join(x.Repeated))
	fact("Failing", suite.Join(x.failing))
	return t.Flush()
}
