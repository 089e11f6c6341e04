package plain

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/suite"
)

func list(items ...string) []string { return items }

var durations = map[string]float64{
	"1wk": 144000,
	"":    0, "n/a": 0, "90": 90, "1.5": 1.5, "1,5": 1.5, "1 200,5": 1200.5, "1,200.5": 1200.5, "1e2": 100, "９０": 90,
	"1m 45s": 105, "2 hours, 1 min": 7260, "0:01:45": 105, "1:45": 6300, "PT1M30S": 90, "1d": 8 * 3600, "250ms": 0.25,
}

var idLists = map[string][]string{
	"": nil, "N/A": nil, "\x01 \x01": nil, "R-1;R-2": {"R-1", "R-2"}, "R-1, R-2\nR-3": {"R-1", "R-2", "R-3"}, "R-1 R-2|R-3": {"R-1", "R-2", "R-3"},
	"R-1 and R-2": {"R-1", "R-2"}, "R-1 / R-2": {"R-1", "R-2"}, "['R-1', 'R-2']": {"R-1", "R-2"}, "[R-1, R-2]": {"R-1", "R-2"},
	"R-1 (in), R-2 (out)": {"R-1 (in)", "R-2 (out)"}, "Story 1, Story 2": {"Story 1", "Story 2"},
	"Pay, then leave": {"Pay, then leave"}, "[Till] Pay": {"[Till] Pay"}, "1 and 2": {"1 and 2"}, "a/b.feature": {"a/b.feature"},
}

var texts = map[string]string{
	"a < b && c > d": "a < b && c > d", "Type <user>": "Type <user>", "<p>a&nbsp;<b>b</b></p><ul><li>c</li></ul>": "a b\nc",
	"a<br/>b <title> c": "a\nb <title> c", "<style>p{}</style><p>a<!-- b --></p>": "a", "<table><tr><td>a</td><td>b</td></tr></table>": "a b",
	"<p>a</p> <b": "a\n<b",
}

func FuzzHTML(f *testing.F) {
	for seed := range texts {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if text := HTMLText(s); text != Trim(text) || utf8.ValidString(s) && !utf8.ValidString(text) {
			t.Errorf("htmlText(%q) = %q", s, text)
		}
	})
}

func FuzzSeconds(f *testing.F) {
	for seed := range durations {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if seconds, err := Seconds(s); !(seconds >= 0 && seconds <= suite.MaxSeconds) {
			t.Errorf("Seconds(%q) = %v, %v", s, seconds, err)
		}
	})
}

func FuzzSplitIDs(f *testing.F) {
	for seed := range idLists {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		for _, id := range SplitIDs(s) {
			if strings.TrimSpace(id) == "" || strings.ContainsAny(id, ";\n") {
				t.Errorf("SplitIDs(%q) has %q", s, id)
			}
		}
	})
}

func TestSeconds(t *testing.T) {
	for text, want := range durations {
		if got, err := Seconds(text); err != nil || got != want {
			t.Errorf("Seconds(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range list("soon", "-1", "inf", "1,200", "1:75", "1e99", "1e999", "3 parsecs") {
		if got, err := Seconds(text); err == nil {
			t.Errorf("Seconds(%q) = %v; want an error", text, got)
		}
	}
}

func TestSplitIDs(t *testing.T) {
	for text, want := range idLists {
		if got := SplitIDs(text); !slices.Equal(got, want) {
			t.Errorf("SplitIDs(%q) = %q; want %q", text, got, want)
		}
	}
}

func TestText(t *testing.T) {
	for text, want := range texts {
		if got := Text(text); got != want {
			t.Errorf("Text(%q) = %q; want %q", text, got, want)
		}
	}
}
