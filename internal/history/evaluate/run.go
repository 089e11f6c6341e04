package evaluate

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// Row is one strategy on one corpus at one budget, over all seeds. Shares are in percent.
type Row struct {
	Corpus   string `json:"corpus"`
	Strategy string `json:"strategy"`
	// Configuration is given where it varies, in study 1.
	Configuration string `json:"configuration,omitempty"`
	Budget        string `json:"budget"`
	// Redundancy is the level of the sub-suites, in study 3.
	Redundancy float64 `json:"redundancy,omitempty"`
	Kept       float64 `json:"kept"`
	FDR        float64 `json:"fdr"`
	// Spread is the standard deviation of FDR.
	Spread   float64 `json:"spread"`
	Coverage float64 `json:"coverage"`
	// Cost is the share kept of the corpus's Unit, and RandomFDR that of a random selection that costs as much.
	Cost      float64 `json:"cost"`
	Unit      string  `json:"unit,omitempty"`
	RandomFDR float64 `json:"random_fdr"`
	// P and A12 compare the row with rtm, seed by seed.
	P   *float64 `json:"p,omitempty"`
	A12 *float64 `json:"a12,omitempty"`
	// Bound is set on the ceiling, which is proven where it equals FDR.
	Bound float64 `json:"bound,omitempty"`

	// Mass is the mean of the selections', for the strategy winnow. forecast.Curve says what that is.
	Mass float64 `json:"-"`

	runs []trial
}

// Ceiling is the Strategy of the best that any selection could do.
const Ceiling = "ceiling"

type trial struct{ kept, fdr, coverage, cost, random, mass float64 }

func (r *Row) values(of func(trial) float64) (values []float64) {
	for _, t := range r.runs {
		values = append(values, of(t))
	}
	return values
}

func fdrOf(t trial) float64 { return t.fdr }

// Runner runs studies.
type Runner struct {
	Plugins *host.Host
	// Seeds, Budgets, Embedders and Levels narrow a study. Left zero, they are the paper's.
	Seeds     int
	Budgets   []string
	Embedders []string
	Levels    int
	// Progress may be nil.
	Progress engine.Progress
}

// bench is a corpus with its embeddings, each computed once.
type bench struct {
	*Corpus
	runner   *Runner
	byCost   *search.Problem
	embedded map[string]*engine.Embedded
	// adjust may change a plan.
	adjust func(*engine.Plan)
}

func (r *Runner) bench(c *Corpus) *bench {
	return &bench{Corpus: c, runner: r, byCost: c.problem(c.cost), embedded: map[string]*engine.Embedded{}}
}

func (b *bench) prepare(ctx context.Context, asked schema.Settings) (*engine.Prepared, error) {
	return engine.Engine{Plugins: b.runner.Plugins, Models: b}.Prepare(ctx, engine.Question{Tests: b.Tests, Settings: asked})
}

// Embed implements engine.Models. It embeds with the first seed whatever the search's seed is, as the paper does.
func (b *bench) Embed(ctx context.Context, plan *engine.Plan, tests []suite.Test) (_ *engine.Embedded, err error) {
	if b.adjust != nil {
		b.adjust(plan)
	}
	key := plan.ModelKey() + plan.Method.Similarity
	if !b.embedded[key].Serves(plan) {
		b.embedded[key], err = engine.Source(b.Vectors).Embed(ctx, plan, tests)
	}
	return b.embedded[key], err
}

// Vectors implements engine.Models.
func (b *bench) Vectors(ctx context.Context, job engine.Job) (engine.Embedding, error) {
	return engine.Fresh(b.runner.Plugins, nil)(ctx, job)
}

