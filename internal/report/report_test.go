package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

var odd = []string{`<img src=x>`, `</title><i>`, `"a", 'b' &amp;`, `=1+1`, `+SUM(A1)`, `-2+3`, `@A1`, ` =A1`, `＝A1`, `Проверка напряжения`, `_x0041_`}

// of returns a report that has text in every place where a user's can be.
func of(text string) *Report {
	kept, dropped, requirement := text+"1", text+"2", text+"R"
	return New(&schema.Recommendation{
		Project: text, Release: text, Request: &schema.Request{Source: text, ID: text}, Budget: "50%", Total: 2, Selected: []string{kept},
		Requirements: schema.Coverage{Total: 2, Covered: 1, Untested: []string{text + "U"}}, Warnings: []string{text},
		Kept:     []schema.Kept{{ID: kept, Detail: text}},
		Dropped:  []schema.Dropped{{ID: dropped, Why: schema.Redundant, Nearest: kept, Similarity: -0.25}},
		Asked:    &schema.Signature{By: text, TokenName: text},
		Approval: &schema.Signature{By: text, Note: text},
		Shards:   []schema.Shard{{Number: 1, Tests: []string{kept}}},
		Gaps:     &schema.Gaps{Split: []schema.Pair{{Requirement: requirement, Kept: kept, Dropped: dropped, Detail: text}}, Unlinked: []string{dropped}, Duplicates: [][]string{{kept, dropped}}},
	}, &suite.Suite{
		Tests:        []suite.Test{{ID: kept, Title: text, Steps: "shared", Requirements: []string{requirement}}, {ID: dropped, Title: text, Steps: text + " own\nshared"}},
		Requirements: []suite.Requirement{{ID: requirement, Title: text}, {ID: text + "U"}},
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(r *Report, format string) *bytes.Buffer {
	var b bytes.Buffer
	return must(&b, r.Write(&b, format, true))
}

func TestHTMLKeepsTextAsText(t *testing.T) {
	parse := func(text string) (elements []string, shown string) {
		for n := range must(html.Parse(write(of(text), "html"))).Descendants() {
			if n.Type == html.TextNode {
				shown += n.Data
			} else {
				elements = append(elements, n.Data)
			}
			for _, a := range n.Attr {
				if a.Key == "src" || a.Key == "href" && a.Val[0] != '#' {
					t.Errorf("it loads %s", a.Val)
				}
			}
		}
		return elements, shown
	}
	wantElements, plain := parse("PLAIN")
	for _, text := range odd {
		if elements, shown := parse(text); !slices.Equal(elements, wantElements) || shown != strings.ReplaceAll(plain, "PLAIN", text) {
			t.Errorf("%s changed the page", text)
		}
	}
}

func TestCSVHasNoFormula(t *testing.T) {
	for _, text := range append(odd, "\t=A1", "\n=A1") {
		rows := must(csv.NewReader(write(of(text), "csv")).ReadAll())
		want := text
		if strings.ContainsAny(text, "+@＝") || strings.Contains(text, "=A1") {
			want = "'" + text
		}
		if got := []string{rows[1][0], rows[1][1], rows[1][3], rows[1][7], rows[2][8], rows[2][9]}; !slices.Equal(got, []string{want + "1", want, want + "R", want, want + "1", "-0.25"}) {
			t.Errorf("%q gave %q", text, got)
		}
	}
}

func TestXLSXHasNoFormula(t *testing.T) {
	for _, text := range odd {
		book := must(excelize.OpenReader(write(of(text), "xlsx")))
		for sheet, cells := range map[string]map[string]string{
			"Tests": {"A2": text + "1", "B2": text, "C3": text + " own\nshared"}, "Requirements": {"A2": text + "R", "B2": text},
			"Gaps": {"B2": text + "U"}, "Summary": {"A1": text + " " + text},
		} {
			for cell, want := range cells {
				if got := must(book.GetCellValue(sheet, cell)); got != want || must(book.GetCellFormula(sheet, cell)) != "" {
					t.Errorf("%s!%s is %q, not the text %q", sheet, cell, got, want)
				}
			}
		}
	}
}

func TestXLSXTakesWhatACellCannot(t *testing.T) {
	book := must(excelize.OpenReader(write(of("\x00\x1b"+strings.Repeat("я", 40_000)), "xlsx")))
	if got := must(book.GetCellValue("Tests", "B2")); !strings.HasSuffix(got, "no more]") {
		t.Errorf("the cell is %.40q", got)
	}
}

func TestTableCannotCommandATerminal(t *testing.T) {
	for _, text := range odd {
		if table := write(of(text), "table").String(); !strings.Contains(table, text+"1") || !strings.Contains(table, text+"2") {
			t.Errorf("%q is not in\n%s", text, table)
		}
	}
	if table := write(of("\x1b[2J\r\u202e"), "table").String(); strings.ContainsAny(table, "\x1b\r\u202e") {
		t.Errorf("got %q", table)
	}
}

func TestJSONAddsDifferencesToACopy(t *testing.T) {
	r := of("a")
	var got schema.Recommendation
	if err := json.Unmarshal(write(r, "json").Bytes(), &got); err != nil || !slices.Equal(got.Dropped[0].Words, []string{"own"}) || r.Dropped[0].Words != nil {
		t.Errorf("got %+v from %+v: %v", got.Dropped, r.Dropped, err)
	}
}
