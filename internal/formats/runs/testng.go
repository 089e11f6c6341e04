package runs

import (
	"fmt"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// testNG is testng-results.xml.
type testNG struct {
	*document.Document
	// retried counts the attempts that were run again, by test and parameters.
	retried map[string]int
}

func (testNG) Finish() error { return nil }

func (d testNG) Element(n *xmltree.Node) bool {
	if n.Name != "test-method" {
		return n.Name == "reporter-output"
	}
	if n.Attributes["is-config"] != "true" { // else it only sets tests up
		d.Rows++
		d.method(n)
	}
	return true
}

func (d testNG) method(n *xmltree.Node) {
	r := document.Reported{
		Venue: n.Inherited("test", "name"),
		Result: suite.Result{
			Test:    n.Attributes["name"],
			Class:   n.Inherited("class", "name"),
			Status:  verdict(d.Document, n.Attributes["status"], n.Place()),
			Seconds: d.Seconds(plain.TimeStyle{Unit: 0.001}, n.Attributes["duration-ms"], n.Place()),
			Time:    dates.Plain(n.Attributes["started-at"]),
		},
	}
	parameters := n.Texts("params", "param", "value")
	if r.Test == "runScenario" && len(parameters) == 2 { // Cucumber's one method is given the scenario and its feature
		r.Test = strings.Trim(parameters[0], `"`)
		r.Class = strings.Trim(strings.TrimSuffix(strings.TrimPrefix(parameters[1], `"Optional[`), `]"`), `"`)
	}
	takeTags(&r, plain.SplitLabels(n.Attributes["groups"])...)
	if words := strings.Fields(n.Attributes["description"]); len(words) > 0 {
		takeTags(&r, strings.Trim(words[0], "[]:"))
	}

	// An attempt that failed and is run again is written as skipped. The one that follows it tells.
	example := fmt.Sprintf("%q %q %q %q", r.Venue, r.Class, r.Test, parameters)
	if n.Attributes["retried"] == "true" {
		d.retried[example]++
		return
	}
	if d.retried[example] > 0 {
		r.Attempt = d.retried[example] + 1
		if !r.Ran() {
			r.Status = suite.Failed
		}
	}
	d.AddReported(n.Place(), r)
}
