package web

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

func TestAFormNamesASettingByItsLabel(t *testing.T) {
	for want, rules := range map[string]schema.Rules{
		"Testers: -1 is not":                        {Split: new(-1)},
		"“Time of a test that has none”: -5 is not": {DefaultSeconds: new(-5.0)},
		"Pin: T1 is both":                           {Pin: []string{"T1"}, Exclude: []string{"T1"}},
	} {
		if got := settingsMistake(settings.Check(schema.Settings{Rules: rules})).Error(); !strings.HasPrefix(got, want) {
			t.Errorf("the form says %q; want %q", got, want)
		}
	}
}

func TestASentenceStartsWithACapitalUnlessItStartsWithAName(t *testing.T) {
	for message, want := range map[string]string{
		"":                   "",
		"über 3 tests":       "Über 3 tests",
		"tests.csv is empty": "tests.csv is empty",
		"tc-1 is excluded":   "tc-1 is excluded",
	} {
		if got := sentence(message); got != want {
			t.Errorf("sentence(%q) = %q; want %q", message, got, want)
		}
	}
}
