package runs_test

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats/formattest"
)

func FuzzReports(f *testing.F) { formattest.Fuzz(f, nil, formattest.FilesOf(reportCases)...) }

const cucumberMessages = `{"meta":{"protocolVersion":"32.2.0"}}
{"gherkinDocument":{"feature":{"name":"Shop","children":[{"rule":{"name":"Members","children":[{"scenario":{"id":"s","name":"<n> jars","location":{"line":4},` +
	`"examples":[{"tableBody":[{"id":"r1","location":{"line":8}},{"id":"r2","location":{"line":9}}]}]}}]}}]}}}
{"pickle":{"id":"p1","uri":"shop.feature","name":"1 jars","astNodeIds":["s","r1"],"tags":[{"name":"@C7"}]}}
{"pickle":{"id":"p2","uri":"shop.feature","name":"2 jars","astNodeIds":["s","r2"]}}
{"testCase":{"id":"c1","pickleId":"p1"}}
{"testCase":{"id":"c2","pickleId":"p2"}}
{"testCaseStarted":{"id":"a","testCaseId":"c1","timestamp":{"seconds":1773929100}}}
{"testStepFinished":{"testCaseStartedId":"a","testStepResult":{"status":"FAILED"}}}
{"testCaseFinished":{"testCaseStartedId":"a","timestamp":{"seconds":1773929101}}}
{"testCaseStarted":{"id":"b","testCaseId":"c1","timestamp":{"seconds":"1773929101"}}}
{"testStepFinished":{"testCaseStartedId":"b","testStepResult":{"status":"PASSED"}}}
{"testCaseFinished":{"testCaseStartedId":"b","timestamp":{"seconds":"1773929103","nanos":500000000}}}
{"testCaseStarted":{"id":"c","testCaseId":"c2","timestamp":{"seconds":1773929104}}}
{"testStepFinished":{"testCaseStartedId":"c","testStepResult":{"status":"UNDEFINED"}}}
{"testStepFinished":{"testCaseStartedId":"c","testStepResult":{"status":"SKIPPED"}}}
`

