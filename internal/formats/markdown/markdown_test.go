package markdown_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/testbed"
)

func FuzzMarkdown(f *testing.F) { formattest.Fuzz(f, markdownTrials) }

var markdownTrials = []formattest.Trial{
	{
		Name: "a table", Format: "Markdown", Want: []string{"T-1|Pay a|b|Insert/Type <pin>/Paid & done|R-1"},
		File: "# Till\n\n| ID | Title | Steps | Expected | Covers |\n|:--|--|--|--|--|\n| **T-1** | Pay a\\|b | Insert<br>Type <pin> | `Paid` &amp; done | [R-1](x.md) |\n",
	},
	{Name: "a table with no outer bars", File: "ID | Title | Steps\n--- | --- | ---\nT-1 | Pay | Insert\n", Want: []string{"T-1|Pay|Insert|"}},
	{
		Name: "a table for each section", Options: document.Options{RequirementsFrom: "section"}, Want: []string{"T-1|Pay|Insert|FR-1 Till", "T-2|Open|Push|Door"},
		File: "# Plan\n\n| Author | Date |\n|-|-|\n| QA | May |\n\n## FR-1 Till\n\n| ID | Title | Steps |\n|-|-|-|\n| T-1 | Pay | Insert |\n\n" +
			"## Door\n\n| ID | Title | Steps |\n|-|-|-|\n| T-2 | Open | Push |\n",
	},
	{
		Name: "a heading for each test", Want: []string{"TC-1|Pay|A till/Insert/Name: Ann/Paid|R-1;R-2 120s", "TC-2|Void|Press/# no heading/Gone|"},
		File: "# Till\n\nAbout.\n\n## TC-1: Pay\n\n**Requirements:** R-1, R-2\n**Duration:** 2 min\n**Preconditions**: A till\n\n**Steps**\n1. Insert\n2. Name: Ann\n\n" +
			"Expected: Paid\n\nActual result: Not paid\n\nStatus: Fail\n\n## [TC-2] Void\n### Steps\n- Press\n```\n# no heading\n```\n### Expected result\nGone\n",
	},
	{
		Name: "headings with no ids", Want: []string{"Pay|Pay|Insert/Paid|", "Void|Void|Press/Gone|"},
		File: "# Till\n## Purpose\nTo sell.\n## Cards\n### Pay\n1. Insert\n\nExpected: Paid\n### Test case 2: Void\nSteps: Press\n\nExpected: Gone\n",
	},
	{
		Name: "steps in a table, below an index", Want: []string{"TC-1|Pay|Insert/Asked/OK/Paid|"},
		File: "# Till\n\n| ID | Title |\n|-|-|\n| TC-1 | Pay |\n\n## TC-1 Pay\n\n| # | Action | Expected | Result |\n|-|-|-|-|\n| 1 | Insert | Asked | Pass |\n| 2 | OK | Paid | Fail |\n",
	},
	{
		Name: "a form for each test", Want: []string{"T-1|Pay|Insert|R-1", "T-2|Void|Press|"},
		File: "# Till\n\n| Field | Value |\n|-|-|\n| ID | T-1 |\n| Title | Pay |\n| Steps | Insert |\n| Story | R-1 |\n\n| Test Case ID | T-2 |\n|-|-|\n| Title | Void |\n| Steps | Press |\n",
	},
	{
		Name: "a traceability table", Want: []string{"TC-1|Pay|Insert|R-1", "requirement R-2||"},
		File: "# Till\n## TC-1 Pay\nInsert\n## Coverage\n| Requirement | Test |\n|-|-|\n| R-1 | TC-1 |\n| R-2 | |\n",
	},
	{
		Name: "front matter", Want: []string{"007|Pay: by card|Insert/Paid|R-1;R-2"},
		File: "---\r\nid: 007\r\ntitle: \"Pay: by card\"\r\nrequirements: [R-1, R-2]\r\nowner: qa\r\n---\r\n# Pay\r\n## Steps\r\n1. Insert\r\n## Expected\r\nPaid\r\n",
	},
	{
		Name: "steps in front matter", Want: []string{"T-1|Pay|Insert/Paid|REQ001"},
		File: "---\nid: T-1\nlinks:\n- REQ001: 0a1b\nsteps:\n- action: Insert\n  expected: Paid\n---\n# Pay\n",
	},
	{Name: "front matter of a suite", File: "---\ntitle: Till\nstory: R-1\n---\n## TC-1 Pay\nInsert\n## TC-2 Void\nPress\n", Want: []string{"TC-1|Pay|Insert|R-1", "TC-2|Void|Press|R-1"}},
	{
		Name: "gaps in a table", Want: []string{"T-1|Pay|Insert|", "T-2|Void|Press|", "T-3|Open|Push|"},
		File: "| ID | Title | Steps |\n|-|-|-|\n| T-1 | Pay | Insert |\n\n| T-2 | Void | Press |\n<!-- doors -->\n| T-3 | Open | Push |\n",
	},
	{Name: "a bar too many", File: "| ID | Title | Steps |\n|-|-|-|\n| T-1 | Pay | a|b |\n", Want: []string{"T-1|Pay|a|"}, Warns: []string{"misread: line 3"}},
	{
		Name: "headings within a test", Want: []string{"TC-1|Pay|Insert/ISO-9001 notes/Sign/Scenario 1: admin/Log in|", "TC-1.1|Twice|Again|"},
		File: "# Till\n## TC-1 Pay\nSteps: Insert\n### ISO-9001 notes\nSign\n### Scenario 1: admin\nLog in\n### TC-1.1 Twice\nAgain\n",
	},
	{Name: "headings below front matter", File: "---\nid: TC-5\ntitle: Pay\n---\nInsert\n## Test 1: setup\nPlug\n", Want: []string{"TC-5|Pay|Insert/Test 1: setup/Plug|"}},
	{
		Name: "bold lines for headings", Want: []string{"TC-1|Pay|Insert/Paid|", "TC-2|Void|Press/Gone|"},
		File: "# Shop\n## Till\n**TC-1: Pay**\nSteps: Insert\nExpected: Paid\n\n**TC-2: Void**\nSteps: Press\nExpected: Gone\n",
	},
	{
		Name: "headings that may be tests", Want: []string{"REQ-1|Till|Pay/Insert/Void/Press|"}, Warns: []string{"parts of the test above"},
		File: "## REQ-1 Till\n### Pay\n- Insert\n### Void\n- Press\n",
	},
	{Name: "a heading that is crossed out", File: "# Till\n## TC-1 Pay\nInsert\n## ~~TC-2: Void~~\nPress\n", Want: []string{"TC-1|Pay|Insert|"}, Warns: []string{"left out: TC-2"}},
	{Name: "a state that is expected", File: "# Till\n## TC-1 Pay\nSteps: Insert\n\nExpected:\n- **Status:** Disabled\n", Want: []string{"TC-1|Pay|Insert/Status: Disabled|"}},
	{Name: "an address among links", File: "---\nid: T-1\nrequirements: [https://x.test/6, R-7]\n---\n# Pay\nInsert\n", Want: []string{"T-1|Pay|Insert|R-7"}, Warns: []string{"addresses"}},
	{Name: "a retired test", File: "# Till\n## TC-1 Pay\nInsert\n## TC-2 Void\nStatus: obsolete\n", Want: []string{"TC-1|Pay|Insert|"}, Warns: []string{"left out: TC-2"}},
	{Name: "a heading that is passed over", File: "# Till\n## TC-1 Pay\nInsert\n## Void\n- Press\n", Want: []string{"TC-1|Pay|Insert|"}, Warns: []string{`line 4 ("Void")`}},
	{Name: "a report of a defect", File: "# Till\n## TC-1 Pay\nInsert\n## BUG-1 Slow\nSteps: wait\n", Want: []string{"TC-1|Pay|Insert|"}, Warns: []string{"defects"}},
	{Name: "nothing but lists", File: "# Till\n## Pay\n- Insert\n", Want: []string{"Pay|Pay|Insert|"}, Warns: []string{"taken for a test"}},
	{Name: "prose", File: "# Till\n## History\nIt is old.\n", Fails: []string{"no table of tests"}},
	{Name: "bad front matter", File: "---\nid: [T-1\n---\n# Pay\n", Fails: []string{"front matter", "line"}},
	{Name: "a comment above CSV", File: "# exported\n" + formattest.TwoTests, Want: []string{"T-1|A|a|", "T-2|B|b|"}},
}

