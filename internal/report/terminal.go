package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// commands reports whether a terminal would obey a character rather than show it.
func commands(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// Printable makes users' text safe for a terminal, and puts it on one line.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if commands(r) {
			return ' '
		}
		return r
	}, s)
}

// ForTerminal returns a writer that spells out control characters, other than line
// breaks and tabs, as in \u001b. JSON keeps its meaning through it.
func ForTerminal(w io.Writer) io.Writer { return &terminalWriter{w: w} }

type terminalWriter struct {
	w io.Writer
	// partial is the start of a character that the last write ended in.
	partial []byte
}

func (t *terminalWriter) Write(p []byte) (int, error) {
	text := append(t.partial, p...)
	safe := make([]byte, 0, len(text))
	for len(text) > 0 && utf8.FullRune(text) {
		r, size := utf8.DecodeRune(text)
		if commands(r) && r != '\n' && r != '\t' {
			safe = fmt.Appendf(safe, `\u%04x`, r)
		} else {
			safe = utf8.AppendRune(safe, r)
		}
		text = text[size:]
	}
	t.partial = text
	if _, err := t.w.Write(safe); err != nil {
		return 0, err
	}
	return len(p), nil
}
