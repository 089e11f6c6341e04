package plain

import (
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

// BlockTags end a line, and InlineTags do not. Any other tag is the tester's own text, such as the placeholder <username>.
var (
	BlockTags  = Words("p div br li ul ol tr table tbody thead h1 h2 h3 h4 h5 h6 pre blockquote hr dl dt dd html body head figure section")
	InlineTags = Words("a b i u s em strong span font code tt sub sup small big mark strike del ins img td th col colgroup o:p meta style")

	hasMarkup = regexp.MustCompile(`(?i)</(p|div|li|ul|ol|table|td|span|strong|em|b|i|u|a|font|h\d|pre|code)>|<br\s*/?>|&nbsp;|^<p>`)
	// AllMarkup matches a text that is HTML from its start to its end.
	AllMarkup = regexp.MustCompile(`(?is)^<(p|div|ul|ol|html|table)[\s>].*</(p|div|ul|ol|html|table)>$`)
)

// Words returns the words of a text as a set.
func Words(s string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(s) {
		set[word] = true
	}
	return set
}

// attachment is how TestRail, Jira and Xray put a picture or a file in a text. Its words are the same in all tests.
var attachment = regexp.MustCompile(`(?i)!?\[[^\[\]\n]{0,200}\]\([^()\s]{0,200}attachments?/get/[^()\s]{0,200}\)|` +
	`!xray-attachment://[^!\n]{1,200}!|` +
	`!\w[^!|\n]{0,200}\.(?:png|jpe?g|gif|bmp|svg|webp|mp4|mov)(?:\|[^!\n]{0,200})?!|` +
	`\[\^[^\[\]\n]{1,200}\.\w{2,5}\]`)

// Text returns a field as text, which it converts from HTML only if it has markup. It leaves out attachments.
func Text(s string) string {
	if strings.Contains(s, "!") || strings.Contains(s, "[") {
		s = attachment.ReplaceAllString(s, "")
	}
	if strings.ContainsAny(s, "<&") && hasMarkup.MatchString(s) {
		return HTMLText(s)
	}
	return Trim(strings.ReplaceAll(s, "\r\n", "\n"))
}

// Title returns a title on one line. Tags within it are kept, since it may be about them.
func Title(s string) string {
	if strings.HasPrefix(s, "<") && AllMarkup.MatchString(s) {
		s = HTMLText(s)
	}
	return OneLine(s)
}

// HTMLText returns the text of HTML, with a line for each block.
func HTMLText(s string) string {
	var b strings.Builder
	tokens, styling := html.NewTokenizer(strings.NewReader(s)), false
	for kind := tokens.Next(); kind != html.ErrorToken; kind = tokens.Next() {
		raw := string(tokens.Raw())
		token := tokens.Token()
		switch {
		case kind == html.CommentToken || kind == html.DoctypeToken:
		case kind == html.TextToken:
			if !styling {
				b.WriteString(token.Data)
			}
		case BlockTags[token.Data]:
			b.WriteByte('\n')
		case token.Data == "td" || token.Data == "th":
			b.WriteByte(' ')
		case InlineTags[token.Data]:
			styling = token.Data == "style" && kind == html.StartTagToken
		default:
			tokens.NextIsNotRawText() // a <title> or <script> here is text like any other
			b.WriteString(raw)
		}
	}
	if tokens.Err() != nil {
		b.Write(tokens.Raw()) // a "<" that never closed
	}
	lines := strings.Split(b.String(), "\n")
	for i := range lines {
		lines[i] = OneLine(lines[i])
	}
	return Lines(lines...)
}
