package tables_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
)

func FuzzTables(f *testing.F) {
	formattest.Fuzz(f, tableTrials, append(formattest.FilesOf(resultTableCases),
		"Requirement,T-1,T-2\nR-1,x,\n",
		"Requirement,Test\nR-1,T-1\n,T-2\n",
		"test,status\nT-1,ok\n",
		formattest.TwoTests+"title,id,steps\nC,T-3,c\n",
	)...)
}

var plainTests = []string{"T-1|Café|Open/Count|R-1;R-2 90s", "T-2|Close|Lock|R-2"}

func TestVariantsOfOneFile(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(formattest.PlainCSV) }
	trials := []formattest.Trial{
		{Name: "clean", File: formattest.PlainCSV, Format: "plain CSV"},
		{Name: "BOM", File: "\uFEFF" + formattest.PlainCSV},
		{Name: "UTF-16LE", File: formattest.Encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), formattest.PlainCSV)},
		{Name: "UTF-16BE with no BOM", File: formattest.Encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), formattest.PlainCSV)},
		{Name: "Windows-1252", File: formattest.Encode(charmap.Windows1252, formattest.PlainCSV), Warns: []string{"Windows-1252"}},
		{Name: "CRLF", File: replace("\n", "\r\n")},
		{Name: "CR", File: replace("\n", "\r")},
		{Name: "tabs", File: replace(",", "\t"), Format: "plain TSV"},
		{Name: "bars", File: replace(",", "|")},
		{Name: "semicolons", File: replace("R-1;R-2", `"R-1;R-2"`, ",", ";", "90", "90,0")},
		{Name: "a sep line", File: "sep=|\n" + replace(",", "|")},
		{Name: "spaces after separators", File: replace(",", ", ")},
		{Name: "a padded value", File: replace("Café", " Café ")},
		{Name: "capitals", File: replace(formattest.PlainHeader, strings.ToUpper(formattest.PlainHeader))},
		{Name: "title rows", File: "Test plan,,\nExported on Monday\n\n" + formattest.PlainCSV},
		{Name: "a repeated header", File: replace("T-2", "\n"+formattest.PlainHeader+"T-2")},
		{Name: "a header in another order", File: replace("T-2,Close,Lock,R-2,", "title,id,requirements,steps,seconds\nClose,T-2,R-2,Lock,")},
		{Name: "a total", File: formattest.PlainCSV + "Total,,,,90\n", Warns: []string{"headings or totals"}},
		{Name: "a Markdown fence", File: "```csv\n" + formattest.PlainCSV + "```\n"},
		{Name: "a duration in words", File: replace("90", "1m 30s")},
		{Name: "full-width digits", File: replace("90", "９０")},
	}
	for i := range trials {
		trials[i].Want = plainTests
	}
	formattest.Run(t, trials)
}

