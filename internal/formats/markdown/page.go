package markdown

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	gfm "github.com/yuin/goldmark/extension/ast"
	mdtext "github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/tables"
)

// chapter is a heading of Markdown, and all that stands under it. The page itself is one, of level 0.
type chapter struct {
	heading     string
	level, line int
	// isStruck is true if its heading is crossed out, and isBold if that is only a line in bold.
	isStruck, isBold bool
	blocks           []block
	chapters         []*chapter
}

// block is one line of text, or a table.
type block struct {
	line int
	text string
	// isBold is true if it starts in bold, inList if it is part of an item, and isCode if it is to be taken as it is.
	isBold, inList, isCode bool
	// isNumbered is true if its item has a number.
	isNumbered bool
	rows       []tables.Row
}

// pageParser turns Markdown into chapters of plain text.
type pageParser struct {
	source []byte
	lineOf func(offset int) int
	// open has the page, and each chapter down to the current one.
	open []*chapter
}

func parsePage(source []byte) (*chapter, error) {
	source = changes.Folding.ReplaceAllFunc(source, func(tag []byte) []byte { return bytes.Repeat([]byte("\n"), bytes.Count(tag, []byte("\n"))) })
	p := &pageParser{source: source, lineOf: plain.LineCounter(source), open: []*chapter{{}}}
	if at := plain.SlowToParse.FindIndex(source); at != nil {
		return nil, fmt.Errorf("line %d: %w", p.lineOf(at[0]), limit.ErrDeep)
	}
	markdown := goldmark.New(goldmark.WithExtensions(extension.Table, extension.TaskList))
	p.read(markdown.Parser().Parse(mdtext.NewReader(source)), false)
	return p.open[0], nil
}

func (p *pageParser) read(parent ast.Node, inList bool) {
	for n := parent.FirstChild(); n != nil; n = n.NextSibling() {
		switch n := n.(type) {
		case *ast.Heading:
			p.startChapter(&chapter{heading: p.plain(n), level: n.Level, line: p.firstLine(n)})
		case *ast.Paragraph, *ast.TextBlock:
			p.addLines(n, inList)
		case *ast.CodeBlock, *ast.FencedCodeBlock:
			p.add(block{line: p.firstLine(n), text: plain.Trim(string(n.Lines().Value(p.source))), isCode: true})
		case *ast.HTMLBlock:
			for line := range strings.Lines(plain.HTMLText(string(n.Lines().Value(p.source)))) {
				p.add(block{line: p.firstLine(n), text: plain.Trim(line), inList: inList})
			}
		case *gfm.Table:
			p.addTable(n)
		default:
			p.read(n, inList || n.Kind() == ast.KindListItem)
		}
	}
}

func (p *pageParser) add(b block) {
	current := p.open[len(p.open)-1]
	if b.text != "" || b.rows != nil {
		current.blocks = append(current.blocks, b)
	}
}

// firstLine is 0 for a node with no text.
func (p *pageParser) firstLine(n ast.Node) int {
	if n.Type() == ast.TypeBlock && n.Lines().Len() > 0 {
		return p.lineOf(n.Lines().At(0).Start)
	}
	for child := n.FirstChild(); child != nil; child = child.NextSibling() {
		if line := p.firstLine(child); line > 0 {
			return line
		}
	}
	return 0
}

var struck = regexp.MustCompile(`^~~(.+?)~~(.*)$`)

func (p *pageParser) startChapter(c *chapter) {
	c.heading = plain.OneLine(strings.ReplaceAll(c.heading, boldMark, ""))
	c.isStruck = struck.MatchString(c.heading)
	c.heading = struck.ReplaceAllString(c.heading, "$1$2")
	p.takeIDAbove(c)
	for p.open[len(p.open)-1].level >= c.level && !p.isLabelOfOpenTest(c) {
		p.open = p.open[:len(p.open)-1]
	}
	above := p.open[len(p.open)-1]
	above.chapters = append(above.chapters, c)
	p.open = append(p.open, c)
}

// takeIDAbove makes one heading of a title and the id that stands alone right above it.
func (p *pageParser) takeIDAbove(c *chapter) {
	above := p.open[len(p.open)-1]
	id, rest := splitHeading(above.heading)
	own, _ := splitHeading(c.heading)
	if id == "" || rest != "" || len(above.blocks)+len(above.chapters) > 0 || own != "" || c.isLabel() {
		return
	}
	p.open = p.open[:len(p.open)-1]
	parent := p.open[len(p.open)-1]
	parent.chapters = parent.chapters[:len(parent.chapters)-1]
	c.heading = id + " " + c.heading
	c.line = above.line
	c.level = min(c.level, above.level)
	c.isStruck = c.isStruck || above.isStruck
}