// try adds one run at each budget to rows, which it makes if they are nil.
func (b *bench) try(ctx context.Context, rows []Row, settings schema.Settings, budgets []string, seed int64) ([]Row, error) {
	prepared, err := b.prepare(ctx, settings)
	if err != nil {
		return nil, err
	}
	plan := prepared.Plan
	if rows == nil {
		for _, budget := range budgets {
			rows = append(rows, Row{Corpus: b.Name, Strategy: plan.Method.Strategy, Budget: budget, Unit: b.Unit})
		}
	}
	for i, budget := range budgets {
		plan.Budget, plan.Method.Seed = budget, seed
		s, err := prepared.Select(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", b.Name, err)
		}
		cost := b.byCost.Total(s.Kept)
		covering := engine.Covering(plan.Method.Strategy) && cost >= b.byCost.Total(b.byCost.Cover())
		var mass float64
		if s.Gauge != nil {
			mass = s.Gauge.Mass(s.Kept)
		}
		rows[i].runs = append(rows[i].runs, trial{
			mass: mass,
			kept: float64(len(s.Kept)), fdr: b.fdr(s.Kept), coverage: reached(s.Kept, b.covers, len(b.needs)),
			cost: 100 * float64(cost) / float64(b.byCost.Total(b.all())), random: b.fdr(search.Random(b.byCost, cost, -seed, covering)),
		})
	}
	return rows, nil
}

// measure returns a row for each budget, over all seeds.
func (b *bench) measure(ctx context.Context, settings schema.Settings, budgets []string) (rows []Row, err error) {
	for seed := 1; seed <= b.runner.Seeds && err == nil; seed++ {
		rows, err = b.try(ctx, rows, settings, budgets, int64(seed))
	}
	return summarize(rows), err
}

func summarize(rows []Row) []Row {
	for i := range rows {
		r := &rows[i]
		mean := func(of func(trial) float64) float64 { return stat.Mean(r.values(of), nil) }
		r.FDR, r.Kept, r.Coverage = mean(fdrOf), mean(func(t trial) float64 { return t.kept }), mean(func(t trial) float64 { return t.coverage })
		r.Cost, r.RandomFDR = mean(func(t trial) float64 { return t.cost }), mean(func(t trial) float64 { return t.random })
		r.Mass = mean(func(t trial) float64 { return t.mass })
		if len(r.runs) > 1 {
			r.Spread = stat.StdDev(r.values(fdrOf), nil)
		}
	}
	return rows
}

// against compares each row with the one of rtm at its budget.
func against(rows, rtm []Row) {
	for i := range rows {
		r := &rows[i]
		at := slices.IndexFunc(rtm, func(o Row) bool { return o.Budget == r.Budget && o.Strategy == settings.RTM && o.Configuration == "" })
		if at >= 0 && len(r.runs) > 0 && (r.Strategy != settings.RTM || r.Configuration != "") {
			own, other := r.values(fdrOf), rtm[at].values(fdrOf)
			p, effect := signedRank(own, other), a12(own, other)
			r.P, r.A12 = &p, &effect
		}
	}
}

func (b *bench) ceilings(budgets []string) (rows []Row) {
	least := max(1, len(b.problem(nil).Cover()))
	for _, text := range budgets {
		if budget, _ := suite.ParseBudget(text); budget.Seconds() == 0 { // the budgets have been run already
			size := max(least, budget.Tests(len(b.Tests)))
			found, bound := b.ceiling(size)
			percent := 100 / float64(b.faults)
			rows = append(rows, Row{
				Corpus: b.Name, Strategy: Ceiling, Budget: text, Kept: float64(size),
				FDR: float64(found) * percent, Bound: float64(bound) * percent, Coverage: 100,
			})
		}
	}
	return rows
}

func percentages(from, to int) (budgets []string) {
	for p := from; p <= to; p += 10 {
		budgets = append(budgets, fmt.Sprint(p, "%"))
	}
	return budgets
}

// Mean averages a figure over the rows that match.
func Mean(rows []Row, of func(Row) float64, match func(Row) bool) float64 {
	var values []float64
	for _, r := range rows {
		if match(r) {
			values = append(values, of(r))
		}
	}
	return stat.Mean(values, nil)
}

// FDR is for Mean.
func FDR(r Row) float64 { return r.FDR }

// strategiesFor leaves out the strategies that cannot take one of the budgets.
func strategiesFor(strategies, budgets []string) []string {
	timed := slices.ContainsFunc(budgets, engine.IsTimed)
	return slices.DeleteFunc(slices.Clone(strategies), func(s string) bool { return timed && strings.HasPrefix(s, "fast") })
}
