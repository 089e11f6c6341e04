package evaluate

import (
	"cmp"
	"html/template"
	"maps"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"

	"github.com/winnow/winnow/internal/report/chart"
	"github.com/winnow/winnow/internal/suite/settings"
)

// Figure is a plot. No text of a user's is in its SVG.
type Figure struct {
	Title string
	SVG   template.HTML
}

// Figures returns a plot of all corpora together, and one of each if there are several.
func (r *Result) Figures() ([]Figure, error) {
	var corpora []string
	for _, row := range r.Rows {
		corpora = append(corpora, row.Corpus)
	}
	if corpora = slices.Compact(corpora); len(corpora) < 2 {
		corpora = nil
	}
	var figures []Figure
	for _, corpus := range append([]string{""}, corpora...) {
		p, err := r.plot(slices.DeleteFunc(slices.Clone(r.Rows), func(row Row) bool { return corpus != "" && row.Corpus != corpus }))
		if err != nil {
			return nil, err
		}
		svg, err := chart.SVG(p)
		if err != nil {
			return nil, err
		}
		figures = append(figures, Figure{cmp.Or(corpus, "All"), svg})
	}
	return figures, nil
}

func (r *Result) plot(rows []Row) (*plot.Plot, error) {
	p := chart.New()
	p.X.Label.Text, p.Y.Label.Text = [...]string{"budget, %", "", "budget, %", "redundancy", "tests"}[r.Study], "faults found, %"
	var embedders []string
	for i, strategy := range append(slices.Clone(settings.Strategies), Ceiling) {
		points := r.points(rows, strategy, &embedders)
		if len(points) == 0 {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, marks.Color, marks.Shape = chart.Colors[i], chart.Colors[i], plotutil.Shape(i)
		if p.Add(marks); r.Study != 1 && r.Study != 4 {
			p.Add(line)
		}
		p.Legend.Add(strategy, marks)
		for _, f := range r.Fits {
			if f.Strategy == strategy {
				fit := plotter.NewFunction(func(x float64) float64 { return f.Intercept + f.PerTest*x })
				fit.Color = chart.Colors[i]
				p.Add(fit)
			}
		}
	}
	switch r.Study {
	case 1:
		p.NominalX(embedders...)
		p.X.Min, p.X.Max = -0.5, float64(len(embedders))
	case 4:
		p.Y.Label.Text, p.Legend.Top, p.Legend.Left = "seconds", true, true
	}
	return p, nil
}

// points are a strategy's: means at each budget or level, each configuration of an embedder, or each timing.
func (r *Result) points(rows []Row, strategy string, embedders *[]string) (points plotter.XYs) {
	type place struct {
		x             float64
		configuration string
	}
	values := map[place][]float64{}
	for _, row := range rows {
		x, err := strconv.ParseFloat(strings.TrimSuffix(row.Budget, "%"), 64)
		if name, _, _ := strings.Cut(row.Configuration, " "); r.Study == 1 {
			if !slices.Contains(*embedders, name) {
				*embedders = append(*embedders, name)
			}
			x, err = float64(slices.Index(*embedders, name)), nil
		} else if r.Study == 3 {
			x, err = row.Redundancy, nil
		}
		if at := (place{x, row.Configuration}); row.Strategy == strategy && err == nil {
			values[at] = append(values[at], row.FDR)
		}
	}
	for _, at := range slices.SortedFunc(maps.Keys(values), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.configuration, b.configuration))
	}) {
		points = append(points, plotter.XY{X: at.x, Y: stat.Mean(values[at], nil)})
	}
	for _, t := range r.Timings {
		if t.Strategy == strategy {
			points = append(points, plotter.XY{X: float64(t.Tests), Y: t.Prepare + t.Search})
		}
	}
	return points
}
