package changes

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	mdtext "github.com/yuin/goldmark/text"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// section is the part of a changelog under one version's heading. The first has none.
type section struct {
	heading string
	version version
	entries []entry
	// titles are the headings within it, which are its entries if it has no others.
	titles []entry
	// listed is true if it has a list. Its loose lines then make paragraphs, and are no entries of their own.
	listed bool
}

type entry struct {
	text string
	// offset is where it starts in the file.
	offset int
	// isLoose is true of a line outside any list, and continues of one that follows another.
	isLoose, continues bool
}

// writtenDate is the start of a date, in figures or with the name of a day or a month.
const writtenDate = `\d{4}-\d\d-\d\d|(?:mon|tue|wed|thu|fri|sat|sun)\w*,? .*\b\d{4}\b|` +
	`(?:\d\d?\w{0,2} )?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*\.?,? (?:\d\d?\w{0,2},? )?\d{4}\b`

var (
	// versionHeading finds a version in a heading. versionLine is stricter, for plain text that has nothing to mark a heading by.
	versionHeading = regexp.MustCompile(`(?i)\bunreleased\b|^\W*(?:upcoming|next release|in development)\W*$|` +
		`(?:^|[\s\[(])(?:v?\d+(?:\.\d+)+|v\d+\b)|\b(?:version|release) \d+\b|\b\d{4}-\d\d-\d\d\b`)
	versionLine = regexp.MustCompile(`(?i)` + strings.Join([]string{
		`^(?:\[?v?\d+(?:\.\d+)+[\w.+-]*\]?|v\d+|unreleased)(?:[\s:,(/–—-]+\d[\d\s./-]*\)?|\s+\([^)]*\))?:?$`,    // 4.2 (2026-12-01)
		`^(?:version|release|changes in)\s+v?\d+[\w.+-]*(?:\s*[,(–—-].{0,30})?:?$`,                              // Version 4.2 - March
		`^v?\d+(?:\.\d+)+[\w.+-]*[\s:,(–—-]+(?:` + writtenDate + `).{0,60}$`,                                    // 0.50 2026-12-01 08:15 America/New_York
		`^\d{4}-\d\d-\d\d(?:\s+[^<]{1,60}<\S+@\S+>|[\s:,–—-]+(?:version |release |v)?\d+(?:\.\d+)+[\w.+-]*:?)$`, // GNU's, or the date first
		`^\{\{\s*\$NEXT\s*\}\}$`,      // what is unreleased, in CPAN's
		`^\S+ \(\d[^)]*\) .*urgency=`, // Debian's
	}, "|"))
	// category is a heading that sorts entries, and is none.
	category = regexp.MustCompile(`(?i)^\W*(?:change ?log|changes|release notes|added|changed|deprecated|removed|fixed|security|` +
		`(?:new |bug ?|breaking |other |what's )?(?:features|fixes|changes|changed|improvements|enhancements))\W*$`)
	// Folding is the HTML that folds a list away. Markdown would take the list for HTML too.
	Folding = regexp.MustCompile(`(?i)</?details[^>\n]*>|<summary>.*?</summary>`)
	// entryID is a ticket's key at the start of an entry, or a key or a number in brackets at its end.
	entryID    = regexp.MustCompile(`^\[?([A-Z][A-Z0-9]+-\d+)[\]:]|[(\[]([A-Z][A-Z0-9]+-\d+|#\d+)[)\]]\.?$`)
	inBrackets = regexp.MustCompile(`^\[[\pL /&-]+\]$`)
	fileTitle  = regexp.MustCompile(`(?i)^(?:revision history|change ?log|changes|release notes|history|news) (?:for|of) `)
	address    = regexp.MustCompile(`https?://\S+`)
)

