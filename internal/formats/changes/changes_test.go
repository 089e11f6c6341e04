package changes_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

func readChangesOf(t *testing.T, name, content string) (*changes.List, error) {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return changes.Read(path, nil, changes.Options{})
}

var madeUpID = regexp.MustCompile(`^[0-9a-f]{10}$`)

func ticketWorkbook(t *testing.T) string {
	book := excelize.NewFile()
	defer book.Close()
	for i, row := range [][]any{{"Sprint 9"}, {"Key", "Summary"}, {"APP-1", "Reset passwords"}} {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row); err != nil {
			t.Fatal(err)
		}
	}
	content, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestReadChanges(t *testing.T) {
	for _, c := range []struct {
		name, file, content string
		want                []string
		warning             string
	}{
		{
			name: "Markdown, of which the newest version counts",
			file: "CHANGELOG.md",
			content: "# Changelog\n\nAll that changed.\n\n## [Unreleased]\n\n## [4.2.0] - 2026-12-01\n### Fixed\n" +
				"- Reset of **passwords**\n  by mail ([#12](https://tracker.test/12))\n* APP-7: Print `invoices`\n\n<!-- - hidden -->\n" +
				"```\n- code\n```\n## 4.1.0\n- Old\n\n[4.2.0]: https://tracker.test/compare\n",
			want:    []string{"#12 | Reset of passwords by mail (#12)", "APP-7 | APP-7: Print invoices"},
			warning: "it has 2 versions, and only the newest was read: 4.2.0",
		},
		{
			name:    "versions from old to new",
			file:    "NEWS",
			content: "Version 4.9\n  * Old\n\nVersion 4.10 (2026-12-01)\n  * New\n",
			want:    []string{"New"},
			warning: "4.10",
		},
		{
			name: "what is unreleased, at the end", file: "c.md", content: "## 1.0.0\n- Old\n## 1.1.0\n- Later\n## Unreleased\n- New\n",
			want: []string{"New"}, warning: "Unreleased",
		},
		{
			name: "a heading with a number, within a version", file: "c.md", content: "# Release 4.2\n## Login\n- Reset\n## Android 14.1\n- Icons\n",
			want: []string{"Reset", "Icons"},
		},
		{name: "whole numbers", file: "c.md", content: "## v12\n- New\n## v11\n- Old\n", want: []string{"New"}, warning: "v12"},
		{
			name: "versions with a month", file: "c.txt", content: "Version 4.2 - May 2026\nNew\n\nVersion 4.1 - March 2026\nOld\n",
			want: []string{"New"}, warning: "4.2",
		},
		{
			name: "Debian's", file: "changelog", content: "app (2.0-1) stable; urgency=low\n\n  * New\n\napp (1.0-1) stable; urgency=low\n\n  * Old\n",
			want: []string{"New"}, warning: "2.0-1",
		},
		{name: "headings as entries", file: "c.md", content: "## 4.2\n### Fixed\n#### Reset\n#### Lock\n", want: []string{"Reset", "Lock"}},
		{name: "a folded list", file: "c.md", content: "## 4.2\n<details><summary>More</summary>\n- Reset\n</details>\n", want: []string{"Reset"}},
		{name: "a line before a version", file: "c.txt", content: "Reset\n2.5\nLock\n", want: []string{"Lock"}, warning: "was not read: Reset"},
		{name: "a title and a text", file: "c.jsonl", content: `{"title": "Complaint", "text": "Reset fails"}`, want: []string{"Complaint\nReset fails"}},
		{
			name:    "a label over a list, and details under an item",
			file:    "notes.md",
			content: "- Billing:\n  - Refunds\n  - Invoices\n- Lock an account after three tries\n  - even an admin's\n",
			want:    []string{"Billing: Refunds", "Billing: Invoices", "Lock an account after three tries\neven an admin's"},
		},
		{
			name:    "plain lines",
			file:    "changes.txt",
			content: "Fixed:\r\nSummary, totals and taxes are rounded\r\n\r\n• Upgrade to TLS 1.3\r\n2.5 times faster search\r\n",
			want:    []string{"Summary, totals and taxes are rounded", "Upgrade to TLS 1.3", "2.5 times faster search"},
		},
		{
			name:    "one ticket in two lines",
			file:    "changes.md",
			content: "1. APP-1: Reset\n2. APP-1: Lock\n",
			want:    []string{"APP-1 | APP-1: Reset", "APP-1: Lock"},
		},
		{
			name:    "Jira's CSV, with a repeated column",
			file:    "jira.csv",
			content: "Summary,Issue key,Issue id,Component/s,Component/s,Description\nReset passwords,APP-1,10001,Login,Mail,\"By link,\nonce\"\n,APP-2,10002,,,\n",
			want:    []string{"APP-1 | Reset passwords\nBy link,\nonce\nLogin, Mail"},
			warning: "having no text, paths, diff or requirements: row 4",
		},
		{
			name:    "a table with semicolons, under any name",
			file:    "export.txt",
			content: "\xEF\xBB\xBFID;Title;Files;Requirements\n7;Größe;\"a b.c;d.c\";R-1, R-2\n",
			want:    []string{"7 | Größe | a b.c+d.c | R-1+R-2"},
		},
		{name: "a workbook", file: "tickets.xlsx", content: ticketWorkbook(t), want: []string{"APP-1 | Reset passwords"}},
		{
			name:    "JSON Lines",
			file:    "changes.jsonl",
			content: `{"id": "a", "text": "Old"}` + "\n" + `{"text": "x", "paths": ["a,b.c"], "requirements": ["R 1"]}` + "\n\n" + `{"id": "a", "text": "New"}`,
			want:    []string{"a | Old\nNew", "x | a,b.c | R 1"},
		},
		{
			name:    "a ticket with a row for each file",
			file:    "tickets.csv",
			content: "Key,Summary,Files,Requirements\nA-1,Reset,a.go,R-1\nA-2,Lock,c.go,\nA-1,Reset,b.go,R-2\n",
			want:    []string{"A-1 | Reset | a.go+b.go | R-1+R-2", "A-2 | Lock | c.go"},
		},
		{
			name: "Jira's search, with rich text",
			file: "search.json",
			content: `{"issues": [{"id": "10001", "key": "APP-1", "fields": {"summary": "Reset", "components": [{"name": "Login"}],
				"description": {"type": "doc", "content": [{"type": "paragraph", "content": [{"type": "text", "text": "By link"}]}]}}}]}`,
			want: []string{"APP-1 | Reset\nBy link\nLogin"},
		},
		{
			name:    "Azure DevOps' work items",
			file:    "items.json",
			content: `{"value": [{"id": 12, "fields": {"System.Title": "Reset", "System.Description": "<div>By link</div>"}}]}`,
			want:    []string{"12 | Reset\nBy link"},
		},
		{
			name:    "GitHub's pull requests",
			file:    "pulls.json",
			content: `[{"id": 9007199254740993, "number": 5, "title": "Reset", "body": null, "files": [{"path": "a.go"}]}]`,
			want:    []string{"5 | Reset | a.go"},
		},
		{
			name: "events",
			file: "events.jsonl",
			content: `{"specversion": "1.0", "type": "winnow.test.upserted", "data": {"id": "T", "title": "A test"}}
				{"specversion": "1.0", "id": "d", "type": "winnow.change.recorded", "data": {"id": "c", "text": "Replaced"}}
				{"specversion": "1.0", "id": "e", "type": "winnow.change.recorded", "data": {"id": "c", "text": "Reset"}}`,
			want: []string{"c | Reset"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			list, err := readChangesOf(t, c.file, c.content)
			if err != nil {
				t.Fatal(err)
			}
			if got := describeChanges(list); !slices.Equal(got, c.want) {
				t.Errorf("got %q\nwant %q", got, c.want)
			}
			if got := strings.Join(list.Warnings, "\n"); !strings.Contains(got, c.warning) || (got == "") != (c.warning == "") {
				t.Errorf("the warnings are %q", got)
			}
		})
	}
}