var reportCases = []formattest.ResultCase{
	{
		Name: "JUnit with colour codes",
		File: "<testsuite><testcase name=\"\x1b[1mdoor&#27;[0m\"><failure message=\"&#x1B;[31m&#0;\">\x1b[31m\x07\uFFFF</failure></testcase></testsuite>",
		Want: []string{"door failed"},
	},
	{
		Name: "GoogleTest",
		File: `<testsuites><testsuite name="Kiln"><testcase name="a" status="run" result="skipped"/><testcase name="b" status="notrun" result="suppressed"/>
<testcase name="c" status="run" result="completed" file="kiln.cc" line="7"/></testsuite></testsuites>`,
		Want: []string{"Kiln/a skipped", "Kiln/b skipped", "Kiln/c passed at kiln.cc:7"},
	},
	{
		Name: "JUnit with a failure beside a skip",
		File: `<testsuite><testcase name="a"><failure/><skipped/></testcase></testsuite>`,
		Want: []string{"a failed"},
	},
	{
		Name:  "JUnit with an unknown status",
		File:  `<testsuite><testcase name="a" status="exploded"/></testsuite>`,
		Want:  []string{"a failed"},
		Warns: []string{`line 1 ("exploded")`},
	},
	{
		Name: "JUnit with properties",
		File: `<testsuite><properties><property name="browser" value="edge"/><property name="platform" value="Linux-6.1"/></properties>
<testcase name="a"><properties><property name="test_id" value="C1, C2"/><property name="test_key">K-3</property><property name="case_id" value="4"/><property name="bug" value="B-1"/></properties></testcase></testsuite>`,
		Want: []string{"a passed on edge ids C1,C2,K-3,4,C4 for B-1"},
	},
	{
		Name: "Surefire's reruns",
		File: `<testsuite><testcase name="a"><flakyFailure/></testcase><testcase name="b"><error/><rerunError/></testcase></testsuite>`,
		Want: []string{"a passed flaky", "b failed"},
	},
	{
		Name: "pytest's reruns",
		File: `<testsuite name="pytest"><testcase classname="k" name="a"/><testcase classname="k" name="a" time="2"/>
<testcase classname="k" name="b"/><testcase classname="k" name="b"><failure/></testcase></testsuite>`,
		Want: []string{"k/a passed flaky 2s", "k/b failed"},
	},
	{
		Name: "examples with one name",
		File: `<testsuite><testcase name="a" time="1"/><testcase name="a" time="1"><failure/></testcase><testcase name="a" time="1"/></testsuite>`,
		Want: []string{"a failed 3s"},
	},
	{
		Name: "one test on several benches",
		File: `<testsuites><testsuite hostname="ecu-a"><testcase name="a"><failure/></testcase></testsuite><testsuite hostname="ecu-b"><testcase name="a"/></testsuite></testsuites>`,
		Want: []string{"a failed on ecu-a", "a passed on ecu-b"},
	},
	{
		Name: "one test on machines that will not be seen again",
		File: `<testsuites><testsuite hostname="fv-az12-1"><testcase name="a"><failure/></testcase></testsuite><testsuite hostname="fv-az34-2"><testcase name="a"/></testsuite></testsuites>`,
		Want: []string{"a failed"},
	},
	{
		Name: "a name past the limit",
		File: `<testsuite><testcase name="` + strings.Repeat("a", 2000) + ` #2"/></testsuite>`,
		Want: []string{strings.Repeat("a", 624) + "…" + strings.Repeat("a", 197) + " #2 passed"},
	},
	{Name: "a report that was cut short", File: `<testsuite><testcase name="a"/><testcase name="b"><fail`, Fails: []string{"line 1", "EOF"}},
	{
		Name: "Robot Framework 7",
		File: `<robot><suite name="Tests"><suite name="Kiln" source="/ci/kiln.robot">
<test name="Door" line="4"><kw name="Try"><tag>C9</tag><status status="FAIL"/></kw><tag>C1</tag><tag>smoke</tag><status status="PASS" elapsed="2.5"/></test>
<test name="Fan"><status status="PASS">*HTML* Test has been re-executed and results merged.&lt;hr&gt;Old status: &lt;span class="fail"&gt;FAIL</status></test>
<test name="Lid"><status status="NOT RUN"/></test><status status="FAIL"/></suite></suite></robot>`,
		Want: []string{"Tests.Kiln/Door passed 2.5s at /ci/kiln.robot:4 ids C1", "Tests.Kiln/Fan passed flaky at /ci/kiln.robot", "Tests.Kiln/Lid skipped at /ci/kiln.robot"},
	},
	{
		Name: "Robot Framework, whose teardown of a suite fails its tests",
		File: `<robot><suite name="All"><suite name="A"><test name="Door"><status status="PASS"/></test><kw type="TEARDOWN"><status status="FAIL"/></kw></suite>
<suite name="B"><test name="Fan"><status status="PASS"/></test></suite></suite></robot>`,
		Want: []string{"All.A/Door failed", "All.B/Fan passed"},
	},
	{
		Name: "Robot Framework's dry run",
		File: `<robot><suite name="A"><test name="Door"><kw><kw><status status="NOT RUN"/></kw><status status="PASS"/></kw><status status="PASS"/></test>
<test name="Fan"><kw><status status="PASS"/></kw><if><kw><status status="NOT RUN"/></kw></if><status status="PASS"/></test></suite></robot>`,
		Want: []string{"A/Door skipped", "A/Fan passed"},
	},
	{
		Name: "a rerun that pytest skips",
		File: `<testsuites name="pytest tests"><testsuite><testcase classname="k" name="a"/><testcase classname="k" name="a"><skipped/></testcase></testsuite></testsuites>`,
		Want: []string{"k/a failed"},
	},
	{
		Name: "a rerun that TestNG skips",
		File: `<testng-results><test-method name="a" status="SKIP" retried="true"/><test-method name="a" status="SKIP" description="C1: door"/></testng-results>`,
		Want: []string{"a failed ids C1"},
	},
	{
		Name: "TRX that fails beside its rows",
		File: `<TestRun><Results><UnitTestResult testId="1" testName="Door" outcome="Failed"><InnerResults><UnitTestResult testName="Door (1)" outcome="Passed"/></InnerResults></UnitTestResult></Results>
<TestDefinitions><UnitTest id="1"><TestMethod className="Kiln" name="C1_Opens"/></UnitTest></TestDefinitions></TestRun>`,
		Want: []string{"Kiln.C1_Opens/Door (1) passed", "Kiln.C1_Opens/Door failed"},
	},
	{
		Name: "NUnit whose fixture fails to clean up",
		File: `<test-run><test-suite result="Failed" site="TearDown"><test-case name="Door" result="Passed"/></test-suite><test-case name="Fan" result="Passed"/></test-run>`,
		Want: []string{"Door failed", "Fan passed"},
	},
	{
		Name: "Allure's scenarios with one title",
		File: `{"name":"a","historyId":"h","status":"failed","labels":[{"name":"feature","value":"Shop"}],"steps":[{"name":"Given a member"}]}
{"name":"a","historyId":"h","status":"passed","labels":[{"name":"feature","value":"Shop"}],"steps":[{"name":"Given a guest"}]}`,
		Want: []string{"Shop/a failed"},
	},
	{
		Name: "Robot Framework 3",
		File: `<robot><suite name="Kiln"><test name="Door"><tags><tag>KILN-7</tag></tags>
<status status="FAIL" starttime="20260302 09:00:00.000" endtime="20260302 09:00:01.500"/></test></suite></robot>`,
		Want: []string{"Kiln/Door failed 1.5s ids KILN-7"},
	},
	{
		Name: "TRX",
		File: `<TestRun><Results>
<UnitTestResult testId="1" testName="Door" outcome="Failed" duration="00:00:09"><InnerResults>
<UnitTestResult testId="1" testName="Door (1)" outcome="Passed" duration="00:00:02.5000000"/><UnitTestResult testId="1" testName="Door (2)" outcome="Timeout"/></InnerResults></UnitTestResult>
<UnitTestResult testId="2" testName="Fan" outcome="NotExecuted"/></Results>
<TestDefinitions><UnitTest id="1"><TestCategory><TestCategoryItem TestCategory="C1"/></TestCategory><TestMethod className="Kiln.Panel, Kiln"/></UnitTest></TestDefinitions></TestRun>`,
		Want: []string{"Kiln.Panel/Door (1) passed 2.5s ids C1", "Kiln.Panel/Door (2) failed ids C1", "Fan skipped"},
	},
	{
		Name: "NUnit 3",
		File: `<test-run><test-suite type="ParameterizedMethod"><properties><property name="TestCaseId" value="C1"/></properties>
<test-case name="Door(1)" classname="Kiln" result="Failed" label="Error" duration="0.5"/></test-suite>
<test-suite><test-case name="Fan" result="Inconclusive"/><test-case name="Lid" result="Warning"/></test-suite></test-run>`,
		Want: []string{"Kiln/Door(1) failed 0.5s ids C1", "Fan skipped", "Lid passed"},
	},
	{
		Name: "NUnit 2",
		File: `<test-results><test-suite><results><test-case name="Kiln.Door" result="Failure" time="0,250"/><test-case name="Kiln.Fan" executed="False"/>
<test-case name="Kiln.Lid" executed="True" success="True"><categories><category name="C3"/></categories></test-case></results></test-suite></test-results>`,
		Want: []string{"Kiln.Door failed 0.25s", "Kiln.Fan skipped", "Kiln.Lid passed ids C3"},
	},
	{
		Name: "xUnit.net",
		File: `<assemblies><assembly><collection><test name="Kiln.Panel.Door" type="Kiln.Panel" result="Fail" time="1"><traits><trait name="TestCase" value="C1"/></traits></test></collection></assembly></assemblies>`,
		Want: []string{"Kiln.Panel/Door failed 1s ids C1"},
	},
	{
		Name: "TestNG",
		File: `<testng-results><suite><test name="Firefox"><class name="Kiln"><test-method name="setUp" is-config="true" status="PASS"/>
<test-method name="door" status="SKIP" retried="true"/><test-method name="door" status="PASS" duration-ms="1500"/>
<test-method name="runScenario" status="FAIL"><params><param><value>"Empty basket"</value></param><param><value>"Optional[Shop]"</value></param></params></test-method>
</class></test></suite></testng-results>`,
		Want: []string{"Kiln/door passed flaky 1.5s on Firefox", "Shop/Empty basket failed on Firefox"},
	},
	{
		Name: "Cucumber's JSON",
		File: `[{"uri":"shop.feature","name":"Shop","elements":[{"type":"background","steps":[{"result":{"status":"failed"}}]},
{"type":"scenario","name":"a","line":5,"steps":[{"result":{"status":"skipped"}}]},
{"type":"scenario","name":"b","line":8,"tags":[{"name":"@C2"}],"steps":[{"result":{"status":"passed","duration":1500000000}}]},
{"type":"scenario","name":"c","line":9,"steps":[{"result":{"status":"passed"}}],"after":[{"result":{"status":"failed"}}]}]}]`,
		Want: []string{"Shop/a failed at shop.feature:5", "Shop/b passed 1.5s at shop.feature:8 ids C2", "Shop/c failed at shop.feature:9"},
	},
	{
		Name: "behave's JSON",
		File: `[{"keyword":"Feature","name":"Shop","elements":[{"name":"a","location":"shop.feature:5","tags":["C1"],"status":"passed","steps":[{"result":{"status":"passed","duration":1.5}}]},
{"name":"b","location":"shop.feature:8","status":"skipped","steps":[{}]}]}]`,
		Want: []string{"Shop/a passed 1.5s at shop.feature:5 ids C1", "Shop/b skipped at shop.feature:8"},
	},
	{Name: "Cucumber's JSON, cut short", File: `[{"uri":"a","elements":[]}`, Fails: []string{"Cucumber JSON"}},
	{Name: "Cucumber's JSON, twice", File: `[{"uri":"a","elements":[]}][{"uri":"b"}]`, Fails: []string{"more follows"}},
	{
		Name: "Cucumber's messages",
		File: cucumberMessages + `{"testCaseFinished":{"testCaseStartedId":"c","timestamp":{"seconds":1773929104}}}`,
		Want: []string{"Shop/Members - <n> jars - #1.1: 1 jars passed flaky 2.5s at shop.feature:4:8 ids C7", "Shop/Members - <n> jars - #1.2: 2 jars failed at shop.feature:4:9"},
	},
	{
		Name:  "Cucumber's messages, cut short",
		File:  cucumberMessages,
		Want:  []string{"Shop/Members - <n> jars - #1.1: 1 jars passed flaky 2.5s at shop.feature:4:8 ids C7"},
		Warns: []string{"before 1 scenario had finished"},
	},
	{
		Name: "Allure",
		File: `{"uuid":"1","name":"door","fullName":"kiln.Panel#door","status":"broken","start":1773929100000,"stop":1773929101500,
"labels":[{"name":"as_id","value":"7"}],"links":[{"type":"tms","name":"C1"},{"type":"issue","name":"B-1"}],"parameters":[{"name":"browser","value":"'edge'"}]}`,
		Want: []string{"kiln.Panel/door failed 1.5s on edge ids 7,C1 for B-1"},
	},
}

func TestReports(t *testing.T) {
	for _, c := range reportCases {
		t.Run(c.Name, c.Run)
	}
}