// readChangelog takes each item of a list as a change, or each line where there is no list. Of several versions it reads the release's own, or else the newest.
func (l *List) readChangelog(source []byte) error {
	l.Format = "a changelog"
	source = plain.LineEnd.ReplaceAll(source, []byte("\n"))
	source = Folding.ReplaceAll(source, nil)
	lineOf := plain.LineCounter(source)
	if at := plain.SlowToParse.FindIndex(source); at != nil {
		return fmt.Errorf("line %d: %w", lineOf(at[0]), limit.ErrDeep)
	}
	log := &changelog{source: source, sections: []*section{{}}}
	for block := goldmark.DefaultParser().Parse(mdtext.NewReader(source)).FirstChild(); block != nil; block = block.NextSibling() {
		log.read(block)
	}
	log.fillIn()
	newest, versions := log.newest()
	named := log.named(l.options.Release)
	if named != nil && named.isEmpty() {
		return fmt.Errorf("the version %.80s has no changes in it", named.heading)
	} else if named != nil {
		newest = named
		versions = 1
	}
	if newest.heading != "" {
		l.Format = fmt.Sprintf("a changelog of %.80s", newest.heading)
	}
	before := log.sections[0]
	if newest != before && len(before.entries) > 0 && log.level == 0 && !fileTitle.MatchString(before.entries[0].text) {
		l.Warnings = append(l.Warnings, fmt.Sprintf("what stands before the first version was not read: %.80s", before.entries[0].text))
	}
	if unknown := newest.likelyHeadings(); len(unknown) > 1 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("lines such as %.80q may head versions, which were all read as one", unknown[0]))
	}
	if versions > 1 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("it has %d versions, and only the newest was read: %.80s", versions, newest.heading))
	}
	for _, e := range newest.joined() {
		c := suite.ProductChange{Text: e.text}
		subject, _, _ := strings.Cut(e.text, "\n")
		if m := entryID.FindStringSubmatch(subject); m != nil && !l.hasID[m[1]+m[2]] {
			c.ID = m[1] + m[2]
		}
		if err := l.add(fmt.Sprint("line ", lineOf(e.offset)), c); err != nil {
			return err
		}
	}
	return nil
}

type changelog struct {
	source   []byte
	sections []*section
	// level is the depth of the headings of versions, or 0 until the first. A deeper heading is no version.
	level int
	// noise is the depth of the heading of a part that lists no changes, or 0 outside any.
	noise int
}

// ofLabel is the depth of a line that heads a list, and is no true heading.
const ofLabel = 7

func (c *changelog) startVersion(heading string) {
	c.noise = 0
	c.sections = append(c.sections, &section{heading: heading, version: versionOf(heading)})
}

// passHeading notes whether what follows is noise. A deeper heading does not end that.
func (c *changelog) passHeading(level int, text string) {
	switch {
	case c.noise > 0 && level > c.noise:
	case noiseHeading.MatchString(text):
		c.noise = level
	default:
		c.noise = 0
	}
}

func (c *changelog) add(e entry) {
	if c.noise == 0 && !isNoise(e.text) {
		c.last().entries = append(c.last().entries, e)
	}
}

func (c *changelog) last() *section { return c.sections[len(c.sections)-1] }

func (c *changelog) read(block ast.Node) {
	switch block.Kind() {
	case ast.KindHeading:
		heading, _ := block.(*ast.Heading)
		c.readHeading(heading.Level, entry{text: plain.OneLine(c.textOf(block)), offset: offsetOf(block)})
	case ast.KindList:
		c.last().listed = true
		c.readList(block, "")
	case ast.KindParagraph, ast.KindCodeBlock, ast.KindBlockquote:
		for i, line := range strings.Split(c.textOf(block), "\n") {
			offset := offsetOf(block)
			if i < block.Lines().Len() {
				offset = block.Lines().At(i).Start
			}
			c.readLine(entry{text: plain.Trim(line), offset: offset, isLoose: true, continues: i > 0})
		}
	}
}

func (c *changelog) readHeading(level int, e entry) {
	// Some tools put a patch one level below its minor version, so a heading that starts with a version is one at any level.
	c.passHeading(level, e.text)
	startsWithVersion := versionLine.MatchString(e.text)
	switch {
	case startsWithVersion || versionHeading.MatchString(e.text) && (c.level == 0 || level <= c.level):
		c.level = cmp.Or(c.level, level)
		c.startVersion(e.text)
	case c.noise == 0 && !category.MatchString(e.text) && !text.Blank(e.text):
		c.last().titles = append(c.last().titles, e)
	}
}

