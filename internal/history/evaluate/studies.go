package evaluate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
)

// Result is the outcome of a study. Study 0 is the quick comparison.
type Result struct {
	Study int   `json:"study"`
	Seeds int   `json:"seeds"`
	Rows  []Row `json:"rows,omitempty"`
	// Timings and Fits are those of study 4.
	Timings []Timing `json:"timings,omitempty"`
	Fits    []Fit    `json:"fits,omitempty"`
	// Notes end the output: what was left out, and what to do.
	Notes []string `json:"notes,omitempty"`
}

// Timing is one run at a budget of 50%, in seconds.
type Timing struct {
	Corpus   string `json:"corpus"`
	Strategy string `json:"strategy"`
	Tests    int    `json:"tests"`
	// Prepare is the embedding, and Search the rest: similarities are computed as they are needed.
	Prepare float64 `json:"prepare"`
	Search  float64 `json:"search"`
}

// Fit is the least-squares line through a strategy's whole times.
type Fit struct {
	Strategy  string  `json:"strategy"`
	Intercept float64 `json:"intercept"`
	PerTest   float64 `json:"per_test"`
	R2        float64 `json:"r2"`
}

// Run runs one of the RTM paper's four studies, or the quick comparison.
func (r Runner) Run(ctx context.Context, study int, corpora []*Corpus) (*Result, error) {
	if r.Seeds = cmp.Or(r.Seeds, 10); r.Progress == nil {
		r.Progress = func(string, int, int) {}
	}
	if len(r.Budgets) == 0 {
		r.Budgets = [...][]string{percentages(10, 90), {"50%"}, append([]string{"min"}, percentages(10, 90)...), percentages(30, 90), {"50%"}}[study]
	}
	result := &Result{Study: study, Seeds: r.Seeds}
	run := [...]func(context.Context, *Corpus, *Result) error{r.quick, r.configurations, r.budgets, r.redundancies, r.times}[study]
	for _, c := range corpora {
		if err := run(ctx, c, result); err != nil {
			return nil, err
		}
	}
	result.fit()
	return result, nil
}

