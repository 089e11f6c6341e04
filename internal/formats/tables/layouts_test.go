package tables_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
)

func TestOtherLanguages(t *testing.T) {
	formattest.Run(t, []formattest.Trial{
		{
			Name: "Shift-JIS", Want: []string{"1|扉|扉を引く/開かない| 120s"}, Warns: []string{"Shift-JIS, which is a guess"},
			File: formattest.Encode(japanese.ShiftJIS, "項番,テスト項目,操作手順,期待結果,結果,所要時間（分）\n1,扉,扉を引く,開かない,合格,2\n"),
		},
		{
			Name: "a named encoding", Want: []string{"1|Łódź|a|"}, Options: document.Options{Encoding: "windows-1250"},
			File: formattest.Encode(charmap.Windows1250, "id,title,steps\n1,Łódź,a\n"),
		},
		{Name: "an unknown encoding", File: formattest.PlainCSV, Options: document.Options{Encoding: "runes"}, Fails: []string{"--encoding", `"runes"`}},
		{
			Name: "a traceability sheet that is no UTF-8", Beside: []string{formattest.TwoTests}, Want: []string{"T-1|A|a|Tür", "T-2|B|b|"}, Warns: []string{"guess"},
			File: formattest.Encode(charmap.Windows1252, "Test,Anforderung\nT-1,Tür\n"),
		},
		{Name: "long Chinese under no known header", File: "编号,标题,怎么做,预期\n1,门,加热到三百度后拉门,不开\n", Want: []string{"1|门|不开|"}, Warns: []string{"steps=NAME: 怎么做"}},
		{Name: "long text under no header", File: "ID,Title,,Expected\n1,Pay,Put the card in,Paid\n", Want: []string{"1|Pay|Paid|"}, Warns: []string{"column 3 (no header)"}},
		{
			Name: "long text that starts late", Warns: []string{"steps=NAME: Todo"}, Want: []string{"T1|Pay|" + strings.Repeat("Paid/", 70) + "Done|"},
			File: "ID,Title,Todo,Expected\nT1,Pay,,Paid\n" + strings.Repeat(",,,Paid\n", 69) + ",,Put the card in,Done\n",
		},
	})
}

func TestMatrices(t *testing.T) {
	const spaced = "id,title,steps\nTC 001,A,a\nTC 002,B,b\n"
	linked := []string{"TC 001|A|a|R-1", "TC 002|B|b|R-1;R-2"}
	trials := []formattest.Trial{
		{Name: "ids with a space", File: "REQ ID,TC 001,TC 002,Test Case #\nR-1,X,X,2\nR-2,,X,1\n"},
		{Name: "tests down the side", File: "Test Case,R-1,R-2\nTC 001,x,\nTC 002,x,x\n"},
		{Name: "a row of counts first", File: "Requirement,TC 001,TC 002\nCovered,1,2\nR-1,X,X\nR-2,,X\n"},
		{Name: "a column of names", File: "Req ID,Requirement,TC 001,TC 002\nR-1,Doors shut,x,x\nR-2,Lamps glow,,x\n"},
		{Name: "an empty corner", File: ",TC 001,TC 002\nR-1,x,x\nR-2,,x\n"},
		{Name: "an empty corner, with tests down the side", File: ",R-1,R-2\nTC 001,x,\nTC 002,x,x\n"},
		{Name: "ids in another spelling", File: "Requirement,TC-001,tc002\nR-1,x,x\nR-2,,x\n"},
		{Name: "ticks and crosses", File: "Requirement,TC 001,TC 002\nR-1,✓,✓\nR-2,×,✓\n", Warns: []string{"only the ticks"}},
		{Name: "circles and x", File: "Requirement,TC 001,TC 002\nR-1,○,○\nR-2,x,○\n", Warns: []string{"only the ticks"}},
		{Name: "ticks, x and blanks", File: "Requirement,TC 001,TC 002\nR-1,✓,x\nR-2,,✓\n"},
		{Name: "crosses of several kinds", File: "Requirement,TC 001,TC 002\nR-1,×,(x)\nR-2,,х\n"},
		{Name: "words", File: "Anforderung,TC 001,TC 002\nR-1,ja,ja\nR-2,nein,ja\n"},
		{Name: "verdicts", File: "Requirement,TC 001,TC 002\nR-1,Pass,Fail\nR-2,N/A,Not run\n"},
		{Name: "lists with wide commas", File: "Test Case ID,Requirement\nTC 001,R-1\nTC 002,R-1、R-2\n"},
		{Name: "pairs with summaries", File: "Requirement,Test Case ID\nR-1 Doors,TC 001: A\nR-1 Doors,TC 002\nR-2 Lamps,TC 002\n"},
	}
	for i := range trials {
		trials[i].Beside = []string{spaced}
		trials[i].Want = linked
	}
	formattest.Run(t, trials)
}

