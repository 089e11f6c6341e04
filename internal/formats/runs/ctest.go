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

// cTest is the Test.xml that CTest writes for a dashboard.
type cTest struct{ *document.Document }

func (d cTest) Finish() error {
	if d.Format == "" {
		return fmt.Errorf("%w: XML with the root <site>, and no <Testing> of CTest", document.ErrUnknownFormat)
	}
	return nil
}

func (d cTest) Element(n *xmltree.Node) bool {
	if n.Name == "testing" {
		d.Format = "CTest XML"
	}
	if n.Name != "test" || n.Parent.Name != "testing" {
		return n.Name == "measurement" || n.Name == "testlist"
	}
	d.Rows++
	r := document.Reported{Result: suite.Result{
		Test:   n.Text("name"),
		Status: verdict(d.Document, n.Attributes["status"], n.Place()),
		Time:   dates.Plain(n.Parent.Text("starttesttime")),
	}}
	for _, m := range n.All("results", "namedmeasurement") {
		switch value := m.Text("value"); m.Attributes["name"] {
		case "Execution Time":
			r.Seconds = d.Seconds(plain.TimeStyle{Unit: 1}, value, n.Place())
		case "Completion Status":
			// CTest counts a test that could not be started as failed, though it says "notrun".
			if r.Status == suite.Skipped && value != "Disabled" && !strings.HasPrefix(value, "SKIP_") {
				r.Status = suite.Failed
			}
		}
	}
	takeTags(&r, n.Texts("labels", "label")...)
	d.AddReported(n.Place(), r)
	return true
}