var tableTrials = []formattest.Trial{
	{Name: "plain text is verbatim", File: formattest.PlainHeader + "1, A,\"x <b>y</b>\n\n  z \",,\n", Want: []string{"1| A|x <b>y</b>//  z |"}},
	{Name: "a quote within a cell", File: formattest.PlainHeader + "1,A 5\" disk,\"Save\" is pressed,,\n", Want: []string{`1|A 5" disk|"Save" is pressed|`}},
	{Name: "a point among decimal commas", File: "id;title;steps;seconds\n1;A;a;1.200\n", Want: []string{"1|A|a| 1.2s"}, Warns: []string{"decimal point"}},
	{
		Name: "step rows that repeat the id", Want: []string{"T1|Pay|Insert/Asked/Confirm/Paid|P-1", "T2|Void|Press/Gone|P-2"},
		File: "ID,Title,Step,Expected Result,Requirement\nT1,Pay,Insert,Asked,P-1\nT1,Pay,Confirm,Paid,P-1\nT2,Void,Press,Gone,P-2\n",
	},
	{
		Name: "numbered step columns", Want: []string{"Pay|Pay|A till/Insert/Asked/Confirm/Paid|"},
		File: "title,precondition,step_1_action,step_2_action,step_1_expected,step_2_expected\nPay,A till,Insert,Confirm,Asked,Paid\n",
	},
	{Name: "a header of two rows", File: "ID,Title,Steps,\n,,Action,Expected\nT1,Pay,Insert,Asked\n", Want: []string{"T1|Pay|Insert/Asked|"}},
	{Name: "German", File: "Nr;Titel;Schritte;Anforderung;Dauer （min）\n1;Zahlen;Karte;A-1;1,5\n", Want: []string{"1|Zahlen|Karte|A-1 90s"}},
	{Name: "HTML", File: "Key,Name,Steps\nT1,<p>A &amp; B</p>,<p>Type <user></p><p>Go</p>\n", Want: []string{"T1|A & B|Type <user>/Go|"}},
	{
		Name: "TestRail by step", Format: "TestRail CSV", Want: []string{"C1|Pay|Insert/Asked/Confirm/Paid|P-1;P-2 90s"},
		File: "ID,Title,Estimate,References,Section,Steps,Steps,Steps (Expected Result),Steps (Step)\nC1,Pay,1m 30s,\"P-1, P-2\",Till,,,Asked,Insert\n,,,,,,,Paid,Confirm\n",
	},
	{
		Name: "TestRail by case", Want: []string{"C1|Pay|1. Insert/2. Confirm/1. Asked|P-7"},
		File: "ID,Title,Steps,Steps (Expected Result),Steps (References),Steps (Step)\n" +
			"C1,Pay,\"1. Insert\nExpected Result:\nAsked\n2. Confirm\",1. Asked,\"1. P-7\n2. \",\"1. Insert\n2. Confirm\"\n",
	},
	{
		Name: "Qase", Format: "Qase CSV", Want: []string{`1|Pay|Insert/the card/4711/Asked/Press "OK"/Paid|`},
		File: "v2.id,title,steps_actions,steps_result,steps_data,suite,suite_without_cases,parameters\n,,,,,Till,1\n" +
			`1,Pay,"1. ""Insert\nthe card""` + "\n" + `2. ""Press \""OK\""""","1. ""Asked""` + "\n" + `2. ""Paid""","1. ""4711""",Till,,`,
	},
	{
		Name: "Azure DevOps with shared steps", Format: "Azure DevOps CSV", Want: []string{"1|Pay|Type PIN/In/Confirm/Paid|"},
		File: "ID,Work Item Type,Title,Test Step,Step Action,Step Expected\n1,Test Case,Pay,,,\n9,Shared Steps,Sign in,1,,\n,,,2,Confirm,Paid\n" +
			"9,Shared Steps,Sign in,,,\n,,,1,Type PIN,In\n",
	},
	{
		Name: "Azure DevOps without them", Want: []string{"1|Pay|Sign in|"}, Warns: []string{"shared steps that no file has"},
		File: "ID,Work Item Type,Title,Test Step,Step Action,Step Expected\n1,Test Case,Pay,,,\n9,Shared Steps,Sign in,1,,\n",
	},
	{
		Name: "Xray's preconditions are each file's own", Format: "Xray CSV", Want: []string{"P-5|Pay|A till/Insert|P-1", "P-6|Void|A sale/Press|P-1"},
		Beside: []string{"Issue ID;Issue Key;Issue Type;Test Summary;Precondition;Action;Links\n1;;precondition;A till;;;\n2;P-5;Test;Pay;1;Insert;P-1\n"},
		File:   "Issue ID;Issue Key;Issue Type;Test Summary;Precondition;Action;Links\n1;;precondition;A sale;;;\n2;P-6;Test;Void;1;Press;P-1\n",
	},
	{
		Name: "Xray from Jira", Format: "Xray CSV", Want: []string{"P-5|Pay|Insert/4711/Asked|P-1;P-2 300s"},
		File: "Summary,Issue key,Outward issue link (Test),Outward issue link (Test),Original Estimate,Custom field (Manual Test Steps)\n" +
			`Pay,P-5,P-1,P-2,300,"[{""id"":1,""fields"":{""Expected Result"":""Asked"",""Action"":""Insert"",""Data"":""4711""}}]"`,
	},
	{
		Name: "Zephyr Scale", Format: "Zephyr CSV", Want: []string{"P-T1|Pay|Insert/Asked/Confirm/Paid|P-1;P-2 300s", "P-T2|Void|Given a sale|"},
		File: "Key,Name,Estimated Time,Coverage (Issues),Test Script (Step-by-Step) - Step,Test Script (Step-by-Step) - Expected Result,Test Script (BDD)\n" +
			"P-T1,Pay,00:05,\"P-1, P-2\",Insert,Asked,\n,,,,Confirm,Paid,\nP-T2,Void,,,,,Given a sale\n",
	},
	{Name: "steps under an unknown header", File: "ID,Title,Todo,Expected\n1,Pay,Put the card in,Paid\n", Want: []string{"1|Pay|Paid|"}, Warns: []string{"--column steps=NAME: Todo"}},
	{
		Name: "--column", File: "ID,Title,Todo,Spec\n1,Pay,Insert,S-1\n", Want: []string{"1|Pay|Insert|S-1"},
		Options: document.Options{Columns: map[string][]string{"steps": {"todo"}, "requirements": {"Spec"}}},
	},
	{Name: "a repeated id", File: "Key,Name,Steps\nT1,A,a\nT2,B,b\nT1,C,c\n", Want: []string{"T1|A|a|", "T2|B|b|", "T1#2|C|c|"}, Warns: []string{"T1#2 (row 4)"}},
	{Name: "one test in two files", Beside: []string{formattest.PlainCSV}, File: formattest.PlainCSV, Want: plainTests, Warns: []string{"repeated ids with the same text"}},
	{Name: "sections for requirements", File: "Key,Name,Steps,Folder\nT1,A,a,Till\n", Options: document.Options{RequirementsFrom: "section"}, Want: []string{"T1|A|a|Till"}},
	{Name: "a bad estimate", File: "Key,Name,Steps,Estimate\nT1,A,a,soon\n", Want: []string{"T1|A|a|"}, Warns: []string{`row 2 ("soon"`}},
}

