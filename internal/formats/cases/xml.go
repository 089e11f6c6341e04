package cases

import (
	"cmp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/suite"
)

func testRailCase(doc *document.Document, n *xmltree.Node) {
	t := suite.Test{
		ID: plain.OneLine(n.Text("id")), Title: plain.OneLine(n.Text("title")), Priority: n.Text("priority"),
		Requirements: plain.SplitLabels(n.Text("references")), Seconds: doc.Seconds(plain.TimeStyle{Unit: 1}, n.Text("estimate"), n.Place()),
		Section: n.Folder("section", func(section *xmltree.Node) string { return section.Text("name") }),
		Labels:  plain.SplitLabels(strings.Join(n.Texts("labels", "label"), ",")),
	}
	// An installation can rename its fields, so they are known by their shape. Only drop-downs are left out.
	var lines []string
	for _, custom := range n.All("custom") {
		for _, field := range custom.Children {
			switch steps := field.All("step"); {
			case len(steps) > 0:
				for _, step := range steps {
					lines = append(lines, plain.Text(step.Text("content")), plain.Text(step.Text("additional_info")), plain.Text(step.Text("expected")))
					t.Requirements = append(t.Requirements, plain.SplitLabels(step.Text("refs"))...)
				}
			case len(field.All("id"))+len(field.All("item")) == 0 && isTestRailText(field.Name, field.Text()):
				lines = append(lines, plain.Text(field.Text()))
			case field.Text() != "":
				doc.Ignore(field.Name)
			}
		}
	}
	t.Steps = plain.Lines(lines...)
	doc.AddTestUnless(isRetiredInTestRail(n), n.Place(), t)
}

// isRetiredInTestRail looks at the case's status, and at any drop-down for one.
func isRetiredInTestRail(n *xmltree.Node) bool {
	fields := n.Children
	for _, custom := range n.All("custom") {
		fields = slices.Concat(fields, custom.Children)
	}
	return slices.ContainsFunc(fields, func(field *xmltree.Node) bool {
		c := tables.Classify(0, field.Name, document.Options{})
		return c.HoldsStates() && c.Retires(cmp.Or(field.Text("value"), field.Text()))
	})
}

// isTestRailText tells a custom field with words from one with a flag, a date or a name in code.
func isTestRailText(name, value string) bool {
	isNamedAsText := slices.Contains(tables.TextFields, tables.Classify(0, name, document.Options{}).Field)
	return isNamedAsText || strings.Contains(value, " ") && !strings.Contains(name, "automat")
}

func zephyrCase(doc *document.Document, n *xmltree.Node) {
	lines := []string{plain.Text(n.Text("objective")), plain.Text(n.Text("precondition")), plain.Text(n.Text("testscript", "details"))}
	for _, step := range n.All("testscript", "steps", "step") {
		if called := cmp.Or(step.Text("testcasekey"), step.Attributes["testcasekey"]); called != "" {
			lines = append(lines, document.Reference(called, "Call "+called))
		}
		lines = append(lines, plain.Text(step.Text("description")), plain.Text(step.Text("testdata")), plain.Text(step.Text("expectedresult")))
	}
	for _, data := range n.All("testdatawrapper", "testdatarow", "testdatacolumns", "testdata") {
		lines = append(lines, data.Text("name")+" = "+data.Text("value"))
	}
	t := suite.Test{
		ID: cmp.Or(n.Attributes["key"], n.Text("key"), n.Attributes["id"]), Title: plain.OneLine(n.Text("name")), Steps: plain.Lines(lines...),
		Requirements: n.Texts("issues", "issue", "key"), Labels: n.Texts("labels", "label"), Priority: n.Text("priority"),
		Section: n.Text("folder"), Seconds: doc.Seconds(plain.TimeStyle{Unit: 0.001}, n.Text("estimatedtime"), n.Place()),
	}
	doc.Shared[t.ID] = t.Steps // another test may call it
	doc.AddTestUnless(headers.Is(headers.Retired, n.Text("status")), n.Place(), t)
}

func testLinkCase(doc *document.Document, n *xmltree.Node) {
	lines := []string{plain.HTMLText(n.Text("summary")), plain.HTMLText(n.Text("preconditions"))}
	steps := n.All("steps", "step")
	for _, step := range steps {
		lines = append(lines, plain.HTMLText(step.Text("actions")), plain.HTMLText(step.Text("expectedresults")))
	}
	if len(steps) == 0 { // before TestLink 1.9 the steps were one field
		lines = append(lines, plain.HTMLText(n.Text("steps")), plain.HTMLText(n.Text("expectedresults")))
	}
	t := suite.Test{
		ID: cmp.Or(n.Text("fullexternalid"), n.Text("externalid"), n.Attributes["internalid"]), Title: plain.OneLine(n.Attributes["name"]),
		Steps: plain.Lines(lines...), Requirements: append(n.Texts("requirements", "requirement", "doc_id"), n.Texts("requirements", "requirement", "docid")...),
		Priority: map[string]string{"1": "Low", "2": "Medium", "3": "High"}[n.Text("importance")],
		Section:  n.Folder("testsuite", func(folder *xmltree.Node) string { return folder.Attributes["name"] }),
		Seconds:  doc.Seconds(plain.TimeStyle{Unit: 60}, n.Text("estimated_exec_duration"), n.Place()),
	}
	for _, field := range n.All("custom_fields", "custom_field") {
		if name, value := field.Text("name"), field.Text("value"); slices.Contains(tables.TextFields, tables.Classify(0, name, document.Options{}).Field) {
			t.Steps = plain.Lines(t.Steps, plain.Text(value))
		} else if value != "" {
			doc.Ignore(name)
		}
	}
	for _, keyword := range n.All("keywords", "keyword") {
		t.Labels = append(t.Labels, plain.NonEmpty(plain.OneLine(keyword.Attributes["name"]))...)
	}
	const obsolete = "5"
	doc.AddTestUnless(n.Text("active") == "0" || n.Text("status") == obsolete, n.Place(), t)
}

func testLinkRequirement(doc *document.Document, n *xmltree.Node) {
	doc.Suite.Requirements = append(doc.Suite.Requirements, suite.Requirement{
		ID: plain.OneLine(cmp.Or(n.Text("docid"), n.Text("doc_id"))), Title: plain.OneLine(n.Text("title")), Text: plain.HTMLText(n.Text("description")),
	})
}

// XMLReaderOf returns the reader of an element that is a test or a requirement in some tool's export, or else nil.
func XMLReaderOf(n *xmltree.Node) (read func(*document.Document, *xmltree.Node), format string) {
	has := func(names ...string) bool {
		return slices.ContainsFunc(n.Children, func(c *xmltree.Node) bool { return slices.Contains(names, c.Name) })
	}
	switch n.Name {
	case "case":
		if has("title") {
			return testRailCase, "TestRail XML"
		}
	case "testcase":
		if n.Attributes["name"] == "" && has("name") {
			return zephyrCase, "Zephyr XML"
		}
		isInList := n.Parent != nil && n.Parent.Name == "testcases"
		if isInList || n.Attributes["internalid"] != "" || has("externalid", "summary", "steps", "preconditions", "importance") {
			return testLinkCase, "TestLink XML"
		}
	case "requirement":
		isInATest := n.Folder("testcase", func(*xmltree.Node) string { return "in" }) != ""
		if has("docid", "doc_id") && !isInATest {
			return testLinkRequirement, "TestLink XML"
		}
	}
	return nil, ""
}
