package formats

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/transform"
)

// document reads the elements of one format, which its root names.
type document interface {
	// element takes one that is whole, and reports whether it may be let go.
	element(n *node) (used bool)
	finish() error
}

func (s *source) documentOf(root *node) document {
	var d document
	switch root.name {
	case "req-if":
		d, s.Format = &reqIF{source: s, names: map[string]string{}}, "ReqIF"
	case "robot":
		d, s.Format = &robotOutput{source: s, firsts: firsts{}, calls: map[*node]bool{}}, "Robot Framework output"
	case "testng-results":
		d, s.Format = testNG{s, map[string]int{}}, "TestNG XML"
	case "test-run", "test-results":
		d, s.Format = nUnit{s, firsts{}}, "NUnit XML"
	case "assemblies":
		d, s.Format = xUnit{s}, "xUnit.net XML"
	default:
		d = &records{source: s, root: root.name, trx: trx{source: s}}
	}
	return d
}

func (s *source) readXML(r io.Reader) error {
	var d document
	err := walk(transform.NewReader(r, controlFilter{}), func(n *node) (bool, error) {
		if d == nil {
			d = s.documentOf(n.root())
		}
		return d.element(n), s.options.expansion.Check()
	})
	if err != nil {
		return err
	}
	if d == nil {
		return fmt.Errorf("%w: XML with no element", errUnknown)
	}
	return d.finish()
}

// records is a document whose format is known by its records, whatever they are wrapped in.
type records struct {
	*source
	root string
	trx  trx
}

func (d *records) element(n *node) bool {
	if d.root == "testrun" && d.trx.element(n) {
		return true
	}
	read, format := d.recordReader(n)
	if read != nil {
		d.Format = format
		d.Rows++
		for _, child := range n.children {
			d.noteMember(child.name)
		}
		read(n)
	}
	if n.parent == nil && d.Format == "" && strings.HasPrefix(n.name, "testsuite") && (n.attributes["tests"] != "" || n.name == "testsuites") {
		d.Format = jUnit // of a class whose tests were all left out
	}
	return read != nil
}

func (d *records) finish() error {
	if d.Format == "" {
		return fmt.Errorf("%w: XML with the root <%s>, and no test or result in a form that docs/formats.md lists", errUnknown, d.root)
	}
	return d.trx.finish()
}

func (s *source) recordReader(n *node) (read func(*node), format string) {
	has := func(names ...string) bool {
		return slices.ContainsFunc(n.children, func(c *node) bool { return slices.Contains(names, c.name) })
	}
	switch {
	case n.name == "case" && has("title"):
		return s.testRailCase, "TestRail XML"
	case n.name == "testcase" && n.attributes["name"] == "" && has("name"):
		return s.zephyrCase, "Zephyr XML"
	case n.name == "testcase" && (n.attributes["internalid"] != "" || has("externalid", "summary", "steps", "preconditions", "importance") ||
		n.parent != nil && n.parent.name == "testcases"):
		return s.testLinkCase, "TestLink XML"
	case n.name == "testcase" && n.attributes["name"]+n.attributes["classname"] != "":
		return s.junitCase, jUnit
	case n.name == "requirement" && has("docid", "doc_id") && n.folder("testcase", func(*node) string { return "in" }) == "":
		return s.testLinkRequirement, "TestLink XML"
	}
	return nil, ""
}