func TestTables(t *testing.T) { formattest.Run(t, tableTrials) }

func TestLinks(t *testing.T) {
	linked := []string{"T-1|A|a|R-1", "T-2|B|b|R-1;R-2"}
	untested := append(linked[:2:2], "requirement R-3||")
	trials := []formattest.Trial{
		{Name: "pairs", File: "Test ID,Requirement ID\nT-1,R-1\nT-2,R-1\nT-2,R-2\n", Want: linked, Format: "a traceability sheet"},
		{Name: "lists", File: "Requirement ID,Requirement Description,Test Case IDs\nR-1,x,\"T-1, T-2\"\nR-2,y,T-2\nR-3,z,\n", Want: untested},
		{Name: "blank for the same again", File: "Requirement,Test\nR-1,T-1\n,T-2\nR-2,T-2\n", Want: linked, Warns: []string{"as the row above is: row 3"}},
		{Name: "a matrix with tests across", File: "Requirement,T-1,T-2\nR-1,x,X\nR-2,,✓\nR-3,,\nTotal,1,2\n", Want: untested},
		{Name: "a matrix with tests down", File: "Test ID,R-1,R-2,R-3\nT-2,1,1,0\nT-1,1,0,0\n", Want: untested},
		{Name: "an unknown test", File: "Test,Requirement\nT-1,R-1\nT-2,R-1;R-2\nT-9,R-3\n", Want: untested, Warns: []string{"no file has: T-9"}},
		{Name: "requirements", File: "Requirement ID,Title,Description\nR-1,Doors,They open\n", Want: []string{"T-1|A|a|", "T-2|B|b|", "requirement R-1|Doors|They open"}},
	}
	for i := range trials {
		trials[i].Beside = []string{formattest.TwoTests}
	}
	formattest.Run(t, append(trials, formattest.Trial{
		Name: "requirements known by the links to them", Beside: []string{formattest.PlainCSV}, File: "ID,Title,Description\nR-1,Doors,They open\n",
		Want: append(plainTests[:2:2], "requirement R-1|Doors|They open"),
	}))
}