func TestMarkdown(t *testing.T) { formattest.Run(t, markdownTrials) }

func TestAFolderOfMarkdown(t *testing.T) {
	root := t.TempDir()
	for name, content := range map[string]string{
		"README.md":        "# Tests\n## TC-0 An example\n1. Do\n\nExpected: done\n",
		"guide.md":         "---\nid: guide\ntitle: Guide\n---\n## Install\n1. Download\n",
		"needs/REQ-1.md":   "---\ntitle: Cards\n---\nIt takes cards.\n",
		"needs/REQ-2.md":   "---\ntitle: Cash\n---\nIt takes cash.\n",
		"tests/TC-1.md":    "---\ntitle: Pay\nrequirements: REQ-1\n---\n1. Insert\n",
		"tests/voiding.md": "# Void\n## Steps\n1. Press\n## Expected result\nGone\n",
	} {
		testbed.WriteFile(t, filepath.Join(root, name), content)
	}
	x, err := formats.Read([]string{root}, nil, document.Options{})
	testbed.Must(t, err)
	formattest.Trial{
		Want:  []string{"TC-1|Pay|Insert|REQ-1", "Void|Void|Press/Gone|", "requirement REQ-1|Cards|It takes cards.", "requirement REQ-2|Cash|It takes cash."},
		Warns: []string{"README.md, " + filepath.Join(root, "guide.md")},
	}.Check(t, x)
}

