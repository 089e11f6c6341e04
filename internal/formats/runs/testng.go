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
	failed  map[failedSetUp]bool
	// exceptions has that of each result, by its place.
	exceptions map[int]string
}

// failedSetUp is a method that sets tests up or cleans up after them.
type failedSetUp struct{ class, exception string }

func (d *testNG) Element(n *xmltree.Node) bool {
	switch {
	case n.Name != "test-method":
		return n.Name == "reporter-output"
	case n.Attributes["is-config"] != "true":
		d.Rows++
		d.method(n)
	case plain.Status(n.Attributes["status"]) == suite.Failed:
		d.Alarm(n.Place(), "a failed "+n.Attributes["name"])
		d.failed[failedSetUp{document.ReportedName(n.Inherited("class", "name")), exceptionOf(n)}] = true
	}
	return true
}

// exceptionOf is empty for a method that has none.
func exceptionOf(n *xmltree.Node) string {
	if all := n.All("exception"); len(all) > 0 {
		return all[0].Attributes["class"] + "\n" + all[0].Text("message")
	}
	return ""
}

// Finish fails the tests that a failed set-up kept from running. If it kept none, it was a clean-up, and fails those of its class.
func (d *testNG) Finish() error {
	var blamed []int
	for setUp := range d.failed {
		own := d.those(func(_ int, r *document.Reported) bool { return r.Class == setUp.class })
		kept := d.those(func(i int, r *document.Reported) bool {
			// A class with no tests sets the others up.
			isOfIt := r.Class == setUp.class || len(own) == 0 || setUp.exception != "" && d.exceptions[i] == setUp.exception
			return isOfIt && r.Status == suite.Skipped
		})
		if len(kept) == 0 {
			kept = own
		}
		blamed = append(blamed, kept...)
	}
	for _, i := range blamed {
		d.Reported[i].Status = suite.Failed
	}
	return nil
}

// those returns the places of some results.
func (d *testNG) those(so func(int, *document.Reported) bool) (places []int) {
	for i := range d.Reported {
		if so(i, &d.Reported[i]) {
			places = append(places, i)
		}
	}
	return places
}

func (d *testNG) method(n *xmltree.Node) {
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
	d.exceptions[len(d.Reported)] = exceptionOf(n)
	d.AddReported(n.Place(), r)
}
