package formats

import (
	"cmp"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

const jUnit = "JUnit XML"

func (s *source) junitCase(n *node) {
	r := reported{
		venue: n.inherited("testsuite", "hostname"),
		Result: suite.Result{
			Test:     n.attributes["name"],
			Class:    cmp.Or(n.attributes["classname"], n.attributes["class"], n.inherited("testsuite", "name")),
			Location: locationOf(cmp.Or(n.attributes["file"], n.inherited("testsuite", "file")), n.attributes["line"]),
			Status:   s.junitStatus(n),
			Seconds:  s.seconds(timeStyle{unit: 1}, n.attributes["time"], n.place()),
			Time:     dates.Plain(cmp.Or(n.attributes["timestamp"], n.inherited("testsuite", "timestamp"), n.inherited("testsuites", "timestamp"))),
		},
	}
	if reruns := len(n.all("flakyfailure")) + len(n.all("flakyerror")); reruns > 0 {
		r.Attempt = reruns + 1
	}
	if n.parent != nil {
		for _, property := range n.parent.all("properties", "property") {
			if configurationProperty.MatchString(headers.Key(property.attributes["name"])) {
				r.Configuration = property.attributes["value"]
			}
		}
	}
	for _, property := range n.all("properties", "property") {
		takeProperty(&r, property.attributes["name"], cmp.Or(property.attributes["value"], property.text()))
	}
	if n.inherited("testsuite", "name") == "pytest" || n.inherited("testsuites", "name") == "pytest tests" {
		s.dropEmptyAttempt(&r)
	}
	s.addReported(n.place(), r)
}

func (s *source) junitStatus(n *node) string {
	status := suite.Passed
	// GoogleTest, CTest and behave give it in attributes.
	for _, word := range nonEmpty(n.attributes["status"], n.attributes["result"]) {
		if status == suite.Passed {
			status = s.verdict(word, n.place())
		}
	}
	switch {
	case len(n.all("failure"))+len(n.all("error"))+len(n.all("rerunfailure"))+len(n.all("rerunerror")) > 0:
		return suite.Failed
	case len(n.all("skipped")) > 0:
		return suite.Skipped
	}
	return status
}

// dropEmptyAttempt takes back the result before r, if that was an attempt at the same test. pytest
// writes one that failed and was run again with no outcome, which looks like a pass.
func (s *source) dropEmptyAttempt(r *reported) {
	if len(s.reported) == 0 {
		return
	}
	last := s.reported[len(s.reported)-1]
	if last.Test == r.Test && last.Class == r.Class && last.Status == suite.Passed {
		r.Attempt = max(last.Attempt, 1) + 1
		s.reported = s.reported[:len(s.reported)-1]
		if !r.Ran() {
			r.Status = suite.Failed
		}
	}
}
