package markdown

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/tables"
)

// entryOfMatter is one key of a page's front matter, with a line for each of its values.
type entryOfMatter struct {
	tables.Column
	value string
}

// readFrontMatter returns the page with blank lines in its place.
func (m *markdownReader) readFrontMatter(text []byte) ([]byte, error) {
	found := FrontMatter.FindSubmatch(text)
	if found == nil {
		return text, nil
	}
	var matter yaml.Node
	if err := yaml.Unmarshal(append([]byte("\n"), found[1]...), &matter); err != nil {
		if m.Options.InFolder && !bytes.Contains(found[1], []byte("id:")) {
			return nil, errNoTestsInPage
		}
		return nil, fmt.Errorf("the front matter: %w", err)
	}
	if len(matter.Content) == 0 || matter.Content[0].Kind != yaml.MappingNode {
		return text, nil
	}
	for pair := range slices.Chunk(matter.Content[0].Content, 2) {
		// An alias repeats its text.
		if err := m.Options.Expansion.Spend(document.SizeOfList(scalarsOf(pair[1], false))); err != nil {
			return nil, fmt.Errorf("the front matter: %w", err)
		}
		m.addMatter(pair[0].Value, pair[1])
	}
	blank := bytes.Repeat([]byte("\n"), bytes.Count(found[0], []byte("\n")))
	return append(blank, text[len(found[0]):]...), nil
}

func (m *markdownReader) addMatter(name string, value *yaml.Node) {
	c := tables.Classify(0, name, m.Options)
	if c.Key == "type" || c.Key == "normative" {
		c.Field = tables.FieldRowType
	}
	if c.Field == "" || c.Field == tables.FieldLocation {
		m.Ignore(name)
		return
	}
	c.Rank = -1 // no key is there by chance
	values := scalarsOf(value, c.Field == tables.FieldRequirements)
	isAddress := func(value string) bool { return c.Field == tables.FieldRequirements && strings.Contains(value, "://") }
	text := plain.Lines(slices.DeleteFunc(slices.Clone(values), isAddress)...)
	// The type "feature" is a kind of test, and a link to a page is none to a requirement.
	if c.Key == "type" && !strings.Contains(strings.ToLower(text), "requirement") || text == "" && slices.ContainsFunc(values, isAddress) {
		m.Ignore(name)
		return
	}
	if slices.ContainsFunc(values, isAddress) {
		m.Warn("addresses of pages were not read as requirements", name)
	}
	m.matter = append(m.matter, entryOfMatter{c, text})
}

// scalarsOf returns the texts within a value. Of links, which Doorstop writes as "REQ001: stamp", it is the keys that count.
func scalarsOf(n *yaml.Node, ofLinks bool) (texts []string) {
	if n.Kind == yaml.AliasNode && n.Alias.Kind == yaml.ScalarNode {
		n = n.Alias
	}
	if n.Kind == yaml.ScalarNode && n.Tag != "!!null" {
		return []string{n.Value}
	}
	if n.Kind != yaml.MappingNode {
		for _, item := range n.Content {
			texts = append(texts, scalarsOf(item, ofLinks)...)
		}
		return texts
	}
	for pair := range slices.Chunk(n.Content, 2) {
		if ofLinks && plain.IsID(pair[0].Value) {
			texts = append(texts, pair[0].Value)
		} else if !ofLinks || tables.Classify(0, pair[0].Value, document.Options{}).Field == tables.FieldID {
			texts = append(texts, scalarsOf(pair[1], ofLinks)...)
		}
	}
	return texts
}

func (m *markdownReader) matterOf(field string) string {
	at := slices.IndexFunc(m.matter, func(entry entryOfMatter) bool { return entry.Field == field })
	if at < 0 {
		return ""
	}
	return m.matter[at].value
}

// idOfFile is the front matter's, or else the file's name if that is or starts with one.
func (m *markdownReader) idOfFile() string {
	stem := strings.TrimSuffix(filepath.Base(m.File), filepath.Ext(m.File))
	id, _ := splitHeading(stem)
	return cmp.Or(m.matterOf(tables.FieldID), id)
}

// isOneTest is true of a page whose front matter describes it. In a folder it may also be a page of some site.
func (m *markdownReader) isOneTest(page *chapter) bool {
	top := page.top()
	if len(m.matter) == 0 || top.holdsTests() && (!plain.IsNamedID(m.matterOf(tables.FieldID)) || top.namesTests()) {
		return false
	}
	labels := top.labels()
	return !m.Options.InFolder || plain.IsID(m.idOfFile()) || labels[tables.FieldSteps] && labels[tables.FieldExpected] ||
		m.matterOf(tables.FieldSteps)+m.matterOf(tables.FieldExpected)+m.matterOf(tables.FieldRequirements) != ""
}

// top returns a page's only chapter if that is its title, and else the page.
func (c *chapter) top() *chapter {
	if len(c.chapters) == 1 && len(c.blocks) == 0 && !c.chapters[0].isLabel() {
		return c.chapters[0]
	}
	return c
}

func (m *markdownReader) readAsOneTest(page *chapter) error {
	top := page.top()
	t := m.newTest(top, "")
	t.Test.ID = cmp.Or(plain.OneLine(m.matterOf(tables.FieldID)), t.Test.ID, m.idOfFile())
	t.Test.Title = cmp.Or(plain.OneLine(m.matterOf(tables.FieldTitle)), t.Test.Title)
	t.Named[tables.FieldTitle] = m.matterOf(tables.FieldTitle) != ""
	for _, entry := range m.matter {
		t.AddText(entry.Column, entry.value)
	}
	t.read(top)
	if t.Test.ID+t.Test.Title == "" {
		t.Test.Title = strings.TrimSuffix(filepath.Base(m.File), filepath.Ext(m.File))
	}
	if t.Role == tables.SomethingElse {
		return nil
	}
	return t.finish()
}
