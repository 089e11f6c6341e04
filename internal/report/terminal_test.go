package report

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

func TestForTerminal(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"plain text and its layout":   {"a\tж\n", "a\tж\n"},
		"an escape":                   {"\x1b[2J", `\u001b[2J`},
		"the one-character escape":    {"\u009b2J", `\u009b2J`},
		"a return and a reversal":     {"a\r\u202eb", `a\u000d\u202eb`},
		"a byte that is no character": {"\x9b2J", "\uFFFD2J"},
	} {
		t.Run(name, func(t *testing.T) {
			var shown strings.Builder
			w := ForTerminal(&shown)
			for _, b := range []byte(c.text) { // so that characters are cut between writes
				_, err := w.Write([]byte{b})
				testbed.Must(t, err)
			}
			if shown.String() != c.want {
				t.Errorf("got %q, want %q", shown.String(), c.want)
			}
		})
	}
}