func TestWhatIsNoLink(t *testing.T) {
	formattest.Run(t, []formattest.Trial{
		{Name: "an unknown mark", Beside: []string{formattest.TwoTests}, File: "Requirement,TC-1,TC-2\nR-1,half,\nR-2,,x\n", Fails: []string{`TC-1: "half" is not a mark`}},
		{
			Name: "words in the place of a test", Beside: []string{formattest.TwoTests}, Want: []string{"T-1|A|a|R-1", "T-2|B|b|R-1", "requirement R-2||"},
			File: "Requirement ID,Test Cases\nR-1,\"T-1, T-2\"\nR-2,Not covered\n",
		},
		{
			Name: "a state with a remark", Want: []string{"T-1|A|a| 120s"}, Warns: []string{"left out: T-2, T-3"},
			File: "ID,Title,Steps,Status,Duration (Min.)\nT-1,A,a,Ready,2\nT-2,B,b,Deprecated (v2),\nT-3,C,c,Obsolete - see T-1,\n",
		},
	})
}

func TestLinksOfTools(t *testing.T) {
	const doorstop = "uid,level,text,ref,links,active,header,normative\n"
	formattest.Run(t, []formattest.Trial{
		{
			Name: "PractiTest", Format: "PractiTest CSV", Want: []string{"1|Pay|Card/Insert/Asked/OK/Press/Paid|7;8"},
			File: "id,Name,Step name,Step description,Step expected_results,Step position,Traceability - Requirements,Traceability - Issues\n" +
				"1,Pay,Card,Insert,Asked,1,\"7,8\",40\n,,OK,Press,Paid,2,,\n",
		},
		{
			Name: "Doorstop", Format: "Doorstop CSV", Warns: []string{"not tests", "retired tests were left out: TST003"},
			Beside: []string{doorstop + "REQ001,1,It locks.,,SYS001,True,Lock,True\nREQ009,2,It glows.,,,True,Lamp,True\n"},
			File: doorstop + "TST000,1.0,Doors,,,True,,False\nTST001,1.1,Pull it.,,\"REQ001:T2tSk-n_7=\nREQ002:0a1b\",True,Door,True\n" +
				"TST003,1.2,Old.,,REQ001,False,Old,True\n",
			Want: []string{"TST001|Door|Pull it.|REQ001;REQ002", "requirement REQ001|Lock|It locks.", "requirement REQ009|Lamp|It glows."},
		},
		{
			Name: "ids with summaries", Want: []string{"1|A|a|REQ-1;REQ-2", "2|B|b|REQ-1;B07;R3;9", "3|C|c|S3 upload;Pay by card"},
			File: "Key,Name,Steps,Requirements\n1,A,a,\"REQ-1: Sign in, fast, REQ-2 (out)\"\n2,B,b,[REQ-1] Log in;B07 Lamps;R3 - Fans;登录(#9)\n3,C,c,S3 upload;Pay by card\n",
		},
		{
			Name: "the plain CSV keeps a name, unless its id stands alone too", Want: []string{"1|A|a|R-1;R-2 Lamps", "2|B|b|R-1"},
			File: formattest.PlainHeader + "1,A,a,R-1 Doors;R-2 Lamps,\n2,B,b,R-1,\n",
		},
		{Name: "names beside ids", File: "Key,Name,Steps,Requirement,Requirement ID\n1,A,a,Doors shut,R-1\n", Want: []string{"1|A|a|R-1"}},
		{Name: "names beside numbers", File: "Id,Name,Steps,Requirement Ids,Requirements\n1,A,a,\"7\n8\",\"RQ-7 Doors\nRQ-8 Lamps\"\n", Want: []string{"1|A|a|7;8"}},
		{Name: "two columns of ids", File: "Key,Name,Steps,Story,Requirement ID\n1,A,a,S-1,R-1\n", Want: []string{"1|A|a|S-1;R-1"}},
		{Name: "a list of ids and names", File: "Requirement ID,Requirement Name\nR-1,Doors\n", Want: []string{"requirement R-1|Doors|"}},
	})
}