func TestResultTables(t *testing.T) {
	const results = "test,status,seconds,defects\nT-1,Pass,1.5,\nT-2,FAILED,,B-1\n"
	const run = "ID,Title,Case ID,Status,Defects\nT11,Pay,C1,Failed,B-1\n"
	want := []string{"result T-1|passed| 1.5s", "result T-2|failed|B-1"}
	formattest.Run(t, []formattest.Trial{
		{Name: "plain", File: results, Want: want},
		{Name: "a total", File: results + "Total,,1.5,\n", Want: want, Warns: []string{"row 4"}},
		{Name: "a TestRail run", File: run, Options: document.Options{Results: true}, Want: []string{"result C1|failed|B-1"}},
		{Name: "a TestRail run that is not said to be one", File: run, Want: []string{"result C1|failed|B-1"}},
		{Name: "a run given as a suite", File: run, Options: document.Options{NeedsTests: true}, Want: []string{"C1|Pay||"}, Warns: []string{"--results"}},
		{Name: "an unknown status", File: "test,status\nT-3,maybe\n", Fails: []string{"row 2", "status", `"maybe"`}},
		{Name: "a list of tests with statuses", File: "ID,Title,Priority,Status\nC1,Pay,High,Failed\n", Want: []string{"C1|Pay||"}, Warns: []string{"--results"}},
		{Name: "tests named in words", File: "test,status,defects\nPay by card,failed,B-1\n", Want: []string{"result Pay by card|failed|B-1"}},
	})
}

func TestTableErrors(t *testing.T) {
	formattest.Run(t, []formattest.Trial{
		{Name: "empty", File: " \n", Fails: []string{"standard input", "empty"}},
		{Name: "no header", File: "Foo,Bar\n1,2\n", Fails: []string{`"Foo", "Bar"`, "--column"}},
		{Name: "no such column", File: formattest.PlainCSV, Options: document.Options{Columns: map[string][]string{"steps": {"Todo"}}}, Fails: []string{"steps=Todo", `"requirements"`}},
		{Name: "no such field", File: formattest.PlainCSV, Options: document.Options{Columns: map[string][]string{"stairs": {"id"}}}, Fails: []string{`"stairs"`}},
		{Name: "no id", File: formattest.PlainHeader + ",A,a,,\n", Fails: []string{"row 2", "id: is empty"}},
		{Name: "a repeated id", File: formattest.TwoTests + "T-1,C,c,,\n", Fails: []string{"row 4", "T-1", "row 2"}},
		{Name: "bad seconds", File: formattest.TwoTests + "T-3,C,c,,soon\n", Fails: []string{"row 4", "seconds", `"soon"`}},
		{Name: "ambiguous seconds", File: formattest.TwoTests + "T-3,C,c,,\"1,200\"\n", Fails: []string{"row 4", "thousands"}},
		{Name: "an open quote", File: formattest.TwoTests + "T-3,\"C,c,,\nT-4,D,d,,\n", Fails: []string{"row 4", "never closed"}},
		{Name: "too many cells", File: formattest.TwoTests + "T-3,C,c,d,R,1\n", Fails: []string{"row 4", "6 cells"}},
		{Name: "another table below", File: formattest.TwoTests + "id,title,steps,owner\nT-3,C,c,x\n", Fails: []string{"row 4", "second header", `"owner"`}},
		{Name: "a damaged old workbook", File: "\xD0\xCF\x11\xE0\xA1\xB1", Fails: []string{".xls"}},
		{Name: "PDF", File: "%PDF-1.7\n", Fails: []string{"not text"}},
	})
}

