package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/schema"
)

type evaluator struct {
	*Console
	runner      evaluate.Runner
	input       input
	plugins     pluginFlags
	study       int
	dir, format string
}

func evaluateCommand(con *Console) *cobra.Command {
	e := evaluator{Console: con, input: input{Console: con}, format: "table"}
	cmd := &cobra.Command{
		Use: "evaluate DIR... | FILE... --results FILE", Short: "Show what each strategy would have missed, on known faults", Args: cobra.MinimumNArgs(1),
		Long: `Show what each strategy would have missed. A DIR holds tests.csv and faults.csv (test,fault).
Or give any suite with --results, where each defect id is a fault.

With no --study it is a quick comparison that ends in advice. The RTM paper's studies are
1: configurations, 2: budgets and baselines, 3: redundancy, 4: time against size.`,
		Example: "  winnow evaluate export.xlsx --results runs.csv\n  winnow evaluate corpora/a corpora/b --study 2 -o results",
		RunE:    func(cmd *cobra.Command, paths []string) error { return e.run(cmd.Context(), paths) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.IntVar(&e.study, "study", 0, "one of the paper's studies: 1, 2, 3 or 4")
	f.StringVarP(&e.dir, "output", "o", "", "also write results.csv, results.json and index.html to `DIR`")
	choice(f, &e.format, "format", "what is printed", "table", "csv", "json")
	f.StringSliceVar(&e.runner.Budgets, "budget", nil, "the budgets to try, such as 25%,50%,75% (default the study's own)")
	f.IntVar(&e.runner.Seeds, "seeds", 10, "runs of each; in studies 3 and 4, sub-suites at each level")
	f.StringSliceVar(&e.runner.Embedders, "embedder", nil, "for study 1: the embedders to try (default all that are installed and set up)")
	f.IntVar(&e.runner.Levels, "levels", 15, "for studies 3 and 4: the most levels of redundancy")
	e.input.flags(f)
	e.plugins.flags(f)
	return cmd
}

func (e *evaluator) run(ctx context.Context, paths []string) error {
	if e.study < 0 || e.study > 4 || e.runner.Seeds < 1 || e.runner.Seeds > 100 || e.runner.Levels < 1 {
		return usagef("--study is 1, 2, 3 or 4, --seeds from 1 to 100, and --levels at least 1")
	}
	for _, budget := range e.runner.Budgets {
		if err := checkSettings(schema.Settings{Budget: budget}); err != nil {
			return err
		}
	}
	corpora, err := e.corpora(paths)
	if err == nil && e.dir != "" {
		err = os.MkdirAll(e.dir, 0o755)
	}
	if err != nil {
		return err
	}
	if e.runner.Plugins, err = e.plugins.host(nil); err != nil {
		return err
	}
	defer e.runner.Plugins.Close()
	bar := bar{Console: e.Console}
	e.runner.Progress = bar.show
	result, err := e.runner.Run(ctx, e.study, corpora)
	bar.clear()
	if err != nil {
		return err
	}
	outputs := []output{{Console: e.Console, format: e.format}}
	for _, name := range []string{"results.csv", "results.json", "index.html"} {
		if e.dir != "" {
			outputs = append(outputs, output{Console: e.Console, path: filepath.Join(e.dir, name), format: filepath.Ext(name)[1:]})
		}
	}
	for _, out := range outputs {
		if err := out.write(func(w io.Writer) error { return result.Write(w, out.format) }); err != nil {
			return err
		}
	}
	return nil
}

func (e *evaluator) corpora(paths []string) (corpora []*evaluate.Corpus, err error) {
	if info, err := os.Stat(paths[0]); len(e.input.results()) > 0 || err != nil || !info.IsDir() {
		x, err := e.input.readSuite(paths)
		if err != nil {
			return nil, err
		}
		e.warn(results.AccountOf(results.Strays(x.Results, results.NewMatcher(x.Tests).Find)).Warnings)
		c, err := evaluate.New(filepath.Base(paths[0]), &x.Suite)
		return []*evaluate.Corpus{c}, err
	}
	var bare []string
	for _, dir := range paths {
		if _, err := os.Stat(filepath.Join(dir, "faults.csv")); err != nil {
			bare = append(bare, dir)
			continue
		}
		c, err := evaluate.Load(dir)
		if err != nil {
			return nil, err
		}
		corpora = append(corpora, c)
	}
	if message := "there is no faults.csv in " + strings.Join(bare, ", "); len(corpora) == 0 {
		return nil, fmt.Errorf("%s; give folders with tests.csv and faults.csv, or a suite with --results", message)
	} else if len(bare) > 0 {
		e.say("warning: left out: %s", message)
	}
	return corpora, nil
}