func (c *changelog) readLine(e entry) {
	rest, bulleted := strings.CutPrefix(e.text, "•")
	isLabel := (strings.HasSuffix(e.text, ":") || inBrackets.MatchString(e.text)) && !bulleted
	title := strings.TrimLeft(e.text, "=") // as AsciiDoc and wikis mark one
	switch {
	case title != e.text && strings.HasPrefix(title, " "):
		c.readHeading(len(e.text)-len(title), entry{text: strings.Trim(title, "= "), offset: e.offset})
	case versionLine.MatchString(e.text):
		c.startVersion(e.text)
	case isLabel || !bulleted && (noiseHeading.MatchString(e.text) || category.MatchString(e.text)):
		c.passHeading(ofLabel, e.text)
	case !text.Blank(rest):
		e.text = plain.Trim(rest)
		e.continues = e.continues && !bulleted && len(c.last().entries) > 0
		c.add(e)
	}
}

// readList takes an item with what is nested in it as one entry, unless it is only a label over a list.
func (c *changelog) readList(list ast.Node, label string) {
	const longestLabel = 3
	for item := list.FirstChild(); item != nil; item = item.NextSibling() {
		if item.FirstChild() == nil {
			continue
		}
		own := plain.OneLine(c.textOf(item.FirstChild()))
		nested := item.FirstChild().NextSibling()
		if nested != nil && nested.Kind() == ast.KindList && nested.NextSibling() == nil && text.Count(own) <= longestLabel {
			if !noiseHeading.MatchString(own) {
				c.readList(nested, label+strings.TrimSuffix(own, ":")+": ")
			}
			continue
		}
		parts := []string{label + own}
		for ; nested != nil; nested = nested.NextSibling() {
			parts = append(parts, c.textOf(nested))
		}
		if whole := plain.Lines(parts...); !text.Blank(whole) {
			c.add(entry{text: whole, offset: offsetOf(item)})
		}
	}
}

// textOf returns what a reader sees of a node, without addresses.
func (c *changelog) textOf(node ast.Node) string {
	var b strings.Builder
	_ = ast.Walk(node, func(n ast.Node, entering bool) (ast.WalkStatus, error) { // it returns no error
		inline, isText := n.(*ast.Text)
		link, isLink := n.(*ast.AutoLink)
		switch {
		case !entering && n.Type() == ast.TypeBlock:
			b.WriteString("\n")
		case !entering:
		case n.Kind() == ast.KindCodeBlock:
			b.Write(n.Lines().Value(c.source))
		case isLink && link.AutoLinkType == ast.AutoLinkEmail:
			fmt.Fprintf(&b, "<%s>", link.Label(c.source))
		case isText:
			b.Write(inline.Value(c.source))
			if inline.SoftLineBreak() || inline.HardLineBreak() {
				b.WriteString("\n")
			}
		}
		return ast.WalkContinue, nil
	})
	return plain.Trim(address.ReplaceAllString(b.String(), ""))
}

func offsetOf(block ast.Node) int {
	for ; block != nil && block.Type() == ast.TypeBlock; block = block.FirstChild() {
		if block.Lines().Len() > 0 {
			return block.Lines().At(0).Start
		}
	}
	return 0
}

// joined returns the entries, with the loose lines of each paragraph as one if the section has a list.
func (s *section) joined() (entries []entry) {
	for start := 0; start < len(s.entries); {
		lines := []string{s.entries[start].text}
		for _, e := range s.entries[start+1:] {
			if !s.listed || !e.continues {
				break
			}
			lines = append(lines, e.text)
		}
		entries = append(entries, entry{text: strings.Join(lines, " "), offset: s.entries[start].offset})
		start += len(lines)
	}
	return entries
}
