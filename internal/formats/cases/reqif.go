package cases

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/suite"
)

// reqIF reads requirements in the OMG's interchange format. Objects name their
// types and attributes by reference, so they are put together at the end.
type reqIF struct {
	*document.Document
	names   map[string]string // the LONG-NAME of each type, attribute and enumerated value
	objects []specObject
}

type specObject struct {
	identifier, name, kind string
	values                 [][2]string // the attribute's identifier, and the value
}

func (r *reqIF) Element(n *xmltree.Node) (used bool) {
	if n.Name != "spec-object" {
		if name := n.Attributes["long-name"]; name != "" && n.Name != "spec-hierarchy" {
			r.names[n.Attributes["identifier"]] = name
		}
		return n.Name == "spec-hierarchy" || n.Name == "spec-relation"
	}
	o := specObject{identifier: n.Attributes["identifier"], name: n.Attributes["long-name"], kind: n.Text("type")}
	for _, values := range n.All("values") {
		for _, v := range values.Children {
			lines := strings.Split(cmp.Or(v.Attributes["the-value"], v.Text("the-value"), v.Text("values")), "\n")
			for i := range lines {
				lines[i] = plain.OneLine(lines[i])
			}
			o.values = append(o.values, [2]string{v.Text("definition"), plain.Lines(lines...)})
		}
	}
	r.objects = append(r.objects, o)
	r.Rows++
	return true
}

var notRequirement = regexp.MustCompile(`^(heading|header|chapter|section|document|folder|information|info|comment|note|text|überschrift)(type|object)?$`)

func (r *reqIF) Finish() error {
	var found []suite.Requirement
	var identifiers []string
	ids := map[string]bool{}
	for _, o := range r.objects {
		field := map[string]string{}
		size := len(r.names[o.kind])
		for _, v := range o.values {
			size += len(r.names[v[0]]) + len(r.names[v[1]])
		}
		if err := r.Options.Expansion.Spend(size); err != nil {
			return err
		}
		for _, v := range o.values {
			field[strings.TrimPrefix(headers.Key(r.names[v[0]]), "reqif")] = cmp.Or(r.names[v[1]], v[1])
		}
		text := cmp.Or(field["text"], field["objecttext"], field["statement"], field["description"])
		heading := cmp.Or(field["chaptername"], field["objectheading"])
		// DOORS gives headings the type of requirements, and marks them by an attribute or by having no text.
		if notRequirement.MatchString(headers.Key(r.names[o.kind])) || heading != "" && text == "" ||
			notRequirement.MatchString(headers.Key(cmp.Or(field["ieobjecttype"], field["objecttype"]))) {
			continue
		}
		id := plain.OneLine(cmp.Or(field["iepuid"], field["puid"], field["foreignid"], field["uid"], field["id"], field["objectidentifier"], o.identifier))
		found = append(found, suite.Requirement{
			ID:       id,
			Title:    plain.OneLine(cmp.Or(field["name"], field["title"], heading, o.name)),
			Text:     text,
			Priority: priorityAmong(field),
		})
		ids[id], identifiers = true, append(identifiers, o.identifier)
	}
	if len(ids) < len(found) {
		r.Warn("its requirements' own ids repeat, so each is named by its IDENTIFIER instead")
		for i := range found {
			found[i].ID = identifiers[i]
		}
	}
	if left := len(r.objects) - len(found); left > 0 {
		r.Notes = append(r.Notes, suite.Count(left, "object")+" left out as headings or notes")
	}
	r.Suite.Requirements = append(r.Suite.Requirements, found...)
	return nil
}

// priorityAmong takes a level of safety before a mere priority.
func priorityAmong(fields map[string]string) string {
	for _, name := range []string{"asil", "sil", "dal", "safetyclass", "criticality", "priority"} {
		if value := plain.OneLine(fields[name]); value != "" && !plain.Nothing.MatchString(value) {
			return plain.OnScale(name, value)
		}
	}
	return ""
}

// NewReqIF returns the reader of a file of requirements in ReqIF.
func NewReqIF(doc *document.Document) xmltree.Reader {
	doc.Format = "ReqIF"
	return &reqIF{Document: doc, names: map[string]string{}}
}
