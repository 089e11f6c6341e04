package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

type row = evaluate.Row

// headline are the budgets that the headline figures are the mean of.
var headline = []string{"20%", "30%", "50%"}

func mean(rows []row, of func(row) float64, match func(row) bool) string {
	return fmt.Sprintf("%.1f", evaluate.Mean(rows, of, match))
}

func (g *generator) header(first string) []string {
	line := []string{first}
	for _, c := range g.corpora {
		line = append(line, c.Name)
	}
	return append(line, "Mean")
}

// byCorpus is a line with a figure for each corpus, and their mean.
func (g *generator) byCorpus(label string, rows []row, of func(row) float64) []string {
	line := []string{label}
	for _, c := range g.corpora {
		line = append(line, mean(rows, of, func(r row) bool { return r.Corpus == c.Name }))
	}
	return append(line, "**"+mean(rows, of, func(row) bool { return true })+"**")
}

func where(rows []row, keep func(row) bool) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !keep(r) })
}

func (g *generator) budgets(ctx context.Context) error {
	result, err := g.runner.Run(ctx, 2, g.corpora)
	if err != nil {
		return err
	}
	budgets := strings.Fields("min 10% 20% 30% 40% 50% 60% 70% 80% 90%")
	top, costs, wide := [][]string{g.header("FDR, %")}, [][]string{g.header("%")}, [][]string{append([]string{"FDR, %"}, budgets...)}
	for _, strategy := range append(slices.Clone(settings.Strategies), evaluate.Ceiling) {
		own := where(result.Rows, func(r row) bool { return r.Strategy == strategy })
		line := []string{"`" + strategy + "`"}
		for _, budget := range budgets {
			line = append(line, mean(own, evaluate.FDR, func(r row) bool { return r.Budget == budget }))
		}
		own = where(own, func(r row) bool { return slices.Contains(headline, r.Budget) })
		wide, top = append(wide, line), append(top, g.byCorpus(line[0], own, evaluate.FDR))
		if strategy == settings.Winnow || strategy == settings.RTM {
			costs = append(costs, g.byCorpus(line[0]+": cost kept", own, func(r row) float64 { return r.Cost }),
				g.byCorpus(line[0]+": FDR less random's at that cost", own, func(r row) float64 { return r.FDR - r.RandomFDR }),
				g.byCorpus(line[0]+": spread over seeds", own, func(r row) float64 { return r.Spread }))
		}
		if strategy == settings.Winnow {
			costs = append(costs, g.byCorpus("`winnow`: A12 against `rtm`", own, func(r row) float64 { return 100 * *r.A12 }))
		}
	}
	return errors.Join(g.table("headline", top...), g.table("costs", costs...), g.table("budgets", wide...), g.plot("budgets", result))
}

type adjustment = func(*engine.Plan)

func (g *generator) variations(ctx context.Context) error {
	tuned := func(change func(*search.Tuning)) adjustment {
		return func(p *engine.Plan) { change(&p.Tuning) }
	}
	lines := [][]string{g.header("FDR, %")}
	for _, v := range []struct {
		label    string
		settings schema.Settings
		adjust   adjustment
		timed    bool
	}{
		{label: "Without novelty", adjust: tuned(func(t *search.Tuning) { t.Novelty = 0 })},
		{label: "Without distance", adjust: tuned(func(t *search.Tuning) { t.Novelty = 1 })},
		{label: "Without heirs", adjust: tuned(func(t *search.Tuning) { t.Heirs = 0 })},
		{label: "Words in place of phrases", settings: schema.Settings{Embedder: "tfidf"}},
		{label: "Approximate neighbours, forced", adjust: func(p *engine.Plan) { p.Approximate = true }},
		{label: "Time budgets, `winnow`", timed: true},
		{label: "Time budgets, `random-req`", settings: schema.Settings{Strategy: settings.RandomReq}, timed: true},
	} {
		var all []row
		for _, c := range g.corpora {
			runner := g.runner
			if runner.Seeds, runner.Budgets = 10, headline; v.timed {
				c, runner.Budgets = c.InWords(), nil
				for _, share := range []float64{0.2, 0.3, 0.5} {
					runner.Budgets = append(runner.Budgets, suite.FormatSeconds(share*c.Seconds()))
				}
			}
			rows, err := runner.Vary(ctx, c)(v.settings, v.adjust)
			if err != nil {
				return err
			}
			all = append(all, rows...)
		}
		lines = append(lines, g.byCorpus(v.label, all, evaluate.FDR))
	}
	return g.table("variations", lines...)
}

