package evaluate

import (
	"encoding/csv"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/winnow/winnow/internal/report"
)

// Title says what the study asks.
func (r *Result) Title() string {
	return [...]string{
		"What each strategy would have found", "Study 1: which configuration is best?", "Study 2: strategies at each budget",
		"Study 3: how redundancy matters", "Study 4: time against size",
	}[r.Study]
}

// Table returns a header and a line for each row or timing, without the columns that are empty.
func (r *Result) Table() [][]string {
	if r.Study == 4 {
		table := [][]string{{"corpus", "strategy", "tests", "prepare seconds", "search seconds"}}
		for _, t := range r.Timings {
			table = append(table, []string{t.Corpus, t.Strategy, fmt.Sprint(t.Tests), fmt.Sprintf("%.4f", t.Prepare), fmt.Sprintf("%.4f", t.Search)})
		}
		return table
	}
	table := [][]string{strings.Split("corpus,redundancy,budget,strategy,configuration,kept,fdr,spread,coverage,cost,unit,random at equal cost,p,a12,proof", ",")}
	for _, row := range r.Rows {
		number := func(format string, value float64, known bool) string {
			if !known {
				return ""
			}
			return fmt.Sprintf(format, value)
		}
		ran, p, effect, proof := row.Strategy != Ceiling, "", "", ""
		if row.P != nil {
			p, effect = fmt.Sprintf("%.3f", *row.P), fmt.Sprintf("%.2f", *row.A12)
		}
		if !ran && row.Bound == row.FDR {
			proof = "optimal"
		} else if !ran {
			proof = fmt.Sprintf("found; at most %.1f", row.Bound)
		}
		table = append(table, []string{
			row.Corpus, number("%.1f", row.Redundancy, row.Redundancy > 0), row.Budget, row.Strategy, row.Configuration, number("%.0f", row.Kept, true),
			number("%.1f", row.FDR, true), number("%.1f", row.Spread, ran), number("%.1f", row.Coverage, true),
			number("%.1f", row.Cost, ran), row.Unit, number("%.1f", row.RandomFDR, ran), p, effect, proof,
		})
	}
	for column := range slices.Backward(table[0]) {
		if !slices.ContainsFunc(table[1:], func(line []string) bool { return line[column] != "" }) {
			for i := range table {
				table[i] = slices.Delete(table[i], column, column+1)
			}
		}
	}
	return table
}

// Remarks are the sentences below the table.
func (r *Result) Remarks() (remarks []string) {
	if r.Study != 4 {
		remarks = append(remarks, fmt.Sprintf("fdr is the percentage of known faults found, as the mean of %d seeds with its standard deviation. "+
			"cost is the percentage of words or seconds kept. p (Wilcoxon, paired) and a12 compare with rtm.", r.Seeds))
	}
	for _, f := range r.Fits {
		remarks = append(remarks, fmt.Sprintf("%s takes %.3f s + %.3f ms a test (R² %.2f). "+
			"The line gives %.0f s for 200,000 tests, which is far outside what it was fitted to.",
			f.Strategy, f.Intercept, 1000*f.PerTest, f.R2, f.Intercept+200_000*f.PerTest))
	}
	return append(remarks, r.Notes...)
}

// Write writes the result as table, csv, json or html.
func (r *Result) Write(w io.Writer, format string) error {
	switch format {
	case "json":
		return report.JSON(w, r)
	case "html":
		return page.Execute(w, r)
	case "csv":
		table := r.Table()
		for _, line := range table {
			line[0] = report.Inert(line[0])
		}
		return csv.NewWriter(w).WriteAll(table)
	}
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, line := range r.Table() {
		line[0] = report.Printable(line[0])
		fmt.Fprintln(t, strings.Join(line, "\t"))
	}
	for _, remark := range r.Remarks() {
		fmt.Fprintf(t, "\n%s\n", report.Printable(remark))
	}
	return t.Flush()
}

var page = template.Must(template.New("").Funcs(report.Functions).Parse(`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{.Title}}</title><style>{{style}}</style>
<main><h1>{{.Title}}</h1>
{{range .Remarks}}<p>{{.}}</p>{{end}}
<div class="pair">{{range .Figures}}<figure><h2>{{.Title}}</h2>{{.SVG}}</figure>{{end}}</div>
<h2>All figures</h2>
<table>{{range $i, $line := .Table}}<tr>{{range .}}{{if $i}}<td>{{else}}<th>{{end}}{{.}}{{end}}
{{end}}</table></main></html>
`))
