package formats

import (
	"fmt"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// testNG is testng-results.xml.
type testNG struct {
	*source
	// retried counts the attempts that were run again, by test and parameters.
	retried map[string]int
}

func (testNG) finish() error { return nil }

func (d testNG) element(n *node) bool {
	if n.name != "test-method" {
		return n.name == "reporter-output"
	}
	if n.attributes["is-config"] != "true" { // else it only sets tests up
		d.Rows++
		d.method(n)
	}
	return true
}

func (d testNG) method(n *node) {
	r := reported{
		venue: n.inherited("test", "name"),
		Result: suite.Result{
			Test:    n.attributes["name"],
			Class:   n.inherited("class", "name"),
			Status:  d.verdict(n.attributes["status"], n.place()),
			Seconds: d.seconds(timeStyle{unit: 0.001}, n.attributes["duration-ms"], n.place()),
			Time:    dates.Plain(n.attributes["started-at"]),
		},
	}
	parameters := n.texts("params", "param", "value")
	if r.Test == "runScenario" && len(parameters) == 2 { // Cucumber's one method is given the scenario and its feature
		r.Test = strings.Trim(parameters[0], `"`)
		r.Class = strings.Trim(strings.TrimSuffix(strings.TrimPrefix(parameters[1], `"Optional[`), `]"`), `"`)
	}
	takeTags(&r, SplitLabels(n.attributes["groups"])...)
	if words := strings.Fields(n.attributes["description"]); len(words) > 0 {
		takeTags(&r, strings.Trim(words[0], "[]:"))
	}

	// An attempt that failed and is run again is written as skipped. The one that follows it tells.
	example := fmt.Sprintf("%q %q %q %q", r.venue, r.Class, r.Test, parameters)
	if n.attributes["retried"] == "true" {
		d.retried[example]++
		return
	}
	if d.retried[example] > 0 {
		r.Attempt = d.retried[example] + 1
		if !r.Ran() {
			r.Status = suite.Failed
		}
	}
	d.addReported(n.place(), r)
}