func TestWhatIsAboutTestsIsNone(t *testing.T) {
	const tests = "\n## Cases\n\n| ID | Title | Steps |\n|-|-|-|\n| TC-1 | Door | Pull |\n"
	only := []string{"TC-1|Door|Pull|"}
	const aside = "seem to hold no tests"
	formattest.Run(t, []formattest.Trial{
		{Name: "classes", File: "## Inputs\n\n| ID | Input | Expected |\n|-|-|-|\n| V-1 | 12 | Refused |\n" + tests, Want: only, Warns: []string{"could not be read"}},
		{Name: "risks", File: "## Risks\n\n| ID | Description | Expected |\n|-|-|-|\n| K-1 | No oven | A delay |\n" + tests, Want: only, Warns: []string{aside}},
		{Name: "actions", File: "## Open\n\n| ID | Title | Action |\n|-|-|-|\n| K-1 | No oven | Borrow one |\n" + tests, Want: only, Warns: []string{aside}},
		{Name: "conditions", File: "## When\n\n| Hot | Locked | Expected |\n|-|-|-|\n| Yes | No | Beeps |\n" + tests, Want: only, Warns: []string{"could not be read"}},
		{Name: "more tests", File: "## Speed\n\n| ID | Scenario | Expected |\n|-|-|-|\n| P-1 | Heat | In 5 s |\n" + tests, Want: []string{"P-1|Heat|In 5 s|", only[0]}},
		{
			Name: "an id above a larger title", Want: []string{"TC-1|Door|Pull|", "TC-2|Lamp|Press|"},
			File: "### TC-1\n## Door\n### Steps\n1. Pull\n\n### TC-2\n## Lamp\n### Steps\n1. Press\n",
		},
	})
}

