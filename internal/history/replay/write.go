package replay

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"text/tabwriter"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/report/chart"
	"github.com/winnow/winnow/internal/suite"
)

// Formats lists what Write can write.
var Formats = []string{"table", "json", "html"}

//go:embed replay.html
var replayHTML string

var page = template.Must(template.New("").Funcs(report.Functions).Parse(replayHTML))

// Write writes the report in one of Formats.
func (r *Report) Write(w io.Writer, format string) error {
	switch format {
	case "json":
		return report.JSON(w, r)
	case "html":
		return page.Execute(w, r)
	}
	return r.table(w)
}

// Headline is the finding in a sentence.
func (r *Report) Headline() string {
	if r.Faults == 0 {
		return "No fault is known in " + suite.Count(len(r.Releases), "release") + "."
	}
	line := fmt.Sprintf("At each release's own budget, Winnow would have caught %d of %s (%s). It expected to catch %s.",
		r.Caught, suite.Count(r.Faults, "fault"), report.Percent(share(float64(r.Caught), r.Faults)), report.Percent(r.Expected))
	if !r.Proof {
		line += " That is no proof, since only selected tests ran."
	}
	return line
}

// Span says where the history begins.
func (r *Report) Span() string {
	line := fmt.Sprintf("The replay has %s, and begins with %s.", suite.Count(len(r.Releases), "release"), r.Begins)
	if r.Expired > 0 {
		line += fmt.Sprintf(" The kept history lacks %s that retention has deleted.", suite.Count(r.Expired, "earlier request"))
	}
	return line
}

// Place says how far a missed fault was from being caught.
func (m Miss) Place() string {
	if m.Rank == 0 {
		return "excluded"
	}
	return fmt.Sprint(m.Rank)
}

func (r *Report) table(w io.Writer) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if len(r.Missed) > 0 {
		fmt.Fprintln(t, "MISSED IN\tDEFECT\tPLACE IN LINE\tTESTS THAT FOUND IT")
		for _, m := range r.Missed {
			fmt.Fprintf(t, "%s\t%s\t%s\t%s\n", report.Printable(m.Release), report.Printable(cmp.Or(m.Defect, "-")), m.Place(), report.Cell(suite.Join(m.Tests), 100))
		}
		fmt.Fprintln(t)
	}
	if len(r.Curve) > 0 {
		fmt.Fprintln(t, "BUDGET\tTESTS KEPT\tCAUGHT BY WINNOW\tRTM\tRANDOM")
		for _, p := range r.Curve {
			fmt.Fprintf(t, "%s\t%s\t%s\t%s\t%s\n",
				report.Percent(p.Budget), report.Percent(p.Kept), report.Percent(p.Winnow), report.Percent(p.RTM), report.Percent(p.Random))
		}
		fmt.Fprintln(t)
	}
	fmt.Fprintln(t, report.Printable(r.Span()))
	fmt.Fprintln(t, r.Headline())
	return t.Flush()
}

// Plot draws faults caught against budget.
func (r *Report) Plot() (template.HTML, error) {
	p := chart.New()
	p.X.Label.Text = "budget, % of tests"
	p.Y.Label.Text = "faults caught, %"
	for i, series := range []struct {
		name string
		of   func(Point) float64
	}{
		{"winnow", func(p Point) float64 { return p.Winnow }},
		{"rtm", func(p Point) float64 { return p.RTM }},
		{"random", func(p Point) float64 { return p.Random }},
	} {
		var points plotter.XYs
		for _, point := range r.Curve {
			points = append(points, plotter.XY{X: 100 * point.Budget, Y: 100 * series.of(point)})
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return "", err
		}
		line.Color = chart.Colors[i]
		marks.Color = chart.Colors[i]
		marks.Shape = plotutil.Shape(i)
		p.Add(line, marks)
		p.Legend.Add(series.name, line, marks)
	}
	p.X.Min, p.X.Max = 0, 100
	p.Y.Min, p.Y.Max = 0, 100
	return chart.SVG(p)
}
