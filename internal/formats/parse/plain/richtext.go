package plain

import (
	"fmt"
	"strconv"
	"strings"
)

// TextOf returns the text of a field's value in JSON: a string with or without HTML,
// a document in Atlassian's format, an option, or a list of those, with a line for each.
func TextOf(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return Text(value)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case []any:
		lines := make([]string, len(value))
		for i, item := range value {
			lines[i] = TextOf(item)
		}
		return Lines(lines...)
	case map[string]any:
		return textOfObject(value)
	}
	return fmt.Sprint(value)
}

func textOfObject(o Object) string {
	if o.Text("type") == "doc" {
		var b strings.Builder
		writeDocument(&b, o)
		return Lines(strings.Split(b.String(), "\n")...)
	}
	for _, name := range []string{"key", "value", "name", "title", "content"} {
		if text := TextOf(o[name]); text != "" {
			return text
		}
	}
	return ""
}

// writeDocument writes a node of the Atlassian Document Format.
func writeDocument(b *strings.Builder, n Object) {
	text, _ := n["text"].(string)
	attributes := n.Object("attrs")
	b.WriteString(text + attributes.Text("text") + attributes.Text("url"))
	for _, child := range n.Objects("content") {
		writeDocument(b, child)
	}
	if n["content"] != nil || n.Text("type") == "hardBreak" {
		b.WriteByte('\n')
	}
}
