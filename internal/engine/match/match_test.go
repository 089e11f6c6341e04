package match

import (
	"cmp"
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
			var got, keys []key
			for _, w := range NewQuery(&suite.ProductChange{Text: input}).whole[Words] {
				got = append(got, w.key)
			}
			for stem := range strings.FieldsSeq(want) {
				keys = append(keys, keyOf(stem))
			}
			if !slices.Equal(got, keys) {
				t.Errorf("got %+v, want %q", NewQuery(&suite.ProductChange{Text: input}).whole[Words], want)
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
	{ID: "restore", Title: "Restore a version", Steps: "Open the page\nPick the new version"},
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
	hits := m.Speakers(new(NewQuery(&c)))
	slices.SortStableFunc(hits, func(a, b Hit) int { return cmp.Compare(b.Likeness, a.Likeness) })
	var ids []string
	for _, hit := range hits {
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
		"words of a title":                 {suite.ProductChange{Text: "Fix password resets"}, "reset"},
		"one word of the steps":            {suite.ProductChange{Text: "printer"}, "invoice"},
		"a path":                           {suite.ProductChange{Text: "wip", Paths: []string{"src/billing/InvoicePrinter.java"}}, "invoice"},
		"a requirement's title":            {suite.ProductChange{Text: "Handle chargebacks"}, "refund"},
		"a link":                           {suite.ProductChange{Requirements: []string{"AUTH-1"}}, "reset lockout"},
		"a link, and then the words":       {suite.ProductChange{Text: "lock", Requirements: []string{"AUTH-1"}}, "lockout reset"},
		"a key in the text":                {suite.ProductChange{Text: "BILL-2: tidy up"}, "invoice"},
		"only a word that any change has":  {suite.ProductChange{Text: "Update the README"}, ""},
		"one word beside one of all tests": {suite.ProductChange{Text: "The printer page"}, "invoice"},
		"a version bump":                   {suite.ProductChange{Text: "Bump to the new version 4.2.1"}, ""},
		"one word of a short message":      {suite.ProductChange{Text: "Low latency printer spooling"}, ""},
		"one word of the paths":            {suite.ProductChange{Text: "Faster caches", Paths: []string{"build/printer/cache.go"}}, ""},
		"a diff":                           {suite.ProductChange{Text: "wip", Diff: "+confirmAmount(order.refund)"}, "refund"},
		"a text beside a strange diff":     {suite.ProductChange{Text: "Reset passwords", Diff: strings.Repeat("+zebra(quagga, okapi)\n", 300)}, "reset"},
		"nothing in common":                {suite.ProductChange{Text: "Bump the linter"}, ""},
		"only what all tests have":         {suite.ProductChange{Text: "Open the page"}, ""},
		"one word in a long message":       {suite.ProductChange{Text: "Upgrade the compiler toolchain\nIt changes caching, linking, vendoring and one column of the build log."}, ""},
		"a requirement that is not there":  {suite.ProductChange{Requirements: []string{"X-9"}}, ""},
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
	q := NewQuery(&suite.ProductChange{Text: "Resetting passwords opens a page", Diff: "+forgotten(link)"})
	if got := m.Shared(&q)(0); !slices.Equal(got, []string{"resetting", "passwords"}) {
		t.Errorf("got %q", got)
	}
}

func TestAWordThatEveryChangeHasSaysLittle(t *testing.T) {
	var past []Query
	for i := range 200 {
		past = append(past, NewQuery(&suite.ProductChange{Text: fmt.Sprint("search: item", i)}))
	}
	change := NewQuery(&suite.ProductChange{Text: "search: date"})
	const search, sort = 4, 5
	if got := newMatcher(t, nil).Likeness(&change, Words); got[search] < got[sort]/2 {
		t.Errorf("with no habits: %v", got)
	}
	if got := newMatcher(t, (*Habits)(nil).With(past)).Likeness(&change, Words); got[search] > got[sort]/10 {
		t.Errorf("with the habit: %v", got)
	}
}

func TestAReaderReadsADiffOnceWhileItIsRecent(t *testing.T) {
	var r Reader
	first := &suite.ProductChange{Text: "wip", Diff: "+one"}
	read := r.Read(first)
	if r.Read(first).whole != read.whole || r.Read(&suite.ProductChange{Text: "wip", Diff: "+two"}).whole == read.whole {
		t.Error("it does not go by the change")
	}
	for n := range 3 * remembered {
		r.Read(&suite.ProductChange{Diff: fmt.Sprint("+", n)})
	}
	if r.Read(first).whole == read.whole {
		t.Error("it forgets nothing")
	}
}
