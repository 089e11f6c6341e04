package match

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

func TestWords(t *testing.T) {
	for input, want := range map[string]string{
		"resetPassword MAX_RETRIES":     "reset password max retry",
		"HTTPServer userIDs":            "http server user ids",
		"sharing shared shares":         "shar",
		"the a 7 42 404":                "404",
		"gro\u0308ße größe":             "größ",
		"oauth2 e2e":                    "oauth oauth2 e2e",
		"Сброс пароля":                  "сброс пароля",
		"重置密码":                          "重置 置密 密码",
		"fix #1234\nSigned-off-by: Kim": "fix",
	} {
		t.Run(input, func(t *testing.T) {
			var stems []string
			for _, w := range NewQuery(&suite.ProductChange{Text: input}).words {
				stems = append(stems, w.stem)
			}
			if got := strings.Join(stems, " "); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

var tests = []suite.Test{
	{ID: "reset", Title: "Reset a forgotten password", Steps: "Open the page\nAsk for a reset link", Requirements: []string{"AUTH-1"}},
	{ID: "lockout", Title: "Lock after three tries", Steps: "Open the page\nEnter a wrong code", Requirements: []string{"AUTH-1"}},
	{ID: "invoice", Title: "Print an invoice", Steps: "Open the page\nChoose a printer", Requirements: []string{"BILL-2"}},
	{ID: "refund", Title: "Refund an order", Steps: "Open the page\nConfirm the amount", Requirements: []string{"BILL-3"}},
	{ID: "search", Title: "Search by name", Steps: "Open the page\nType a name"},
	{ID: "sort", Title: "Update the sort by date", Steps: "Open the page\nClick the column"},
	{ID: "blank"},
}

func newMatcher(t *testing.T, habits *Habits) *Matcher {
	index, err := NewIndex(t.Context(), tests, map[string]string{"BILL-3": "Chargebacks"})
	if err != nil {
		t.Fatal(err)
	}
	return index.NewMatcher(habits)
}

func speaking(m *Matcher, c suite.ProductChange) string {
	m.Match(NewQuery(&c))
	var ids []string
	for _, hit := range m.StrongHits() {
		ids = append(ids, tests[hit.Test].ID)
	}
	return strings.Join(ids, " ")
}

func TestWhichTestsSpeak(t *testing.T) {
	m := newMatcher(t, nil)
	for name, c := range map[string]struct {
		change suite.ProductChange
		want   string
	}{
		"words of a title":                {suite.ProductChange{Text: "Fix password resets"}, "reset"},
		"one word of the steps":           {suite.ProductChange{Text: "printer"}, "invoice"},
		"a path":                          {suite.ProductChange{Text: "wip", Paths: []string{"src/billing/InvoicePrinter.java"}}, "invoice"},
		"a requirement's title":           {suite.ProductChange{Text: "Handle chargebacks"}, "refund"},
		"a link":                          {suite.ProductChange{Requirements: []string{"AUTH-1"}}, "reset lockout"},
		"a link, and then the words":      {suite.ProductChange{Text: "lock", Requirements: []string{"AUTH-1"}}, "lockout reset"},
		"a key in the text":               {suite.ProductChange{Text: "BILL-2: tidy up"}, "invoice"},
		"only a word that any change has": {suite.ProductChange{Text: "Update the README"}, ""},
		"nothing in common":               {suite.ProductChange{Text: "Bump the linter"}, ""},
		"only what all tests have":        {suite.ProductChange{Text: "Open the page"}, ""},
		"one word in a long message":      {suite.ProductChange{Text: "Upgrade the compiler toolchain\nIt changes caching, linking, vendoring and one column of the build log."}, ""},
		"a requirement that is not there": {suite.ProductChange{Requirements: []string{"X-9"}}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			if got := speaking(m, c.change); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestSharedWordsAreAsTheChangeWroteThem(t *testing.T) {
	m := newMatcher(t, nil)
	m.Match(NewQuery(&suite.ProductChange{Text: "Resetting passwords opens a page"}))
	if got := m.Shared(0); !slices.Equal(got, []string{"resetting", "passwords"}) {
		t.Errorf("got %q", got)
	}
}

func TestAWordThatEveryChangeHasSaysLittle(t *testing.T) {
	var past []Query
	for i := range 200 {
		past = append(past, NewQuery(&suite.ProductChange{Text: fmt.Sprint("search: item", i)}))
	}
	change := suite.ProductChange{Text: "search: date"}
	if got := speaking(newMatcher(t, nil), change); got != "sort search" {
		t.Errorf("with no habits: %q", got)
	}
	if got := speaking(newMatcher(t, (*Habits)(nil).With(past)), change); got != "sort" {
		t.Errorf("with the habit: %q", got)
	}
}
