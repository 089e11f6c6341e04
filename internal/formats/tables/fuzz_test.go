package tables

import (
	"testing"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

func FuzzQaseItems(f *testing.F) {
	f.Add("1. \"Press \\\"OK\\\"\\nWait\"\n2. \"\"\n2.1. Given a till\n")
	f.Fuzz(func(t *testing.T, s string) {
		if items := qaseItems(s); len(items) == 0 && plain.Trim(s) != "" {
			t.Errorf("qaseItems(%q) lost the cell", s)
		}
	})
}

func FuzzAzureSteps(f *testing.F) {
	f.Add(`<steps><compref ref="9"><step><parameterizedString>&lt;P&gt;Insert&lt;/P&gt;</parameterizedString></step></compref></steps>`)
	f.Fuzz(func(t *testing.T, s string) {
		if steps, _ := AzureSteps(s); !utf8.ValidString(steps) {
			t.Errorf("azureSteps(%q) = %q", s, steps)
		}
	})
}

func FuzzJSONSteps(f *testing.F) {
	f.Add(`[{"id":1,"fields":{"Action":"Insert","Data":"4711","Expected Result":"Asked"}},{"step":"Go","result":"Gone"}]`)
	f.Fuzz(func(t *testing.T, s string) {
		if jsonSteps(s) == "" && s != "" {
			t.Errorf("jsonSteps(%q) lost the cell", s)
		}
	})
}
