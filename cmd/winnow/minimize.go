package main

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/plugins/host"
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
	plan     *engine.Plan
	embedded *engine.Embedded
}

// prepare makes the plan, and reads the suite. Unless it fails, the caller must close the host.
func (p *pipeline) prepare(ctx context.Context, paths []string) (*host.Host, error) {
	if err := cmp.Or(checkSettings(p.settings), p.output.spare(paths, p.input.results())); err != nil {
		return nil, err
	}
	plugs, err := p.plugins.host(nil)
	if err != nil {
		return nil, err
	}
	p.plan, err = engine.NewPlan(ctx, plugs, p.settings)
	if engine.IsRequestError(err) {
		err = usageError{err}
	}
	if err == nil {
		p.read, err = p.input.readSuite(paths)
	}
	if err != nil {
		plugs.Close()
	}
	return plugs, err
}

func (p *pipeline) embed(ctx context.Context, paths []string) error {
	plugs, err := p.prepare(ctx, paths)
	if err != nil {
		return err
	}
	defer plugs.Close()
	defer p.progress.clear()
	p.embedded, err = engine.Embed(ctx, p.plan, p.read.Tests, engine.Fresh(plugs, p.progress.show))
	return err
}

type minimizer struct {
	pipeline
	changes            changeFlags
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
  winnow minimize tests.csv --git v4.1..HEAD --results runs.csv --confidence 90%
  winnow minimize features/ --requirements-from section --budget 30% --format ids
  winnow minimize tests.csv --strategy rtm      # the RTM paper's method`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return m.run(cmd.Context(), args) },
	}
	f := cmd.Flags()
	m.output.reportFlags(f)
	m.changes.flags(f)
	settingsFlags(f, &m.settings)
	f.StringArrayVar(&m.baseline, "baseline", nil, "the `FILE` of the suite at the last release, by which edits are found")
	f.StringArrayVar(&m.previous, "previous", nil, "an earlier release's JSON `FILE`, for --max-skips or a steady timed selection; give several oldest first")
	m.input.flags(f)
	m.plugins.flags(f)
	return cmd
}

func (m *minimizer) run(ctx context.Context, paths []string) error {
	if err := cmp.Or(m.output.settle(), m.output.spare(m.baseline, m.previous, m.changes.files)); err != nil {
		return err
	}
	if slices.Contains(paths, "-") && slices.Contains(m.changes.files, "-") {
		return usagef("standard input cannot hold both the tests and the changes")
	}
	changes, err := m.changes.read(ctx, m.input.options.Encoding)
	if err != nil {
		return err
	}
	if err := m.embed(ctx, paths); err != nil {
		return err
	}
	facts, err := m.facts(ctx, changes)
	if err != nil {
		return err
	}
	if err := m.understand(ctx, &facts); err != nil {
		return err
	}
	m.progress.show("choosing", 0, 0)
	explained := report.NeedsSuite(m.output.format, m.output.explain)
	rec, err := m.embedded.Recommend(ctx, m.plan, facts, explained)
	m.progress.clear()
	if err != nil {
		return err
	}
	warn(rec.Warnings)
	rec.Warnings = append(rec.Warnings, m.read.Warnings...) // whoever signs the answer should see these too
	r := report.New(rec, nil)
	if explained {
		r = report.New(rec, &m.read.Suite)
	}
	return m.print(r)
}

func (m *minimizer) understand(ctx context.Context, facts *engine.Facts) error {
	plugs, err := m.plugins.host(nil)
	if err != nil {
		return err
	}
	defer plugs.Close()
	defer m.progress.clear()
	return m.embedded.Understand(ctx, m.plan, facts, engine.Fresh(plugs, m.progress.show))
}

func (m *minimizer) print(r *report.Report) error {
	shortfalls := r.Shortfalls
	lacking, err := r.Check(m.output.format)
	if err != nil {
		return err
	}
	if lacking != "" {
		say("warning: %s", lacking)
		shortfalls = append(shortfalls, lacking)
	}
	err = m.output.write(func(w io.Writer) error { return r.Write(w, m.output.format, m.output.explain) })
	return cmp.Or(err, m.output.judge(shortfalls))
}