func TestSheetsOfRequirements(t *testing.T) {
	tests := formattest.Sheet{Name: "Tests", Rows: "ID|Title|Steps|Requirement\nT-1|Pay|Insert|R-1"}
	pay := "T-1|Pay|Insert|R-1"
	both := []string{pay, "requirement R-1|Doors|", "requirement R-2|Lamps|"}
	bare := formattest.Sheet{Name: "Sheet2", Rows: "R-1|Doors\nR-2|Lamps"}
	formattest.Run(t, []formattest.Trial{
		{Name: "with no header", File: formattest.Workbook(t, tests, bare), Want: both},
		{Name: "named with --sheet", File: formattest.Workbook(t, tests, bare), Options: document.Options{Sheets: []string{"Tests", "Sheet2"}}, Want: both},
		{Name: "left out with --sheet", File: formattest.Workbook(t, tests, bare), Options: document.Options{Sheets: []string{"Tests"}}, Want: []string{pay}},
		{Name: "with their own header", File: formattest.Workbook(t, formattest.Sheet{Name: "A", Rows: "Requirement ID|Title\nR-1|Doors\nR-2|Lamps"}, tests), Want: both},
		{Name: "with a title and row numbers", File: formattest.Workbook(t, tests, formattest.Sheet{Name: "A", Rows: "Scope\nNo|ID|Name\n1|R-1|Doors\n2|R-2|Lamps"}), Want: both},
		{
			Name: "with criteria", Want: []string{pay, "requirement R-1|Doors|They shut"},
			File: formattest.Workbook(t, tests, formattest.Sheet{Name: "User stories", Rows: "ID|Title|Acceptance criteria\nR-1|Doors|They shut"}),
		},
		{Name: "a list of bugs is none", File: formattest.Workbook(t, tests, formattest.Sheet{Name: "Bugs", Rows: "Bug|Covers\nB-1|R-1"}), Want: []string{pay}, Warns: []string{"Bugs"}},
		{Name: "with no ids", File: formattest.Workbook(t, tests, formattest.Sheet{Name: "Requirements", Rows: "Doors\nLamps"}), Want: []string{pay}, Warns: []string{"not read; choose with --sheet: Requirements"}},
	})
}

func TestRowsThatContinueATitle(t *testing.T) {
	const header = "Case No,Module,Scenario,Expected\n"
	formattest.Run(t, []formattest.Trial{
		{Name: "numbered", File: header + "K1,M,Restart,On\n,,1) Fire,\n,,2) Cut,Off\nK2,M,Lock,Shut\n", Want: []string{"K1|Restart|On/1) Fire/2) Cut/Off|", "K2|Lock|Shut|"}},
		{Name: "with bullets", File: header + "K1,M,Restart,On\n,,• Fire,\n", Want: []string{"K1|Restart|On/• Fire|"}},
		{Name: "in words", File: header + "K1,M,Restart,On\n,,after a cut,\n", Want: []string{"K1|Restart|On/after a cut|"}, Warns: []string{"more text of the test above: row 3"}},
		{Name: "with no column of ids", File: "Title,Expected\nRestart,On\n1. Fire,\nLock,Shut\n", Want: []string{"Restart|Restart|On/1. Fire|", "Lock|Lock|Shut|"}},
		{Name: "tests that are numbered", File: "Title,Expected\n1. Restart,On\n2. Lock,\n", Want: []string{"1. Restart|1. Restart|On|", "2. Lock|2. Lock||"}},
		{Name: "a test that lacks its id", File: header + "K1,M,Restart,On\n,M,Lock,Shut\n", Want: []string{"K1|Restart|On|", "Lock|Lock|Shut|"}, Warns: []string{"no id"}},
		{
			Name: "headings", Options: document.Options{RequirementsFrom: "section"}, Want: []string{"K1|Restart|On|Power", "K2|Lock|Shut|Door"}, Warns: []string{"headings"},
			File: header + ",,Power,\nK1,,Restart,On\n,,Door,\nK2,,Lock,Shut\n",
		},
	})
}

