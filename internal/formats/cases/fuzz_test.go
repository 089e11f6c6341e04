package cases

import (
	"fmt"
	"testing"
	"unicode/utf8"
)

func FuzzAzureParameters(f *testing.F) {
	f.Add(`<NewDataSet><Table1><user>ann</user></Table1></NewDataSet>`)
	f.Fuzz(func(t *testing.T, s string) {
		if got := fmt.Sprint(azureParameters(s)); !utf8.ValidString(got) {
			t.Errorf("azureParameters(%q) = %q", s, got)
		}
	})
}
