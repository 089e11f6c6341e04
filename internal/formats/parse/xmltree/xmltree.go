// Package xmltree reads XML as small trees, one record at a time, so that a large file is never held whole.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// LooksLikeXML matches the start of a file of XML.
var LooksLikeXML = regexp.MustCompile(`^<[?!\pL]`)

// Node is an element. Names are in lower case, with no namespace.
type Node struct {
	Name       string
	Attributes map[string]string
	Parent     *Node
	Children   []*Node
	// content is its own text, and at is where in its parent's the element stood.
	content []byte
	at      int
	line    int
}

// Place says where the element is, for a message.
func (n *Node) Place() string { return fmt.Sprintf("line %d", n.line) }

// Root returns the outermost element.
func (n *Node) Root() *Node {
	for n.Parent != nil {
		n = n.Parent
	}
	return n
}

// Inherited returns an attribute of the nearest ancestor of one kind that has it.
func (n *Node) Inherited(kind, attribute string) string {
	for p := n.Parent; p != nil; p = p.Parent {
		if p.Name == kind && p.Attributes[attribute] != "" {
			return p.Attributes[attribute]
		}
	}
	return ""
}

// All returns the descendants at a path of names.
func (n *Node) All(path ...string) []*Node {
	if len(path) == 0 {
		return []*Node{n}
	}
	var found []*Node
	for _, child := range n.Children {
		if child.Name == path[0] {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// Text returns the text of the first descendant at a path, or of n itself.
func (n *Node) Text(path ...string) string {
	if found := n.All(path...); len(found) > 0 {
		var b strings.Builder
		found[0].write(&b)
		return plain.Trim(b.String())
	}
	return ""
}

func (n *Node) write(b *strings.Builder) {
	from := 0
	for _, child := range n.Children {
		b.Write(n.content[from:child.at])
		from = child.at
		gap := "\n"
		if plain.InlineTags[child.Name] && child.Name != "td" && child.Name != "th" {
			gap = ""
		}
		b.WriteString(gap)
		child.write(b)
		b.WriteString(gap)
	}
	b.Write(n.content[from:])
}

// Texts returns the text of each descendant at a path.
func (n *Node) Texts(path ...string) (texts []string) {
	for _, found := range n.All(path...) {
		texts = append(texts, found.Text())
	}
	return plain.NonEmpty(texts...)
}

// Folder joins the names of n's ancestors of one kind.
func (n *Node) Folder(kind string, name func(*Node) string) string {
	var names []string
	for p := n.Parent; p != nil; p = p.Parent {
		if p.Name == kind {
			names = append(names, name(p))
		}
	}
	slices.Reverse(names)
	return strings.Join(plain.NonEmpty(names...), " > ")
}

// maxNodes bounds the elements held at once, which are about those of one test.
const maxNodes = 1 << 20

// Walk reads XML, and calls closed with each element once it is whole. Where
// that returns true the element is let go, so a file of any length streams.
// encoding/xml never expands an entity that a document declares, nor fetches one.
func Walk(r io.Reader, closed func(*Node) (used bool, err error)) error {
	decoder := xml.NewDecoder(r)
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	var open []*Node
	var before []int // how many nodes were held before each open one
	for held := 0; ; {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.Directive:
			if bytes.Contains(t, []byte("ENTITY")) {
				return fmt.Errorf("line %d: it declares XML entities, which are never expanded", line)
			}
		case xml.StartElement:
			if len(open) == limit.Depth || held == maxNodes {
				return fmt.Errorf("line %d: past the limit of %d levels of nesting, or %d elements in one record", line, limit.Depth, maxNodes)
			}
			open, before, held = append(open, newNode(t, open, line)), append(before, held), held+1
		case xml.CharData:
			if len(open) > 0 && (len(open[len(open)-1].content) < limit.RowBytes || len(bytes.TrimSpace(t)) > 0) {
				open[len(open)-1].content = append(open[len(open)-1].content, t...)
			}
		case xml.EndElement:
			n, heldBefore := open[len(open)-1], before[len(open)-1]
			open, before = open[:len(open)-1], before[:len(open)-1]
			if used, err := closed(n); err != nil {
				return fmt.Errorf("%s: %w", n.Place(), err)
			} else if used {
				held = heldBefore
			} else if n.Parent != nil {
				n.Parent.Children = append(n.Parent.Children, n)
			}
		}
	}
}

func newNode(t xml.StartElement, open []*Node, line int) *Node {
	n := &Node{Name: strings.ToLower(t.Name.Local), line: line}
	if len(open) > 0 {
		n.Parent = open[len(open)-1]
		n.at = len(n.Parent.content)
	}
	for _, a := range t.Attr {
		if n.Attributes == nil {
			n.Attributes = map[string]string{}
		}
		n.Attributes[strings.ToLower(a.Name.Local)] = plain.Trim(a.Value)
	}
	return n
}

// Reader reads the elements of one format, as Walk comes upon them.
type Reader interface {
	// Element takes an element that is whole, and reports whether it may be let go.
	Element(n *Node) (used bool)
	// Finish is called after the last element.
	Finish() error
}
