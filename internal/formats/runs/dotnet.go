package runs

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// trx is Visual Studio's report. It defines its tests apart from their results, before or after them.
type trx struct {
	*document.Document
	// tests has the id of the definition of each result.
	tests       []string
	definitions map[string]document.Reported
	// rows has the worst status of the rows of data of each result that has some.
	rows    map[*xmltree.Node]string
	crashes []document.Reported
}

func (d *trx) Element(n *xmltree.Node) bool {
	switch n.Name {
	case "unittestresult":
		d.Format = "TRX"
		d.result(n)
	case "unittest":
		d.define(n)
	case "runinfo":
		d.noteCrash(n)
	case "resultsummary":
		d.Format = "TRX"
	case "testentry", "output":
	default:
		return false
	}
	return true
}

func (d *trx) result(n *xmltree.Node) {
	r := document.Reported{Result: suite.Result{
		Test:    n.Attributes["testname"],
		Status:  verdict(d.Document, n.Attributes["outcome"], n.Place()),
		Seconds: d.Seconds(plain.TimeStyle{Unit: 1}, n.Attributes["duration"], n.Place()),
		Time:    dates.Plain(n.Attributes["starttime"]),
	}}
	if isCrashOrFailure(n.Attributes["outcome"]) {
		r.Status = suite.Failed
	}
	test := cmp.Or(n.Inherited("unittestresult", "testid"), n.Attributes["testid"])
	if len(n.All("innerresults")) > 0 {
		if rows, ok := d.rows[n]; ok && rows == suite.Worse(rows, r.Status) {
			return // it sums up its rows of data, which have been read
		}
		r.Seconds = 0
	}
	if n.Parent.Name == "innerresults" {
		if d.rows == nil {
			d.rows = map[*xmltree.Node]string{}
		}
		d.rows[n.Parent.Parent] = suite.Worse(d.rows[n.Parent.Parent], r.Status)
	}
	d.Rows++
	d.AddReported(n.Place(), r)
	if len(d.Reported) > len(d.tests) {
		d.tests = append(d.tests, test)
	}
}

// crashed finds the names that vstest lists once its host has crashed, one on each line. Those tests have no result.
var crashed = regexp.MustCompile(`running when the crash occurred:\s*((?:\S[^\n]*\n?)+)`)

func (d *trx) noteCrash(n *xmltree.Node) {
	for name := range strings.Lines(plain.ValueOf(crashed, n.Text("text"))) {
		if !strings.HasPrefix(name, "This test may") && !strings.HasPrefix(name, "These tests may") {
			d.crashes = append(d.crashes, document.Reported{Place: n.Place(), Result: suite.Result{Test: name, Status: suite.Failed}})
		}
	}
}

func (d *trx) define(n *xmltree.Node) {
	var definition document.Reported
	for _, method := range n.All("testmethod") {
		definition.Class, _, _ = strings.Cut(method.Attributes["classname"], ",") // the assembly may follow
		definition.Class = document.ReportedName(definition.Class)
		definition.Test = document.ReportedName(method.Attributes["name"])
	}
	for _, category := range n.All("testcategory", "testcategoryitem") {
		takeTags(&definition, category.Attributes["testcategory"])
	}
	for _, property := range n.All("properties", "property") {
		takeProperty(&definition, property.Text("key"), property.Text("value"))
	}
	if d.definitions == nil {
		d.definitions = map[string]document.Reported{}
	}
	d.definitions[n.Attributes["id"]] = definition
}

func (d *trx) Finish() error {
	for i, test := range d.tests {
		definition := d.definitions[test]
		r := &d.Reported[i]
		r.Class = definition.Class
		if !strings.Contains(r.Test, definition.Test) && strings.ContainsAny(definition.Test, "0123456789") {
			r.Class = document.ReportedName(definition.Class + "." + definition.Test) // its id may be only there
		}
		r.IDs = definition.IDs
		r.Defects = definition.Defects
		if err := d.Options.Expansion.Spend(len(r.Class) + document.SizeOfList(r.IDs) + document.SizeOfList(r.Defects)); err != nil {
			return err
		}
	}
	for _, r := range d.crashes {
		d.Rows++
		d.AddReported(r.Place, r)
	}
	return nil
}

// nUnit is NUnit's report, of version 2 or 3.
type nUnit struct {
	*document.Document
	firsts firsts
}

func (nUnit) Finish() error { return nil }

func (d nUnit) Element(n *xmltree.Node) bool {
	if first, ok := d.firsts[n]; ok && n.Attributes["site"] == "TearDown" && plain.Status(n.Attributes["result"]) == suite.Failed {
		failFrom(d.Document, first)
	}
	if n.Name != "test-case" {
		return false
	}
	d.Rows++
	d.firsts.note(d.Document, n)
	r := document.Reported{Result: suite.Result{
		Test:    n.Attributes["name"],
		Class:   n.Attributes["classname"],
		Status:  d.status(n),
		Seconds: d.Seconds(plain.TimeStyle{Unit: 1, Commas: true}, cmp.Or(n.Attributes["duration"], n.Attributes["time"]), n.Place()),
		Time:    dates.Plain(cmp.Or(n.Attributes["start-time"], n.Root().Attributes["date"]+" "+n.Root().Attributes["time"])),
	}}
	described := []*xmltree.Node{n}
	if n.Parent.Attributes["type"] == "ParameterizedMethod" {
		described = append(described, n.Parent)
	}
	for _, element := range described {
		for _, property := range element.All("properties", "property") {
			takeProperty(&r, property.Attributes["name"], property.Attributes["value"])
		}
		for _, category := range element.All("categories", "category") {
			takeTags(&r, category.Attributes["name"])
		}
	}
	d.AddReported(n.Place(), r)
	return true
}

func (d nUnit) status(n *xmltree.Node) string {
	switch {
	case n.Attributes["result"] != "":
		return verdict(d.Document, n.Attributes["result"], n.Place())
	case strings.EqualFold(n.Attributes["executed"], "false"):
		return suite.Skipped
	case strings.EqualFold(n.Attributes["success"], "true"):
		return suite.Passed
	}
	return suite.Failed
}

// xUnit is the report of xUnit.net.
type xUnit struct{ *document.Document }

func (xUnit) Finish() error { return nil }

func (d xUnit) Element(n *xmltree.Node) bool {
	if n.Name != "test" {
		return false
	}
	d.Rows++
	r := document.Reported{Result: suite.Result{
		Test:    strings.TrimPrefix(n.Attributes["name"], n.Attributes["type"]+"."),
		Class:   n.Attributes["type"],
		Status:  verdict(d.Document, n.Attributes["result"], n.Place()),
		Seconds: d.Seconds(plain.TimeStyle{Unit: 1, Commas: true}, n.Attributes["time"], n.Place()),
		Time:    dates.Plain(n.Inherited("assembly", "run-date") + " " + n.Inherited("assembly", "run-time")),
	}}
	for _, trait := range n.All("traits", "trait") {
		takeProperty(&r, trait.Attributes["name"], trait.Attributes["value"])
	}
	d.AddReported(n.Place(), r)
	return true
}

// NewTRX returns the reader of Visual Studio's reports, which leaves alone the elements that are not theirs.
func NewTRX(doc *document.Document) xmltree.Reader { return &trx{Document: doc} }
