package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// pipeline is what minimize, similarity and vectors share: files in, vectors out.
type pipeline struct {
	input    input
	output   output
	plugins  pluginFlags
	settings schema.Settings
	progress progress

	read     *formats.Import
	plan     *minimize.Plan
	embedded *minimize.Embedded
}

func (p *pipeline) embed(ctx context.Context, paths []string) error {
	if err := checkSettings(p.settings); err != nil {
		return err
	}
	if err := p.output.spare(paths, p.input.results); err != nil {
		return err
	}
	plugs, err := p.plugins.host(nil)
	if err != nil {
		return err
	}
	defer plugs.Close()
	if p.plan, err = minimize.NewPlan(ctx, plugs, p.settings); minimize.IsRequestError(err) {
		return usageError{err}
	} else if err != nil {
		return err
	}
	if p.read, err = p.input.readSuite(paths); err != nil {
		return err
	}
	defer p.progress.clear()
	p.embedded, err = minimize.Embed(ctx, p.plan, p.read.Tests, minimize.Fresh(plugs, p.progress.show))
	return err
}

type minimizer struct {
	pipeline
	baseline, previous []string
}

func minimizeCommand() *cobra.Command {
	var m minimizer
	cmd := &cobra.Command{
		Use:   "minimize FILE...",
		Short: "Recommend a smaller suite from exports",
		Long:  "Recommend a smaller suite. Files, folders and standard input (-) combine into one suite.",
		Example: `  winnow minimize export.xlsx
  winnow minimize tests.csv --budget 8h --pin-priority Critical -o report.html
  winnow minimize features/ --requirements-from section --budget 30% --format ids
  winnow minimize tests.csv --strategy rtm      # the RTM paper's method`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return m.run(cmd.Context(), args) },
	}
	f := cmd.Flags()
	m.output.reportFlags(f)
	settingsFlags(f, &m.settings)
	f.StringArrayVar(&m.baseline, "baseline", nil, "the `FILE` of the suite at the last release, for --keep-changed and --cover-changed")
	f.StringArrayVar(&m.previous, "previous", nil, "an earlier release's JSON `FILE`, for --max-skips; give several oldest first")
	m.input.flags(f)
	m.plugins.flags(f)
	return cmd
}

func (m *minimizer) run(ctx context.Context, paths []string) error {
	if err := cmp.Or(m.output.settle(), m.output.spare(m.baseline, m.previous)); err != nil {
		return err
	}
	if err := m.embed(ctx, paths); err != nil {
		return err
	}
	facts, err := m.facts()
	if err != nil {
		return err
	}
	m.progress.show("choosing", 0, 0)
	explained := report.NeedsSuite(m.output.format, m.output.explain)
	rec, err := m.embedded.Recommend(ctx, m.plan, facts, explained)
	if m.progress.clear(); err != nil {
		return err
	}
	warn(rec.Warnings)
	rec.Warnings = append(rec.Warnings, m.read.Warnings...) // whoever signs the answer should see these too
	r := report.New(rec, nil)
	if explained {
		r = report.New(rec, &m.read.Suite)
	}
	return m.output.write(func(w io.Writer) error { return r.Write(w, m.output.format, m.output.explain) })
}

func (m *minimizer) facts() (minimize.Facts, error) {
	facts := minimize.Facts{Requirements: m.read.Requirements, Results: m.read.Results}
	if len(m.baseline) > 0 {
		baseline, err := formats.Read(m.baseline, os.Stdin, m.input.options)
		if err != nil {
			return facts, fmt.Errorf("--baseline: %w", err)
		}
		warn(baseline.Warnings)
		facts.Baseline = &baseline.Suite
	}
	for _, path := range slices.Backward(m.previous) {
		data, err := os.ReadFile(path) //nolint:gosec // the user names the file
		if err != nil {
			return facts, fmt.Errorf("--previous: %w", err)
		}
		var past schema.Recommendation
		if json.Unmarshal(data, &past) != nil || len(past.Selected) == 0 {
			return facts, fmt.Errorf("--previous: %s is not a recommendation in JSON", path)
		}
		skipped := minimize.Skipped(&past)
		if selected := suite.Set(past.Selected); past.Dropped == nil { // then a test that is new counts as skipped too
			for _, t := range m.read.Tests {
				skipped[t.ID] = !selected[t.ID]
			}
		}
		facts.Skipped = append(facts.Skipped, skipped)
	}
	if n := minimize.ReleasesNeeded(m.settings.Rules); len(m.previous) < n {
		say("warning: --max-skips %d has no effect with fewer than %d --previous files", n, n)
	}
	return facts, nil
}
