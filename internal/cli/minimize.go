package cli

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/connect/checkout"
	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/report"
)

type minimizer struct {
	pipeline
	changes            changeFlags
	lineage            lineageFlags
	release            string
	baseline, previous []string
}

func minimizeCommand(con *Console) *cobra.Command {
	m := minimizer{pipeline: newPipeline(con), changes: changeFlags{Console: con}, lineage: lineageFlags{Console: con}}
	cmd := &cobra.Command{
		Use:   "minimize FILE...",
		Short: "Recommend a smaller suite from exports",
		Long:  "Recommend a smaller suite. Files, folders and standard input (-) combine into one suite.",
		Example: `  winnow minimize export.xlsx
  winnow minimize tests.csv --budget 8h --pin-priority Critical -o report.html
  winnow minimize tests.csv --git v4.1..HEAD --results runs.csv --confidence 90%
  winnow minimize features/ --requirements-from section --budget 30% --format ids
  winnow minimize tests.csv --strategy rtm      # the RTM paper's method`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return m.run(cmd.Context(), args) },
	}
	f := cmd.Flags()
	m.output.reportFlags(f)
	m.changes.flags(f)
	m.lineage.flags(f)
	settingsFlags(f, &m.settings)
	section(f, "Earlier releases", func(f *pflag.FlagSet) {
		f.StringVar(&m.release, "release", "", "the `NAME` of the release, by which a file of events places it and gives it its changes")
		f.StringArrayVar(&m.baseline, "baseline", nil, "the `FILE` of the suite at the last release, by which edits are found")
		f.StringArrayVar(&m.previous, "previous", nil, "an earlier release's JSON `FILE`, for --max-skips or a steady timed selection; give several oldest first")
	})
	m.input.flags(f)
	m.plugins.flags(f)
	return cmd
}

func (m *minimizer) run(ctx context.Context, paths []string) error {
	if err := cmp.Or(m.output.settle(), m.output.spare(m.baseline, m.previous, m.changes.files, m.lineage.suite)); err != nil {
		return err
	}
	if slices.Contains(paths, "-") && slices.Contains(m.changes.files, "-") {
		return usagef("standard input cannot hold both the tests and the changes")
	}
	changes, err := m.changes.read(ctx, m.input.options.Encoding, m.release)
	if err != nil {
		return err
	}
	var q *history.Question
	var prepared *engine.Prepared
	err = m.withEngine(ctx, paths, func(e engine.Engine) (err error) {
		if err := m.changes.addDiffs(ctx, changes, func() ([]string, error) { return match.WordsOf(m.read.Tests), nil }); err != nil {
			return err
		}
		q, err = m.question(ctx, e, changes)
		if err != nil {
			return err
		}
		prepared, err = e.Prepare(ctx, q.Question)
		return err
	})
	if err != nil {
		return err
	}

	m.progress.show("choosing", 0, 0)
	explained := report.NeedsSuite(m.output.format, m.output.explain)
	rec, err := prepared.Recommend(ctx, explained)
	m.progress.clear()
	if err != nil {
		return err
	}
	q.Describe(rec)
	m.warn(rec.Warnings)
	rec.Warnings = append(rec.Warnings, m.read.Warnings...) // whoever signs the answer should see these too
	switch {
	case report.IsForRunner(m.output.format) && !m.read.IsOfRunners():
		return m.output.writeList(rec, checkout.Checkout{Known: q.Tests, Options: m.input.options})
	case explained:
		return m.output.writeReport(report.New(rec, q.Suite()))
	}
	return m.output.writeReport(report.New(rec, nil))
}