// isLabelOfOpenTest is true of a heading such as "Steps" that is of the same level as the test's own.
func (p *pageParser) isLabelOfOpenTest(c *chapter) bool {
	current := p.open[len(p.open)-1]
	return current.level == c.level && !current.isLabel() && slices.Contains(tables.TextFields[1:], tables.LabelOf(c.heading).Field)
}

func (p *pageParser) addLines(n ast.Node, inList bool) {
	first := p.firstLine(n)
	for i, line := range strings.Split(p.plain(n), "\n") {
		number := first + i
		text := plain.Trim(strings.ReplaceAll(line, boldMark, ""))
		b := block{line: number, text: text, isBold: strings.HasPrefix(plain.Trim(line), boldMark), inList: inList && !p.isAtMargin(n, i)}
		b.isNumbered = b.inList && isInNumberedItem(n)
		if level := p.levelAsHeading(b); level > 0 {
			p.startChapter(&chapter{heading: text, level: level, line: number, isBold: true})
		} else {
			p.add(b)
		}
	}
}

// isAtMargin reports whether a line of a paragraph is not indented. Markdown makes such a line part of the item above it, but its writer did not.
func (p *pageParser) isAtMargin(n ast.Node, line int) bool {
	return line > 0 && line < n.Lines().Len() && p.source[n.Lines().At(line).Start-1] == '\n'
}

func isInNumberedItem(n ast.Node) bool {
	list, ok := n.Parent().Parent().(*ast.List)
	return ok && list.IsOrdered()
}

var boldHeading = regexp.MustCompile(`^\[?(?:TC|CT|CP|ТК|(?i:test ?case))[-_ #]*[\p{Lu}_-]*\d`)

// bareHeading is such as "TC01 – Login".
var bareHeading = regexp.MustCompile(boldHeading.String() + `\d*\]?\s*[:–—-]\s*\pL`)

// levelAsHeading is 0 unless a line in bold starts a test, outside any other that has a true heading. Above the first true heading it need not be bold.
func (p *pageParser) levelAsHeading(b block) (level int) {
	isAboveHeadings := len(p.open) == 1 || p.open[1].isBold
	if b.inList || !boldHeading.MatchString(b.text) || !b.isBold && (!isAboveHeadings || !bareHeading.MatchString(b.text)) {
		return 0
	}
	for _, c := range p.open {
		if c.isBold {
			break
		}
		if boldHeading.MatchString(c.heading) {
			return 0
		}
		level = c.level
	}
	return level + 1
}

func (p *pageParser) addTable(n *gfm.Table) {
	b := block{line: p.firstLine(n)}
	for line := n.FirstChild(); line != nil; line = line.NextSibling() {
		r := tables.Row{Number: cmp.Or(p.firstLine(line), b.line)}
		for cell := line.FirstChild(); cell != nil; cell = cell.NextSibling() {
			r.Cells = append(r.Cells, plain.Lines(strings.Split(strings.ReplaceAll(p.plain(cell), boldMark, ""), "\n")...))
		}
		if len(b.rows) == 0 || !r.Empty() {
			b.rows = append(b.rows, r)
		}
	}
	p.add(b)
}

// boldMark stands where bold text starts. It is a noncharacter.
const boldMark = "\uFDD1"

// plain returns the text within a node, without its markup.
func (p *pageParser) plain(n ast.Node) string {
	var b strings.Builder
	_ = ast.Walk(n, func(n ast.Node, entering bool) (ast.WalkStatus, error) { // it has no error to give
		if entering {
			b.WriteString(p.ownText(n))
		}
		return ast.WalkContinue, nil
	})
	return b.String()
}

var tagName = regexp.MustCompile(`^</?(\w+)`)

func (p *pageParser) ownText(n ast.Node) string {
	switch n := n.(type) {
	case *ast.Text:
		text := n.Value(p.source)
		if !n.IsRaw() {
			text = util.UnescapePunctuations(util.ResolveNumericReferences(util.ResolveEntityNames(text)))
		}
		if n.SoftLineBreak() || n.HardLineBreak() {
			return string(text) + "\n"
		}
		return string(text)
	case *ast.AutoLink:
		return string(n.Label(p.source))
	case *ast.Emphasis:
		return boldMark
	case *ast.RawHTML:
		tag := string(n.Segments.Value(p.source))
		switch name := strings.ToLower(plain.ValueOf(tagName, tag)); {
		case plain.BlockTags[name]:
			return "\n"
		case name != "" && !plain.InlineTags[name]: // the tester's own text, such as <username>
			return tag
		}
	}
	return ""
}
