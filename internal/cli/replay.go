package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/internal/web/api"
)

type replayer struct {
	*Console
	output  output
	last    int
	server  serverFlags
	plugins pluginFlags
}

func replayCommand(con *Console) *cobra.Command {
	r := replayer{Console: con, output: output{Console: con}}
	cmd := &cobra.Command{
		Use:   "replay PROJECT | EVENTS.jsonl",
		Short: "Go through a project's past, and see which faults Winnow would have caught",
		Long: `Answer each past release from what was known then, with the project's rules, and
compare that with the release's results. It changes nothing.`,
		Example: "  winnow replay brakes -o replay.html\n  winnow replay events.jsonl --last 20",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return r.run(cmd.Context(), args[0]) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	choice(f, &r.output.format, "format", "the output (default table, or by the extension of -o)", replay.Formats...)
	r.output.pathFlag(f)
	f.IntVar(&r.last, "last", 0, "replay only the last `N` releases (default all that are kept)")
	r.server.flags(f)
	r.plugins.flags(f)
	return cmd
}

func (r *replayer) run(ctx context.Context, subject string) error {
	if err := cmp.Or(r.output.settleAmong(replay.Formats, "a replay"), r.output.spare([]string{subject})); err != nil {
		return err
	}
	if r.last < 0 {
		return usagef("--last: %d is negative", r.last)
	}
	waiting := bar{Console: r.Console}
	read := r.fromService
	if isEventFile(subject) {
		read = r.fromFile
	}
	report, err := read(ctx, subject, waiting.show)
	waiting.clear()
	if err != nil {
		return err
	}
	r.warn(report.Warnings)
	return r.output.write(func(w io.Writer) error { return report.Write(w, r.output.format) })
}

// isEventFile tells a file from a project. A folder may well have a project's name.
func isEventFile(subject string) bool {
	info, err := os.Stat(subject)
	named := slices.Contains([]string{".jsonl", ".ndjson", ".json"}, strings.ToLower(filepath.Ext(subject)))
	return subject == "-" || named || err == nil && !info.IsDir()
}

func (r *replayer) fromFile(ctx context.Context, path string, progress engine.Progress) (*replay.Report, error) {
	x, err := formats.Read([]string{path}, r.Stdin, document.Options{Watch: r.watch()})
	if err != nil {
		return nil, err
	}
	if x.Events == nil {
		return nil, fmt.Errorf("%s: %w", path, replay.ErrNoReleases)
	}
	log, err := logOf(ctx, x.Events)
	if err != nil {
		return nil, err
	}
	plugs, err := r.plugins.host(nil)
	if err != nil {
		return nil, err
	}
	defer plugs.Close()
	report, err := replay.Run(ctx, log, replay.Options{Engine: engine.Engine{Plugins: plugs}, Last: r.last, Progress: progress})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	report.Project = x.Events.Project
	return report, nil
}

func (r *replayer) fromService(ctx context.Context, project string, progress engine.Progress) (report *replay.Report, err error) {
	c, err := r.server.client()
	if err != nil {
		return nil, err
	}
	progress("replaying", 0, 0)
	answer, err := c.Compute(ctx, http.MethodGet, fmt.Sprint(api.Path(project, "replay"), "?last=", r.last), nil)
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(answer, &report)
	return report, err
}