// constants chooses the default's constants on all corpora but one, and scores them on that one.
func (g *generator) constants(ctx context.Context) error {
	var grid []search.Tuning
	for i := range 27 {
		grid = append(grid, search.Tuning{
			Decay: []float64{0.15, 0.25, 0.4}[i%3], Novelty: []float64{0.35, 0.5, 0.65}[i/3%3], Heirs: []float64{0, 0.1, 0.2}[i/9],
		})
	}
	runner, scores := g.runner, map[search.Tuning][]row{}
	runner.Seeds, runner.Budgets = 3, headline
	for _, c := range g.corpora {
		measure := runner.Vary(ctx, c)
		for _, tuning := range grid {
			rows, err := measure(schema.Settings{}, func(p *engine.Plan) { p.Tuning = tuning })
			if err != nil {
				return err
			}
			scores[tuning] = append(scores[tuning], rows...)
		}
	}
	chosen, held := []string{"Decay, novelty, heirs"}, []row{}
	for _, name := range g.header("")[1:] { // the last leaves nothing out
		others := func(t search.Tuning) float64 {
			return evaluate.Mean(scores[t], evaluate.FDR, func(r row) bool { return r.Corpus != name })
		}
		best := slices.MaxFunc(grid, func(a, b search.Tuning) int { return cmp.Compare(others(a), others(b)) })
		chosen = append(chosen, fmt.Sprint(best.Decay, ", ", best.Novelty, ", ", best.Heirs))
		held = append(held, where(scores[best], func(r row) bool { return r.Corpus == name })...)
	}
	return g.table("constants", g.header("Left out"), chosen, g.byCorpus("FDR on it, %", held, evaluate.FDR))
}

// levels keeps studies 3 and 4 to a few minutes.
const levels = 3

func (g *generator) redundancy(ctx context.Context) error {
	runner := g.runner
	runner.Levels, runner.Budgets = levels, []string{"30%", "60%", "90%"}
	result, err := runner.Run(ctx, 3, g.corpora)
	if err != nil {
		return err
	}
	lines := [][]string{{"FDR, %", "Level", "`winnow`", "`rtm`", "`random-req`", "`fast-cs`"}}
	for _, r := range where(result.Rows, func(r row) bool { return r.Strategy == settings.Winnow && r.Budget == "30%" }) {
		line := []string{r.Corpus, fmt.Sprintf("%.1f", r.Redundancy)}
		for _, strategy := range []string{settings.Winnow, settings.RTM, settings.RandomReq, settings.FastCS} {
			line = append(line, mean(result.Rows, evaluate.FDR, func(o row) bool {
				return o.Corpus == r.Corpus && o.Redundancy == r.Redundancy && o.Strategy == strategy
			}))
		}
		lines = append(lines, line)
	}
	return g.table("redundancy", lines...)
}

func (g *generator) times(ctx context.Context) error {
	runner := g.runner
	runner.Levels, runner.Seeds = levels, 3
	result, err := runner.Run(ctx, 4, g.corpora)
	if err != nil {
		return err
	}
	lines := [][]string{{"Strategy", "Intercept, s", "ms a test", "R²"}}
	for _, f := range result.Fits {
		lines = append(lines, []string{"`" + f.Strategy + "`", fmt.Sprintf("%.3f", f.Intercept), fmt.Sprintf("%.3f", 1000*f.PerTest), fmt.Sprintf("%.2f", f.R2)})
	}
	return errors.Join(g.table("times", lines...), g.plot("times", result))
}
