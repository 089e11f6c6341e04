package runs

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/suite"
)

// failureCounts are the attributes in which reports count failures, by the element that has them.
var failureCounts = map[string][]string{
	"testsuite":      {"failures", "errors"},
	"testsuites":     {"failures", "errors"},
	"testng-results": {"failed"},
	"test-run":       {"failed"},
	"test-suite":     {"failed"},
	"test-results":   {"failures", "errors"},
	"assembly":       {"failed", "errors"},
	"counters":       {"failed", "error", "timeout", "aborted"},
	"stat":           {"fail"},
}

// outcomes is the same for the attribute in which an element says how all its tests went.
var outcomes = map[string]string{"test-run": "result", "test-suite": "result", "resultsummary": "outcome"}

// NoteTotals raises a report's alarm if an element of it says that something failed.
func NoteTotals(doc *document.Document, n *xmltree.Node) {
	raise := func(attribute string) {
		doc.Alarm(n.Place(), fmt.Sprintf("%s=%q", attribute, n.Attributes[attribute]))
	}
	for _, attribute := range failureCounts[n.Name] {
		count, _ := strconv.Atoi(n.Attributes[attribute]) // 0 if it has none
		if count > 0 {
			raise(attribute)
		}
	}
	if attribute := outcomes[n.Name]; attribute != "" && isCrashOrFailure(n.Attributes[attribute]) {
		raise(attribute)
	}
	if (n.Name == "error" || n.Name == "failure") && n.Parent != nil && isOfNoTest(n.Parent) {
		doc.Alarm(n.Place(), "<"+n.Name+"> outside any named test")
	}
}

// isCrashOrFailure reads an outcome of .NET, where what was aborted has crashed or hung.
func isCrashOrFailure(outcome string) bool {
	return plain.Status(outcome) == suite.Failed || outcome == "Aborted" || outcome == "Timeout"
}

func isOfNoTest(n *xmltree.Node) bool {
	return strings.HasPrefix(n.Name, "testsuite") || n.Name == "testcase" && n.Attributes["name"] == ""
}