func TestWorkbooks(t *testing.T) {
	cover := formattest.Sheet{Name: "Cover", Rows: "Test plan\nVersion 3"}
	till := formattest.Sheet{Name: "Till", Rows: "Till tests\n\nID|Title|Steps|Expected\nT-1|Pay|Insert|Paid"}
	door := formattest.Sheet{Name: "Door", Rows: "ID|Title|Steps\nT-2|Open|Push"}
	hidden := formattest.Sheet{Name: "Old", Rows: door.Rows, Hidden: true}
	pay := "T-1|Pay|Insert/Paid|"
	formattest.Run(t, []formattest.Trial{
		{Name: "every sheet of tests", File: formattest.Workbook(t, cover, till, door), Want: []string{pay, "T-2|Open|Push|"}},
		{Name: "not a hidden one", File: formattest.Workbook(t, till, hidden), Want: []string{pay}},
		{Name: "--sheet", File: formattest.Workbook(t, till, hidden), Options: document.Options{Sheets: []string{"old"}}, Want: []string{"T-2|Open|Push|"}},
		{Name: "no such sheet", File: formattest.Workbook(t, cover, till), Options: document.Options{Sheets: []string{"X"}}, Fails: []string{`"X"`, `"Cover" "Till"`}},
		{Name: "no sheet of tests", File: formattest.Workbook(t, cover), Fails: []string{"--sheet", "Cover"}},
		{Name: "a traceability sheet", File: formattest.Workbook(t, till, formattest.Sheet{Name: "RTM", Rows: "Requirement|Test ID\nR-1|T-1"}), Want: []string{pay + "R-1"}},
		{Name: "a matrix", File: formattest.Workbook(t, till, door, formattest.Sheet{Name: "RTM", Rows: "Requirement|T-1|T-2\nR-1|x|"}), Want: []string{pay + "R-1", "T-2|Open|Push|"}},
		{
			Name: "a sheet that lacks a named column", Options: document.Options{Columns: map[string][]string{"expected": {"Expected"}}},
			File: formattest.Workbook(t, till, door), Want: []string{pay}, Warns: []string{"choose with --sheet: Door"},
		},
		{
			Name: "merged cells", Want: []string{"T-1|Pay|Insert/Confirm|R-1", "T-2|Void|Press|R-1"},
			File: formattest.Workbook(t, formattest.Sheet{Name: "S", Rows: "Requirement|ID|Title|Step\nR-1|T-1|Pay|Insert\n|||Confirm\n|T-2|Void|Press", Merged: []string{"A2:A4", "B2:B3", "C2:C3"}}),
		},
		{
			Name: "durations as they are stored", Want: []string{"1|A|a| 105s", "2|B|b| 1200s", "3|C|c| 300s"},
			File: formattest.Workbook(t, formattest.Sheet{Name: "S", Rows: "Key|Name|Steps|Duration (s)\n1|A|a\n\n2|B|b\n3|C|c", Numbers: []formattest.Number{
				{Cell: "D2", Value: 105.0 / 86400, Format: "mm:ss"}, {Cell: "D4", Value: 1200, Format: "#,##0"}, {Cell: "D5", Value: 300.0 / 86400, Format: "h:mm AM/PM"},
			}}),
		},
		{Name: "cut short", File: formattest.Workbook(t, till)[:500], Fails: []string{"damaged"}},
		{Name: "past the unpacked limit", File: formattest.Workbook(t, till), Options: document.Options{MaxUnpacked: 100}, Fails: []string{"unpacks to more"}},
	})
}
