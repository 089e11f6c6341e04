package tms

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

// xrayTests wants the list of Jira's fields. Its limits keep a call below Xray's 10,000 items: 50 × (100 + 50 + 20).
const xrayTests = `query($project: String, $start: Int) { getExpandedTests(projectId: $project, start: $start, limit: 50) { total results {
	issueId jira(fields: %s) steps { action data result } gherkin unstructured folder { path }
	preconditions(limit: 50) { total results { definition jira(fields: ["summary"]) } }
	dataset { parameters { name listValues } rows { order Values } }
	coverableIssues(limit: 100) { total results { jira(fields: ["key"]) } }
	testRuns(limit: 20) { total results { ` + xrayRunFields + ` } } } } }`

var jiraFields = []string{"key", "summary", "description", "priority", "labels", "timeoriginalestimate"}

type xrayTest struct {
	IssueID               string
	Jira                  map[string]any
	Steps                 []struct{ Action, Data, Result string }
	Gherkin, Unstructured string
	Folder                struct{ Path string }
	Preconditions         struct {
		Total   int
		Results []struct {
			Definition string
			Jira       struct{ Summary string }
		}
	}
	Dataset         xrayDataset
	CoverableIssues struct {
		Total   int
		Results []struct{ Jira struct{ Key string } }
	}
	TestRuns xrayRuns
}

type xrayDataset struct {
	Parameters []struct {
		Name       string
		ListValues []string
	}
	Rows []struct{ Values []string }
}

func (x *xray) Cases(ctx context.Context) (cases []Case, err error) {
	x.results = nil
	x.crowded = map[string]string{}
	fields := x.config.Fields.reader()
	document := fmt.Sprintf(xrayTests, event.JSON(slices.Concat(jiraFields, fields.names())))
	for total := 1; len(cases) < total; {
		var page struct {
			Total   int
			Results []xrayTest
		}
		if err := x.graphQL(ctx, x.read, document, query{"project": x.config.Project, "start": len(cases)}, &page); err != nil {
			return nil, err
		}
		if len(cases) > 0 && page.Total != total || len(page.Results) == 0 && page.Total > 0 {
			return nil, fmt.Errorf("the listing changed or ended early, at test %d of %d", len(cases), total)
		}
		for _, t := range page.Results {
			c := x.convert(&t)
			if err := cmp.Or(t.checkWhole(c.ID), fields.read(&c.Test, t.Jira)); err != nil {
				return nil, err
			}
			cases = append(cases, c)
		}
		total = page.Total
	}
	return cases, fields.check()
}

func (t *xrayTest) checkWhole(key string) error {
	switch {
	case t.CoverableIssues.Total > len(t.CoverableIssues.Results):
		return fmt.Errorf("%s covers more than 100 issues, which cannot be read", key)
	case t.Preconditions.Total > len(t.Preconditions.Results):
		return fmt.Errorf("%s has more than 50 preconditions, which cannot be read", key)
	}
	return nil
}

func (x *xray) convert(t *xrayTest) Case {
	c := Case{Ref: t.IssueID, Test: suite.Test{Steps: t.text()}}
	c.ID, _ = t.Jira["key"].(string)
	c.Title, _ = t.Jira["summary"].(string)
	c.Seconds, _ = t.Jira["timeoriginalestimate"].(float64)
	c.Priority = plain.TextOf(t.Jira["priority"])
	c.Section = strings.Trim(t.Folder.Path, "/")
	for label := range strings.Lines(plain.TextOf(t.Jira["labels"])) {
		c.Labels = append(c.Labels, strings.TrimSpace(label))
	}
	for _, issue := range t.CoverableIssues.Results {
		c.Requirements = append(c.Requirements, issue.Jira.Key)
	}
	for _, run := range t.TestRuns.Results {
		x.results = append(x.results, run.result(c.ID))
	}
	if t.TestRuns.Total > len(t.TestRuns.Results) {
		x.crowded[t.IssueID] = c.ID
	}
	return c
}

func (t *xrayTest) text() string {
	lines := []string{plain.TextOf(t.Jira["description"])}
	for _, precondition := range t.Preconditions.Results {
		lines = append(lines, precondition.Jira.Summary, precondition.Definition)
	}
	lines = append(lines, t.Gherkin, t.Unstructured)
	for _, step := range t.Steps {
		lines = append(lines, step.Action, step.Data, step.Result)
	}
	return plain.Lines(append(lines, t.Dataset.text())...)
}

// text is a table, as Gherkin's examples are.
func (d *xrayDataset) text() string {
	var names, lines []string
	for _, p := range d.Parameters {
		names = append(names, p.Name)
		if len(p.ListValues) > 0 {
			lines = append(lines, p.Name+" = "+strings.Join(p.ListValues, ", "))
		}
	}
	lines = append(lines, strings.Join(names, " | "))
	for _, row := range d.Rows {
		lines = append(lines, strings.Join(row.Values, " | "))
	}
	return plain.Lines(lines...)
}
