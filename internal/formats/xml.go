package formats

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/transform"

	"github.com/winnow/winnow/internal/formats/cases"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/formats/runs"
)

// xmlReaderOf chooses the reader by the root of the file.
func xmlReaderOf(doc *document.Document, root *xmltree.Node) xmltree.Reader {
	if root.Name == "req-if" {
		return cases.NewReqIF(doc)
	}
	if reader := runs.NewXMLReader(doc, root); reader != nil {
		return reader
	}
	return &records{Document: doc, root: root.Name, trx: runs.NewTRX(doc)}
}

func readXML(doc *document.Document, r io.Reader) error {
	var d xmltree.Reader
	err := xmltree.Walk(transform.NewReader(r, xmltree.ControlFilter{}), func(n *xmltree.Node) (bool, error) {
		if d == nil {
			d = xmlReaderOf(doc, n.Root())
		}
		runs.NoteTotals(doc, n)
		return d.Element(n), doc.Options.Expansion.Check()
	})
	if err != nil {
		return err
	}
	if d == nil {
		return fmt.Errorf("%w: XML with no element", document.ErrUnknownFormat)
	}
	return d.Finish()
}

// records is a document whose format is known by its records, whatever they are wrapped in.
type records struct {
	*document.Document
	root string
	trx  xmltree.Reader
}

func (d *records) Element(n *xmltree.Node) bool {
	if d.root == "testrun" && d.trx.Element(n) {
		return true
	}
	read, format := recordReader(n)
	if read != nil {
		d.Format = format
		d.Rows++
		for _, child := range n.Children {
			d.NoteMember(child.Name)
		}
		read(d.Document, n)
	}
	isBareSuite := n.Parent == nil && d.Format == "" && strings.HasPrefix(n.Name, "testsuite")
	if isBareSuite && (n.Attributes["tests"] != "" || n.Name == "testsuites" || len(n.Children) == 0) {
		d.Format = runs.JUnit // of a class whose tests were all left out
	}
	return read != nil
}

func (d *records) Finish() error {
	if d.Format == "" {
		return fmt.Errorf("%w: XML with the root <%s>, and no test or result in a form that docs/formats.md lists", document.ErrUnknownFormat, d.root)
	}
	return d.trx.Finish()
}

// recordReader returns the reader of an element that is a test, a requirement or a result, or else nil.
func recordReader(n *xmltree.Node) (read func(*document.Document, *xmltree.Node), format string) {
	if read, format = cases.XMLReaderOf(n); read != nil {
		return read, format
	}
	if n.Name == "testcase" && n.Attributes["name"]+n.Attributes["classname"] != "" {
		return runs.JUnitCase, runs.JUnit
	}
	return nil, ""
}
