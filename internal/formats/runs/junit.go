package runs

import (
	"cmp"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// JUnit is the name of the format.
const JUnit = "JUnit XML"

// JUnitCase adds the result in a testcase element to a document.
func JUnitCase(doc *document.Document, n *xmltree.Node) {
	r := document.Reported{
		Venue: n.Inherited("testsuite", "hostname"),
		Result: suite.Result{
			Test:     n.Attributes["name"],
			Class:    cmp.Or(n.Attributes["classname"], n.Attributes["class"], n.Inherited("testsuite", "name")),
			Location: locationOf(cmp.Or(n.Attributes["file"], n.Inherited("testsuite", "file")), n.Attributes["line"]),
			Status:   junitStatus(doc, n),
			Seconds:  doc.Seconds(plain.TimeStyle{Unit: 1}, n.Attributes["time"], n.Place()),
			Time:     dates.Plain(cmp.Or(n.Attributes["timestamp"], n.Inherited("testsuite", "timestamp"), n.Inherited("testsuites", "timestamp"))),
		},
	}
	if reruns := len(n.All("flakyfailure")) + len(n.All("flakyerror")); reruns > 0 {
		r.Attempt = reruns + 1
	}
	if n.Parent != nil {
		for _, property := range n.Parent.All("properties", "property") {
			if configurationProperty.MatchString(headers.Key(property.Attributes["name"])) {
				r.Configuration = property.Attributes["value"]
			}
		}
	}
	for _, property := range n.All("properties", "property") {
		takeProperty(&r, property.Attributes["name"], cmp.Or(property.Attributes["value"], property.Text()))
	}
	if n.Inherited("testsuite", "name") == "pytest" || n.Inherited("testsuites", "name") == "pytest tests" {
		dropEmptyAttempt(doc, &r)
	}
	doc.AddReported(n.Place(), r)
}

func junitStatus(doc *document.Document, n *xmltree.Node) string {
	status := suite.Passed
	// GoogleTest, CTest and behave give it in attributes.
	for _, word := range plain.NonEmpty(n.Attributes["status"], n.Attributes["result"]) {
		if status == suite.Passed {
			status = verdict(doc, word, n.Place())
		}
	}
	switch {
	case len(n.All("failure"))+len(n.All("error"))+len(n.All("rerunfailure"))+len(n.All("rerunerror")) > 0:
		return suite.Failed
	case len(n.All("skipped"))+len(n.All("aborted"))+len(n.All("ignored"))+len(n.All("disabled")) > 0:
		return suite.Skipped
	}
	return status
}

// dropEmptyAttempt takes back the result before r, if that was an attempt at the same test. pytest
// writes one that failed and was run again with no outcome, which looks like a pass.
func dropEmptyAttempt(doc *document.Document, r *document.Reported) {
	if len(doc.Reported) == 0 {
		return
	}
	last := doc.Reported[len(doc.Reported)-1]
	if last.Test == r.Test && last.Class == r.Class && last.Status == suite.Passed {
		r.Attempt = max(last.Attempt, 1) + 1
		doc.Reported = doc.Reported[:len(doc.Reported)-1]
		if !r.Ran() {
			r.Status = suite.Failed
		}
	}
}