func (r *Runner) compare(ctx context.Context, b *bench, strategies []string) (all []Row, err error) {
	for i, strategy := range strategiesFor(strategies, r.Budgets) {
		r.Progress(b.Name, i, len(strategies))
		rows, err := b.measure(ctx, schema.Settings{Strategy: strategy}, r.Budgets)
		if err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
	against(all, all)
	return all, nil
}

func (r *Runner) quick(ctx context.Context, c *Corpus, result *Result) error {
	const enough = 95
	b := r.bench(c)
	rows, err := r.compare(ctx, b, []string{settings.Winnow, settings.RTM, settings.RandomReq})
	if err != nil {
		return err
	}
	var fine []string
	for percent := 5; percent <= 100; percent += 5 {
		fine = append(fine, fmt.Sprint(percent, "%"))
	}
	curve, err := b.measure(ctx, schema.Settings{}, fine)
	if err != nil {
		return err
	}
	best := curve[slices.IndexFunc(curve, func(row Row) bool { return row.FDR >= enough })] // 100% always is
	advice := fmt.Sprintf("On %s, the smallest budget that kept %d%% of the %d known faults is %s: %.0f of %d tests and %.0f%% of the %s, "+
		"which found %.1f%% where a random choice of equal cost found %.1f%%.",
		c.Name, enough, c.faults, best.Budget, best.Kept, len(c.Tests), best.Cost, c.Unit, best.FDR, best.RandomFDR)
	if c.faults < 20 {
		advice = fmt.Sprintf("With only %d faults this is weak evidence. %s", c.faults, advice)
	}
	result.Rows, result.Notes = append(result.Rows, rows...), append(result.Notes, advice)
	return nil
}

// configurations is study 1: the paper's grid, with the default strategy beside its three initialisations.
func (r *Runner) configurations(ctx context.Context, c *Corpus, result *Result) error {
	best, err := r.bench(c).measure(ctx, schema.Settings{Strategy: settings.RTM}, r.Budgets)
	if err != nil {
		return err
	}
	names := r.Embedders
	if len(names) == 0 {
		names = slices.Sorted(maps.Keys(r.Plugins.Commands()))
	}
	for i, name := range names {
		r.Progress(c.Name, i, len(names))
		rows, err := r.grid(ctx, c, name)
		if err != nil && (len(r.Embedders) > 0 || ctx.Err() != nil) {
			return err
		} else if note := fmt.Sprint("Left out: ", err); err != nil && !slices.Contains(result.Notes, note) {
			result.Notes = append(result.Notes, note) // installed, but not set up
		}
		against(rows, best)
		result.Rows = append(result.Rows, rows...)
	}
	return nil
}

func (r *Runner) grid(ctx context.Context, c *Corpus, name string) (all []Row, err error) {
	embedder, err := r.Plugins.Describe(ctx, name)
	if err != nil {
		return nil, err
	}
	measures := []string{settings.Cosine, settings.Euclidean}
	if embedder.Level == plugins.Words {
		measures = []string{settings.WMD}
	}
	for _, preprocess := range settings.Preprocessings {
		for _, measure := range measures {
			b := r.bench(c)
			for init, strategy := range []string{settings.Winnow, settings.RTM, settings.RTM, settings.RTM} {
				rows, err := b.measure(ctx, schema.Settings{Strategy: strategy, Embedder: name, Preprocess: preprocess, Similarity: measure, Init: init}, r.Budgets)
				if err != nil {
					return nil, err
				}
				for _, row := range rows {
					if row.Configuration = name + " " + preprocess + " " + measure; init > 0 {
						row.Configuration += fmt.Sprint(" init ", init)
					}
					all = append(all, row)
				}
			}
		}
	}
	return all, nil
}

// budgets is study 2.
func (r *Runner) budgets(ctx context.Context, c *Corpus, result *Result) error {
	b := r.bench(c)
	rows, err := r.compare(ctx, b, settings.Strategies)
	if err == nil {
		result.Rows = slices.Concat(result.Rows, rows, b.ceilings(r.Budgets))
	}
	return err
}

// eachLevel hands visit the sub-suites of each level of redundancy: one for each seed.
func (r *Runner) eachLevel(c *Corpus, visit func(level float64, suites []*Corpus) error) error {
	levels := c.levels(cmp.Or(r.Levels, maxLevels))
	for i, level := range levels {
		r.Progress(c.Name, i, len(levels))
		if err := visit(level, c.subSuites(level, r.Seeds)); err != nil {
			return err
		}
	}
	return nil
}

// redundancies is study 3.
func (r *Runner) redundancies(ctx context.Context, c *Corpus, result *Result) error {
	strategies := strategiesFor([]string{settings.Winnow, settings.RTM, settings.RandomReq, settings.Random, settings.FastPlusPlus, settings.FastCS}, r.Budgets)
	return r.eachLevel(c, func(level float64, suites []*Corpus) (err error) {
		rows := make([][]Row, len(strategies))
		for seed, sub := range suites {
			b := r.bench(sub)
			for i, strategy := range strategies {
				if rows[i], err = b.try(ctx, rows[i], schema.Settings{Strategy: strategy}, r.Budgets, int64(seed+1)); err != nil {
					return err
				}
			}
		}
		all := summarize(slices.Concat(rows...))
		for i := range all {
			all[i].Redundancy = level
		}
		against(all, all)
		result.Rows = append(result.Rows, all...)
		return nil
	})
}

// times is study 4.
func (r *Runner) times(ctx context.Context, c *Corpus, result *Result) error {
	return r.eachLevel(c, func(_ float64, suites []*Corpus) error {
		for _, sub := range suites {
			for _, strategy := range strategiesFor([]string{settings.Winnow, settings.RTM, settings.FastCS}, r.Budgets) {
				start := time.Now()
				ready, err := r.bench(sub).prepare(ctx, schema.Settings{Strategy: strategy, Budget: r.Budgets[0]})
				if err != nil {
					return err
				}
				prepared := time.Now()
				if strategy == settings.FastCS { // it uses no embedding
					start = prepared
				}
				if _, err := ready.Select(ctx); err != nil {
					return err
				}
				result.Timings = append(result.Timings, Timing{c.Name, strategy, len(sub.Tests), prepared.Sub(start).Seconds(), time.Since(prepared).Seconds()})
			}
		}
		return nil
	})
}

func (r *Result) fit() {
	for _, strategy := range settings.Strategies {
		var x, y []float64
		for _, t := range r.Timings {
			if t.Strategy == strategy {
				x, y = append(x, float64(t.Tests)), append(y, t.Prepare+t.Search)
			}
		}
		if len(x) > 1 && slices.Min(x) < slices.Max(x) {
			intercept, slope := stat.LinearRegression(x, y, nil, false)
			r.Fits = append(r.Fits, Fit{strategy, intercept, slope, stat.RSquared(x, y, nil, intercept, slope)})
		}
	}
}

// Vary measures one configuration at the Runner's budgets. adjust may change each
// plan or embedding first, to try other constants or approximate neighbours.
func (r Runner) Vary(ctx context.Context, c *Corpus) func(schema.Settings, func(*engine.Plan)) ([]Row, error) {
	b := r.bench(c)
	return func(settings schema.Settings, adjust func(*engine.Plan)) ([]Row, error) {
		b.adjust = adjust
		return b.measure(ctx, settings, r.Budgets)
	}
}

// Seconds is the time that all the corpus's tests take.
func (c *Corpus) Seconds() (total float64) {
	for _, t := range c.Tests {
		total += t.Seconds
	}
	return total
}
