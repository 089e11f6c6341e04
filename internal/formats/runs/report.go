package runs

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/suite"
)

// This file has what the readers of runners' reports share.

// verdict reads a runner's word for an outcome. One that is not known might be a failure, so it is taken for one.
func verdict(doc *document.Document, word, place string) string {
	if status := plain.Status(word); status != "" {
		return status
	}
	switch headers.Key(word) {
	case "undefined", "ambiguous", "hookerror", "cleanuperror", "timeout", "timedout":
		return suite.Failed
	case "completed", "warning", "passedbutrunaborted", "run":
		return suite.Passed
	case "notrunnable", "invalid", "disconnected", "unknown", "suppressed", "explicit":
		return suite.Skipped
	}
	doc.Warn("results with an outcome that is not known were read as failures", fmt.Sprintf("%s (%.30q)", place, word))
	return suite.Failed
}

var (
	idProperty     = regexp.MustCompile(`^(?:(?:test|testcase|case|tc|testrail|testrailcase|qase|allure|as|tms|xray|zephyr)(?:id|key)s?|id|testcase|tmslink)$`)
	defectProperty = regexp.MustCompile(`^(?:defect|bug)(?:id)?s?$`)
	// configurationProperty leaves out "platform", for which tools write the kernel's version.
	configurationProperty = regexp.MustCompile(`^(?:configuration|browser|browsername)$`)
)

// takeProperty takes what a test's property says of it, if anything.
func takeProperty(r *document.Reported, name, value string) {
	switch key := headers.Key(name); {
	case idProperty.MatchString(key):
		for _, id := range plain.SplitIDs(plain.OneLine(value)) {
			r.IDs = append(r.IDs, id)
			if plain.PlainNumber.MatchString(id) && (strings.HasPrefix(key, "case") || strings.HasPrefix(key, "testrail")) {
				r.IDs = append(r.IDs, "C"+id) // as TestRail writes the number of a case
			}
		}
	case defectProperty.MatchString(key):
		r.Defects = append(r.Defects, plain.SplitIDs(plain.OneLine(value))...)
	case configurationProperty.MatchString(key):
		r.Configuration = value
	case key == "tag" || key == "tags" || key == "category":
		takeTags(r, plain.SplitLabels(value)...)
	}
}

// takeTags takes the ids among a test's tags. A bare key, as Jira's, may be one too.
func takeTags(r *document.Reported, tags ...string) {
	for _, tag := range tags {
		var t suite.Test
		scenarios.ReadTags(&t, nil, []string{tag})
		if t.ID != "" {
			r.IDs = append(r.IDs, t.ID)
		} else if len(t.Labels) > 0 && issueKey.MatchString(t.Labels[0]) {
			r.IDs = append(r.IDs, t.Labels[0])
		}
	}
}

var issueKey = regexp.MustCompile(`^[A-Z][A-Z\d]*(-[A-Z]*)?-\d+$`)

// failFrom fails the results from one on, as a runner does when what cleans up after them has failed.
func failFrom(doc *document.Document, first int) {
	for i := first; i < len(doc.Reported); i++ {
		if doc.Reported[i].Ran() {
			doc.Reported[i].Status = suite.Failed
		}
	}
}

// firsts has, for each open element, the first result within it.
type firsts map[*xmltree.Node]int

// note is called before a result is added.
func (f firsts) note(doc *document.Document, test *xmltree.Node) {
	for n := test.Parent; n != nil; n = n.Parent {
		if _, ok := f[n]; !ok {
			f[n] = len(doc.Reported)
		}
	}
}

// locationOf takes a line as text, which may be none.
func locationOf(path, line string) string {
	location := suite.ParseLocation(plain.OneLine(path)).Slashed()
	if n, err := strconv.ParseUint(line, 10, 31); err == nil {
		location.Lines = []int{int(n)}
	}
	return location.String()
}

// NewXMLReader returns the reader of a report with some root, or nil if the root alone names no format.
func NewXMLReader(doc *document.Document, root *xmltree.Node) xmltree.Reader {
	switch root.Name {
	case "robot":
		doc.Format = "Robot Framework output"
		return &robotOutput{Document: doc, firsts: firsts{}, calls: map[*xmltree.Node]bool{}}
	case "testng-results":
		doc.Format = "TestNG XML"
		return &testNG{Document: doc, retried: map[string]int{}, failed: map[failedSetUp]bool{}, exceptions: map[int]string{}}
	case "test-run", "test-results", "test-suite":
		doc.Format = "NUnit XML"
		return nUnit{doc, firsts{}}
	case "site":
		return cTest{doc}
	case "assemblies", "assembly":
		if root.Name == "assembly" && root.Attributes["total"] == "" { // such as a manifest
			return nil
		}
		doc.Format = "xUnit.net XML"
		return xUnit{doc}
	}
	return nil
}
