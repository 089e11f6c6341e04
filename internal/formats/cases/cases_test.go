package cases_test

import (
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/winnow/winnow/internal/formats/formattest"
)

const testRailXML = `<suite><sections><section><name>Till</name><cases>
<case><id>C1</id><title>Café</title><estimate>2m</estimate><references>P-1, P-2</references><custom><steps>Insert</steps><expected>Paid</expected></custom></case>
</cases><sections><section><name>Void</name><cases>
<case><id>C2</id><title>Void</title><custom><our_steps><step><content>Press</content><expected>Gone</expected></step></our_steps></custom></case>
</cases></section></sections></section></sections></suite>`

var testRailTests = []string{"C1|Café|Insert/Paid|P-1;P-2 120s", "C2|Void|Press/Gone|"}

var caseTrials = []formattest.Trial{
	{Name: "TestRail XML", File: testRailXML, Format: "TestRail XML", Want: testRailTests},
	{Name: "XML in UTF-16", File: formattest.Encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), `<?xml version="1.0" encoding="UTF-16"?>`+testRailXML), Want: testRailTests},
	{Name: "XML in Latin-1", File: formattest.Encode(charmap.ISO8859_1, `<?xml version="1.0" encoding="ISO-8859-1"?>`+testRailXML), Want: testRailTests},
	{
		Name: "Zephyr XML", Format: "Zephyr XML", Want: []string{"P-T1|Sign in|Type PIN|P-1 60s", "P-T2|Pay|Type PIN/Insert/Paid|"},
		File: `<project><testCases><testCase key="P-T1"><name>Sign in</name><estimatedTime>60000</estimatedTime><issues><issue><key>P-1</key></issue></issues>
<testScript><details><![CDATA[<p>Type PIN</p>]]></details></testScript></testCase>
<testCase key="P-T2"><name>Pay</name><testScript><steps><step><testCaseKey>P-T1</testCaseKey></step>
<step><description>Insert</description><expectedResult>Paid</expectedResult></step></steps></testScript></testCase></testCases></project>`,
	},
	{
		Name: "TestLink XML", Format: "TestLink XML", Want: []string{"7|Pay|Insert/Paid/A till|P-1 90s"},
		File: `<testsuite name="Till"><testcase name="Pay" internalid="70"><externalid>7</externalid><estimated_exec_duration>1.5</estimated_exec_duration>
<steps><step><actions>&lt;p&gt;Insert&lt;/p&gt;</actions><expectedresults>Paid</expectedresults></step></steps>
<custom_fields><custom_field><name>Setup</name><value>A till</value></custom_field></custom_fields>
<requirements><requirement><doc_id>P-1</doc_id></requirement></requirements></testcase></testsuite>`,
	},
	{
		Name: "TestLink requirements", Want: []string{"requirement P-1|Pay|By card"},
		File: `<req_spec><requirement><docid>P-1</docid><title>Pay</title><description>By card</description></requirement></req_spec>`,
	},
	{Name: "ReqIF", File: formattest.ReqIFXML, Format: "ReqIF", Want: []string{"requirement 0042||Pay in 3 s"}},
	{
		Name: "TestRail JSON", Format: "TestRail JSON", Want: []string{"C1|Pay|A till/Insert/Paid|P-1 60s"}, Warns: []string{"retired tests were left out: C2"},
		File: `[{"id":1,"title":"Pay","refs":"P-1","estimate":"1m","custom_preconds":"A till","custom_steps_separated":[{"content":"Insert","expected":"Paid"}]},
{"id":2,"title":"Old","is_deleted":1}]`,
	},
	{Name: "a test of a TestRail run", File: `[{"id":91,"case_id":1,"title":"Pay"}]`, Want: []string{"C1|Pay||"}},
	{Name: "a first page", File: `{"_links":{"next":"/more"},"cases":[{"id":1,"title":"Pay"}]}`, Want: []string{"C1|Pay||"}, Warns: []string{"one page"}},
	{
		Name: "Azure DevOps JSON", Format: "Azure DevOps JSON", Want: []string{"1|Pay|Type PIN/Insert|7"},
		File: `{"count":2,"value":[{"id":1,"fields":{"System.WorkItemType":"Test Case","System.Title":"Pay","Microsoft.VSTS.TCM.Steps":
"<steps><compref ref='9'><step><parameterizedString>&lt;P&gt;Insert&lt;/P&gt;</parameterizedString></step></compref></steps>"},
"relations":[{"rel":"Microsoft.VSTS.Common.TestedBy-Reverse","url":"workItems/7"},{"rel":"System.LinkTypes.Related","url":"workItems/8"}]},
{"id":9,"fields":{"System.WorkItemType":"Shared Steps","Microsoft.VSTS.TCM.Steps":"<steps><step><parameterizedString>Type PIN</parameterizedString></step></steps>"}}]}`,
	},
}

func TestExportsOfTools(t *testing.T) { formattest.Run(t, caseTrials) }

func FuzzExports(f *testing.F) { formattest.Fuzz(f, caseTrials) }