func TestRetiredTests(t *testing.T) {
	live := []string{"1|A|a|"}
	trials := []formattest.Trial{
		{Name: "a status", File: "Key,Name,Steps,Status\n1,A,a,Approved\n2,B,b,Deprecated\n,,more,\n"},
		{Name: "a state", File: "Key,Name,Steps,Test Case State\n1,A,a,Ready\n2,B,b,OBSOLETE\n"},
		{Name: "a flag", File: "Key,Name,Steps,Active\n1,A,a,\n2,B,b,No\n"},
		{Name: "the opposite flag", File: "Key,Name,Steps,Archived\n1,A,a,false\n2,B,b,true\n"},
		{Name: "in Chinese", File: "编号,标题,步骤,用例状态\n1,A,a,正常\n2,B,b,已废弃\n"},
		{Name: "closed in Azure DevOps", File: "ID,Work Item Type,Title,Step Action,State\n1,Test Case,A,a,Ready\n2,Test Case,B,b,Closed\n"},
		{
			Name: "a work item",
			File: `[{"id":1,"fields":{"System.Title":"A","System.Description":"a"}},{"id":2,"fields":{"System.Title":"B","System.State":"Closed"}}]`,
		},
		{
			Name: "inactive in TestLink",
			File: `<testcases><testcase name="A" internalid="1"><summary>a</summary><active>1</active></testcase>` +
				`<testcase name="B" internalid="2"><active>0</active></testcase></testcases>`,
		},
		{
			Name: "obsolete in TestLink",
			File: `<testcases><testcase name="A" internalid="1"><summary>a</summary></testcase><testcase name="B" internalid="2"><status>5</status></testcase></testcases>`,
		},
		{
			Name: "Zephyr",
			File: `<project><testCase key="1"><name>A</name><objective>a</objective></testCase><testCase key="2"><name>B</name><status>Deprecated</status></testCase></project>`,
		},
		{
			Name: "TestRail",
			File: `<cases><case><id>1</id><title>A</title><custom><steps>a</steps></custom></case>` +
				`<case><id>2</id><title>B</title><custom><state><id>4</id><value>Retired</value></state></custom></case></cases>`,
		},
	}
	for i := range trials {
		trials[i].Want = live
		trials[i].Warns = []string{"retired tests were left out: 2"}
	}
	formattest.Run(t, append(trials,
		formattest.Trial{Name: "closed in Jira is done", File: "Key,Name,Steps,Status\n1,A,a,Closed\n", Want: live},
		formattest.Trial{
			Name: "what only they cover is untested", Want: []string{"T1|A|a|R-1", "requirement R-2||", "requirement R-3||"}, Warns: []string{"left out: T2"},
			Beside: []string{"Key,Name,Steps,Covers,Status\nT1,A,a,R-1,\nT2,B,b,R-1;R-2,Retired\n"}, File: "Test ID,Requirement\nT2,R-3\n",
		},
	))
	t.Run("are counted", func(t *testing.T) {
		x, err := formats.ReadOne("a.csv", strings.NewReader(trials[0].File), document.Options{})
		if err != nil || !strings.Contains(x.Summary(), "1 test, 0 requirements, 1 retired") || x.Files[0].Retired != 1 {
			t.Errorf("read %+v, %v", x, err)
		}
	})
}

func TestForms(t *testing.T) {
	const withSteps = "Test Case ID||%d|Test Case Description||%s\nCreated By||QA\nS #|Prerequisites:|S #|Test Data\n1|A till|1|4711\n" +
		"Step #|Step Details|Expected Results|Actual Results\n1|Insert|Asked|Not asked\n2|Confirm|Paid"
	formattest.Run(t, []formattest.Trial{
		{
			Name: "one below another", Format: "forms in CSV", Want: []string{"T-1|Pay|Insert/Confirm/Paid|R-1", "T-2|Void|Press|"},
			File: "Till,\nTest Case ID,T-1\nTitle,Pay\nCovers,R-1\nSteps,Insert\n,Confirm\nExpected,Paid\nActual result,No\nComments,Slow\n,indeed\n\n" +
				"Test Case ID,T-2\nTitle,Void\nSteps,Press\n\nTest Case ID,\nTitle,\nSteps,(to do)\n",
		},
		{
			Name: "a sheet for each", Want: []string{"1|Pay|A till/4711/Insert/Asked/Confirm/Paid|", "2|Pay again|A till/4711/Insert/Asked/Confirm/Paid|"},
			File: formattest.Workbook(t, formattest.Sheet{Name: "A", Rows: fmt.Sprintf(withSteps, 1, "Pay")}, formattest.Sheet{Name: "B", Rows: fmt.Sprintf(withSteps, 2, "Pay again")}),
		},
		{Name: "one that heads a table", File: "Test ID,7,\nID,Title,Steps\nT-1,Pay,Insert\n", Want: []string{"T-1|Pay|Insert|"}},
	})
}
