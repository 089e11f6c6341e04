package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/progress"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

type progressReader struct {
	*Console
	output  output
	server  serverFlags
	plugins pluginFlags
}

func progressCommand(con *Console) *cobra.Command {
	p := progressReader{Console: con, output: output{Console: con}}
	cmd := &cobra.Command{
		Use:   "progress PROJECT|EVENTS.jsonl RELEASE",
		Short: "Show how far the testing of a release is, and whether it is ready",
		Long: `Show what has passed, failed and is left of a release's plan, over all its candidates.
A release is ready once every planned test has passed or is waived, and no other failure stands.`,
		Example: `  winnow progress brakes 4.2
  winnow progress brakes 4.2 --strict           # a gate for CI
  winnow progress brakes 4.2 -o record.xlsx`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return p.run(cmd.Context(), args[0], args[1]) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	p.output.recordFlags(f)
	f.BoolVar(&p.output.strict, "strict", false, "exit with 1 unless the release is ready; the record is written all the same")
	p.server.flags(f)
	p.plugins.flags(f)
	return cmd
}

func (p *progressReader) run(ctx context.Context, subject, release string) error {
	if err := cmp.Or(p.output.settleAmong(report.RecordFormats, "progress"), p.output.spare([]string{subject})); err != nil {
		return err
	}
	read := p.server.progress
	if isEventFile(subject) {
		read = p.fromFile
	}
	found, err := read(ctx, subject, release)
	if err != nil {
		return err
	}
	p.warn(found.Warnings)
	record := report.Progress{Progress: found}
	if err := p.output.write(func(w io.Writer) error { return record.Write(w, p.output.format) }); err != nil {
		return err
	}
	if p.output.strict && !found.Ready {
		return fmt.Errorf("--strict: %s", record.Verdict())
	}
	return nil
}

// progress asks the service how far a release is.
func (s *serverFlags) progress(ctx context.Context, project, release string) (found *schema.Progress, err error) {
	err = s.get(ctx, api.Path(project, "releases", release, "progress"), &found)
	return found, err
}

func (p *progressReader) fromFile(ctx context.Context, path, release string) (*schema.Progress, error) {
	x, err := formats.Read([]string{path}, p.Stdin, document.Options{Watch: p.watch()})
	if err != nil {
		return nil, err
	}
	if x.Events == nil {
		return nil, fmt.Errorf("%s: %w %s", path, progress.ErrNoRelease, release)
	}
	log, err := logOf(ctx, x.Events)
	if err != nil {
		return nil, err
	}
	plugs, err := p.plugins.host(nil)
	if err != nil {
		return nil, err
	}
	defer plugs.Close()
	found, err := progress.OfLog(ctx, log, release, engine.Engine{Plugins: plugs})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	found.Project = x.Events.Project
	return found, nil
}
