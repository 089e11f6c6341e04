package formats

import (
	"cmp"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// trx is Visual Studio's report. It defines its tests apart from their results, before or after them.
type trx struct {
	*source
	// tests has the id of the definition of each result.
	tests       []string
	definitions map[string]reported
	// rows has the worst status of the rows of data of each result that has some.
	rows map[*node]string
}

func (d *trx) element(n *node) bool {
	switch n.name {
	case "unittestresult":
		d.Format = "TRX"
		d.result(n)
	case "unittest":
		d.define(n)
	case "testentry", "output":
	default:
		return false
	}
	return true
}

func (d *trx) result(n *node) {
	r := reported{Result: suite.Result{
		Test:    n.attributes["testname"],
		Status:  d.verdict(n.attributes["outcome"], n.place()),
		Seconds: d.seconds(timeStyle{unit: 1}, n.attributes["duration"], n.place()),
		Time:    dates.Plain(n.attributes["starttime"]),
	}}
	test := cmp.Or(n.inherited("unittestresult", "testid"), n.attributes["testid"])
	if len(n.all("innerresults")) > 0 {
		if rows, ok := d.rows[n]; ok && rows == suite.Worse(rows, r.Status) {
			return // it sums up its rows of data, which have been read
		}
		r.Seconds = 0
	}
	if n.parent.name == "innerresults" {
		if d.rows == nil {
			d.rows = map[*node]string{}
		}
		d.rows[n.parent.parent] = suite.Worse(d.rows[n.parent.parent], r.Status)
	}
	d.Rows++
	d.addReported(n.place(), r)
	if len(d.reported) > len(d.tests) {
		d.tests = append(d.tests, test)
	}
}

func (d *trx) define(n *node) {
	var definition reported
	for _, method := range n.all("testmethod") {
		definition.Class, _, _ = strings.Cut(method.attributes["classname"], ",") // the assembly may follow
		definition.Test = method.attributes["name"]
	}
	for _, category := range n.all("testcategory", "testcategoryitem") {
		takeTags(&definition, category.attributes["testcategory"])
	}
	for _, property := range n.all("properties", "property") {
		takeProperty(&definition, property.text("key"), property.text("value"))
	}
	if d.definitions == nil {
		d.definitions = map[string]reported{}
	}
	d.definitions[n.attributes["id"]] = definition
}

func (d *trx) finish() error {
	for i, test := range d.tests {
		definition := d.definitions[test]
		r := &d.reported[i]
		r.Class = reportedName(definition.Class)
		if !strings.Contains(r.Test, definition.Test) && strings.ContainsAny(definition.Test, "0123456789") {
			r.Class = reportedName(definition.Class + "." + definition.Test) // its id may be only there
		}
		r.IDs = definition.IDs
		r.Defects = definition.Defects
		if err := d.options.expansion.Spend(len(r.Class) + sizeOfList(r.IDs) + sizeOfList(r.Defects)); err != nil {
			return err
		}
	}
	return nil
}

// nUnit is NUnit's report, of version 2 or 3.
type nUnit struct {
	*source
	firsts firsts
}

func (nUnit) finish() error { return nil }

func (d nUnit) element(n *node) bool {
	if first, ok := d.firsts[n]; ok && n.attributes["site"] == "TearDown" && Status(n.attributes["result"]) == suite.Failed {
		d.failFrom(first)
	}
	if n.name != "test-case" {
		return false
	}
	d.Rows++
	d.firsts.note(d.source, n)
	r := reported{Result: suite.Result{
		Test:    n.attributes["name"],
		Class:   n.attributes["classname"],
		Status:  d.status(n),
		Seconds: d.seconds(timeStyle{unit: 1, commas: true}, cmp.Or(n.attributes["duration"], n.attributes["time"]), n.place()),
		Time:    dates.Plain(cmp.Or(n.attributes["start-time"], n.root().attributes["date"]+" "+n.root().attributes["time"])),
	}}
	described := []*node{n}
	if n.parent.attributes["type"] == "ParameterizedMethod" {
		described = append(described, n.parent)
	}
	for _, element := range described {
		for _, property := range element.all("properties", "property") {
			takeProperty(&r, property.attributes["name"], property.attributes["value"])
		}
		for _, category := range element.all("categories", "category") {
			takeTags(&r, category.attributes["name"])
		}
	}
	d.addReported(n.place(), r)
	return true
}

func (d nUnit) status(n *node) string {
	switch {
	case n.attributes["result"] != "":
		return d.verdict(n.attributes["result"], n.place())
	case strings.EqualFold(n.attributes["executed"], "false"):
		return suite.Skipped
	case strings.EqualFold(n.attributes["success"], "true"):
		return suite.Passed
	}
	return suite.Failed
}

// xUnit is the report of xUnit.net.
type xUnit struct{ *source }

func (xUnit) finish() error { return nil }

func (d xUnit) element(n *node) bool {
	if n.name != "test" {
		return false
	}
	d.Rows++
	r := reported{Result: suite.Result{
		Test:    strings.TrimPrefix(n.attributes["name"], n.attributes["type"]+"."),
		Class:   n.attributes["type"],
		Status:  d.verdict(n.attributes["result"], n.place()),
		Seconds: d.seconds(timeStyle{unit: 1, commas: true}, n.attributes["time"], n.place()),
		Time:    dates.Plain(n.inherited("assembly", "run-date") + " " + n.inherited("assembly", "run-time")),
	}}
	for _, trait := range n.all("traits", "trait") {
		takeProperty(&r, trait.attributes["name"], trait.attributes["value"])
	}
	d.addReported(n.place(), r)
	return true
}
