// Package report writes a recommendation for people and for other programs.
package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/report/diff"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

// Formats lists what Write can write.
var Formats = []string{"table", "json", "ids", "csv", "xlsx", "html", "cucumber", "behave", "robot"}

// NeedsSuite reports whether a format needs an explained recommendation and its suite.
func NeedsSuite(format string, explain bool) bool {
	return explain || format != "json" && format != "ids"
}

// Report is a recommendation and the suite that it was made from.
type Report struct {
	*schema.Recommendation
	Suite *suite.Suite
	tests map[string]*suite.Test
}

// New returns the report of a recommendation, which it does not change. s may be nil unless NeedsSuite.
func New(rec *schema.Recommendation, s *suite.Suite) *Report {
	r := &Report{Recommendation: rec, Suite: s}
	if s != nil {
		r.tests = suite.Index(s.Tests)
	}
	return r
}

// Write writes the report in one of Formats. explain adds the dropped tests to a table, and the reasons to JSON.
func (r *Report) Write(w io.Writer, format string, explain bool) error {
	switch format {
	case "json":
		rec := *r.Recommendation
		if explain {
			rec.Dropped = r.Differences(r.Dropped)
		}
		return JSON(w, rec)
	case "ids":
		return writeLines(w, r.Selected)
	case "csv":
		return r.csv(w)
	case "xlsx":
		return r.xlsx(w)
	case "html":
		return r.html(w)
	}
	if IsForRunner(format) {
		return r.forRunner(w, format)
	}
	return r.table(w, explain)
}

func writeLines(w io.Writer, lines []string) error {
	for _, line := range lines {
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	return nil
}

// JSON writes any value, indented.
func JSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// Test returns a test of the suite.
func (r *Report) Test(id string) *suite.Test { return r.tests[id] }

// Differences returns a copy of some dropped tests, with what only each of them has.
func (r *Report) Differences(dropped []schema.Dropped) []schema.Dropped {
	dropped = slices.Clone(dropped)
	parallel.For(len(dropped), func(i int) {
		d := &dropped[i]
		own := diff.Of(r.tests[d.ID], r.tests[d.Nearest])
		d.Words = own.Words
		d.Steps = own.Steps
		d.Reordered = own.Reordered
	})
	return dropped
}

// Name is what the report is of.
func (r *Report) Name() string {
	if r.Project == "" {
		return "Recommended suite"
	}
	if r.Request == nil && r.Stale == nil {
		return strings.TrimSpace(r.Project+" "+r.Release) + " preview"
	}
	return r.Project + " " + cmp.Or(r.Release, "draft")
}

// Headline is the answer in one sentence.
func (r *Report) Headline() string {
	asked := "budget " + r.Budget
	if r.Confidence != "" {
		asked = "confidence " + r.Confidence
	}
	line := fmt.Sprintf("Run %d of %d tests (%s)", len(r.Selected), r.Total, asked)
	if len(r.Carried) > 0 {
		line += fmt.Sprintf(" and carry %d that passed", len(r.Carried))
	}
	if c := r.Requirements; c.Total > 0 {
		line += fmt.Sprintf(", covering %d of %d requirements", c.Covered, c.Total)
	}
	if r.Time != nil {
		line += fmt.Sprintf(", in %s of %s", suite.FormatSeconds(r.Time.Selected), suite.FormatSeconds(r.Time.Total))
	}
	return line + "."
}

// WhyCarried says why a carried test is not run.
func (r *Report) WhyCarried() string { return "passed in " + r.Continues + " or before it" }

// Facts lists what an auditor needs, as pairs of name and value.
func (r *Report) Facts() (facts [][2]string) {
	add := func(name, format string, args ...any) {
		facts = append(facts, [2]string{name, fmt.Sprintf(format, args...)})
	}
	if r.Request != nil {
		add("Request", "%s from %s", r.Request.ID, r.Request.Source)
	}
	if r.Asked != nil {
		add("Asked by", "%s", Signed(r.Asked))
	}
	switch {
	case r.Continues != "":
		add("Continues", "%s", r.Continues)
	case r.Line != "":
		add("Builds on", "%s, on a line of its own", r.From)
	case r.From != "":
		add("Follows", "%s", r.From)
	}
	m := r.Method
	add("Method", "strategy %s version %d, %s similarity, %s text, seed %d", m.Strategy, max(1, m.StrategyVersion), m.Similarity, m.Preprocess, m.Seed)
	model := []string{embedderOf(m) + " version " + m.EmbedderVersion, m.Weights}
	for key, value := range m.Options {
		model = append(model, key+"="+value)
	}
	if slices.Sort(model[2:]); m.Generation > 0 {
		model = append(model, fmt.Sprint("generation ", m.Generation))
	}
	add("Model", "%s", strings.Join(slices.DeleteFunc(model, func(s string) bool { return s == "" }), ", "))
	if m.MatchWith != "" {
		add("Changes matched", "by their words, and by their meaning under %s", m.MatchWith)
	}
	for _, rule := range RulesInWords(m.Rules) {
		add(rule.Name, "%s", rule.Value)
	}
	if t := r.Time; t != nil {
		add("Durations", "%d recorded, %d estimated, %d guessed", t.Recorded, t.Estimated, t.Guessed)
	}
	add("Input digest", "%s", r.Audit.Input)
	add("Winnow version", "%s", r.Audit.Program)
	return facts
}

// embedderOf tells the default apart from the RTM paper's TF-IDF, which has the same plugin.
func embedderOf(m schema.Method) string {
	if m.Embedder == settings.DefaultEmbedder && m.Options["features"] == settings.Phrases {
		return settings.Phrases + ", by " + m.Embedder
	}
	return m.Embedder
}

// Row is one requirement with its tests.
type Row struct {
	suite.Requirement
	Kept, Dropped []string
}

// Total is the number of the requirement's tests.
func (r Row) Total() int { return len(r.Kept) + len(r.Dropped) }

// Matrix returns the requirements in scope, each with its tests. Carried ones count as kept.
func (r *Report) Matrix() []Row {
	all := r.Suite.AllRequirements()
	rows, byID := make([]Row, len(all)), make(map[string]*Row, len(all))
	for i, requirement := range all {
		rows[i].Requirement, byID[requirement.ID] = requirement, &rows[i]
	}
	for _, id := range slices.Concat(r.Selected, r.Carried) {
		for _, link := range r.tests[id].Requirements {
			byID[link].Kept = append(byID[link].Kept, id)
		}
	}
	for _, d := range r.Dropped {
		for _, link := range r.tests[d.ID].Requirements {
			byID[link].Dropped = append(byID[link].Dropped, d.ID)
		}
	}
	untested, scope := suite.Set(r.Requirements.Untested), suite.Set(r.Method.ScopeRequirements)
	return slices.DeleteFunc(rows, func(row Row) bool {
		return row.Total() == 0 && !untested[row.ID] || len(scope) > 0 && !scope[row.ID]
	})
}

// Cell is Printable, cut to a width.
func Cell(s string, width int) string {
	if runes := []rune(s); len(runes) > width {
		s = string(runes[:width-1]) + "…"
	}
	return Printable(s)
}