func TestBadFilesOfChanges(t *testing.T) {
	for _, c := range []struct{ file, content, want string }{
		{"empty.md", " \n", "the file is empty"},
		{"headings.md", "# Changelog\n## 1.0\n", "there are no changes in it"},
		{"image.png", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "it is not text"},
		{"broken.jsonl", `{"text": "a"}` + "\n" + `{"text": `, "line 2: what starts there is not valid JSON"},
		{"prose.json", "hello", "line 1: what starts there is not valid JSON"},
		{"numbers.json", "[1]", "record 1: must be an object"},
		{"link.jsonl", `{"text": "a", "requirements": ["R\u0007"]}`, "line 1: requirements[0]"},
		{"long.txt", "a\n" + strings.Repeat("b", 2<<20), "line 2: text: has 2097152 bytes"},
		{"parts.csv", "Key,Summary\nA," + strings.Repeat("a", 1<<20) + "\nA,b\n", "the changes with the id A together: text: has 1048578 bytes"},
		{"other.csv", "a,b\n1,2\n", "no row names the columns"},
		{"wide.csv", "Key,Summary\nA-1,Reset, then lock\n", "row 2: has more cells than the header"},
		{"quote.csv", "Key,Summary\nA-1,\"Reset\n", "row 2: a quoted cell is never closed"},
		{"jira.xml", "<rss><item/></rss>", "export the tickets as CSV or JSON"},
		{"nested.md", strings.Repeat("> ", 50_000) + "a", "line 1: nested deeper"},
		{"cut.xlsx", ticketWorkbook(t)[:900], "damaged or incomplete"},
	} {
		t.Run(c.file, func(t *testing.T) {
			_, err := readChangesOf(t, c.file, c.content)
			if err == nil || !strings.Contains(err.Error(), c.file+": ") || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %.200v, want %q", err, c.want)
			}
		})
	}
	t.Run("a folder", func(t *testing.T) {
		if _, err := changes.Read(t.TempDir(), nil, changes.Options{}); err == nil || !strings.Contains(err.Error(), "is a directory") {
			t.Errorf("got %v", err)
		}
	})
}

// describeChanges leaves out the ids that come from content.
func describeChanges(l *changes.List) (lines []string) {
	for _, c := range l.Changes {
		parts := plain.NonEmpty(madeUpID.ReplaceAllString(c.ID, ""), c.Text, strings.Join(c.Paths, "+"), strings.Join(c.Requirements, "+"))
		lines = append(lines, strings.Join(parts, " | "))
	}
	return lines
}