func TestAPlanWithOtherTablesThanOfTests(t *testing.T) {
	const flows = "## Door\n1. Pull\n\n## Lamp\n1. Press\n\n"
	both := []string{"Door|Door|Pull|", "Lamp|Lamp|Press|"}
	const guessed = "was taken for a test"
	const cases = "| ID | Title | Steps | Requirement |\n|-|-|-|-|\n| TC-1 | Door | Pull | R-1 |\n\n"
	formattest.Run(t, []formattest.Trial{
		{Name: "browsers", File: flows + "## Sweep\n| Browser | Result |\n|-|-|\n| Edge | ✓ pass |\n", Want: both, Warns: []string{guessed}},
		{Name: "a list of limits", File: flows + "## Left out\n- Payments\n", Want: both, Warns: []string{"no numbers", guessed}},
		{
			Name: "bugs", Want: both, Warns: []string{"could not be read", guessed},
			File: flows + "## Found\n| # | Bug | Status |\n|-|-|-|\n| B1 | The door sticks in the cold | Fixed |\n",
		},
		{
			Name: "the coverage of code", Want: []string{"TC-1|Door|Pull|R-1"},
			File: cases + "## Now\n| Suite | Tests | Result | Coverage |\n|-|-|-|-|\n| Back | 127 | Pass | 99.4% lines |\n| Front | 66 | Pass | - |\n",
		},
		{
			Name: "steps before the first test", Want: []string{"TC-1|Hob|Turn|"}, Warns: []string{`"Door"`},
			File: "## Door\n1. Pull\n\n## TC-1 Hob\nSteps:\n1. Turn\n",
		},
		{
			Name: "cases within a test", Want: []string{"TC_1|Door|Free/Pull/It opens/Locked/Pull/It holds|"}, Warns: []string{"parts of the test above"},
			File: "# Test case 1: Door\nID: TC_1\n\n### Free\nSteps: Pull\nExpected: It opens\n\n### Locked\nSteps: Pull\nExpected: It holds\n",
		},
		{
			Name: "a preamble and what happened", Want: []string{"TC-1|Door|Pull/It opens|", "TC-2|Lamp|Press|"},
			File: "# Cases\nTester: Ann\n\n---\n\nID: TC-1\nTitle: Door\nSteps:\n1. Pull\nExpected: It opens\nActual results: It did\nStatus: Pass.\n\n" +
				"ID: TC-2\nTitle: Lamp\nSteps:\n1. Press\n",
		},
	})
}

func TestResultsInAPage(t *testing.T) {
	for _, c := range []formattest.ResultCase{
		{
			Name: "under actual results", Want: []string{"Door passed", "Lamp skipped"}, Warns: []string{`"Actual Result" as status`},
			File: "# Run\n| No. | Test Case | Expected Result | Actual Result |\n|-|-|-|-|\n| 1 | Door | Opens | Pass |\n| 2 | Lamp | Shines | Pending |\n",
		},
		{
			Name: "titles with no known header", Want: []string{"Open the door passed", "Light the lamp failed"}, Warns: []string{`"What we tried" as title`},
			File: "# Run\n| # | What we tried | Result |\n|-|-|-|\n| 1 | Open the door | **PASS** |\n| 2 | Light the lamp | **FAIL** |\n",
		},
		{Name: "no status", File: "# Run\n| Test | Remark |\n|-|-|\n| Door | Sticks |\n", Fails: []string{"--column status=NAME"}},
	} {
		t.Run(c.Name, c.Run)
	}
}

func TestIDsWithNoMarksHeadTests(t *testing.T) {
	const page = "TC01 – Door\n\nSteps:\nPull\n\n---\n\nTC02 – Lamp\n\nSteps:\nPress\n\n# Notes\nTC01: it is slow\n"
	x, err := formats.ReadOne("cases.md", strings.NewReader(page), document.Options{})
	testbed.Must(t, err)
	formattest.Trial{Want: []string{"TC01|Door|Pull|", "TC02|Lamp|Press|"}}.Check(t, x)
}
