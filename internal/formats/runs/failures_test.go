package runs_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/testbed"
)

const (
	onePassingScenario = `{"pickle":{"id":"p","name":"T1"}}{"testCase":{"id":"c","pickleId":"p"}}{"testCaseStarted":{"id":"a","testCaseId":"c"}}` +
		`{"testStepFinished":{"testCaseStartedId":"a","testStepResult":{"status":"PASSED"}}}{"testCaseFinished":{"testCaseStartedId":"a"}}`
	alarm = "the report says that something failed"
)

func testNG(classes string) string {
	return "<testng-results><suite><test>" + classes + "</test></suite></testng-results>"
}

func cTest(status, completion string) string {
	return fmt.Sprintf(`<Test Status=%q><Name>%s</Name><Results><NamedMeasurement name="Completion Status"><Value>%[2]s</Value></NamedMeasurement></Results></Test>`,
		status, completion)
}

var hiddenFailures = []formattest.ResultCase{
	{Name: "an aborted case", File: `<testsuite><testcase name="T1"><aborted/></testcase></testsuite>`, Want: []string{"T1 skipped"}},
	{
		Name: "a step's hook", Want: []string{"T1 failed"},
		File: `[{"elements":[{"name":"T1","steps":[{"result":{"status":"passed"},"after":[{"result":{"status":"failed"}}]}]}]}]`,
	},
	{Name: "a hook after all", File: onePassingScenario + `{"testRunHookFinished":{"result":{"status":"FAILED"}}}`, Want: []string{"T1 failed"}},
	{Name: "the same in older messages", File: onePassingScenario + `{"testRunFinished":{"success":false,"exception":{}}}`, Want: []string{"T1 failed"}},
	{
		Name: "a set-up", Want: []string{"A/T1 failed", "A/T2 passed", "B/T3 skipped"},
		File: testNG(`<class name="A"><test-method is-config="true" status="FAIL"/><test-method name="T1" status="SKIP"/><test-method name="T2" status="PASS"/></class>` +
			`<class name="B"><test-method name="T3" status="SKIP"/></class>`),
	},
	{
		Name: "a set-up of all classes", Want: []string{"B/T3 failed"},
		File: testNG(`<class name="Base"><test-method is-config="true" status="FAIL"/></class><class name="B"><test-method name="T3" status="SKIP"/></class>`),
	},
	{
		Name: "a clean-up", Want: []string{"A/T1 failed"},
		File: testNG(`<class name="A"><test-method name="T1" status="PASS"/><test-method is-config="true" status="FAIL"/></class>`),
	},
	{Name: "an aborted test of .NET", File: `<TestRun><Results><UnitTestResult testName="T1" outcome="Aborted"/></Results></TestRun>`, Want: []string{"T1 failed"}},
	{
		Name: "a host that crashed", Want: []string{"Oven.T2 failed"},
		File: "<TestRun><ResultSummary outcome=\"Failed\"><RunInfos><RunInfo><Text>The test running when the crash occurred: \nOven.T2\n\nThis test may be it." +
			"</Text></RunInfo></RunInfos></ResultSummary></TestRun>",
	},
	{Name: "NUnit's suite alone", File: `<test-suite><test-case name="T1" result="Failed"/></test-suite>`, Want: []string{"T1 failed"}},
	{Name: "xUnit 1", File: `<assembly total="1"><class><test name="A.T1" type="A" result="Fail"/></class></assembly>`, Want: []string{"A/T1 failed"}},
	{
		Name: "CTest", Want: []string{"Completed passed", "Crashed failed", "Disabled skipped", "Missing failed"},
		File: "<Site><Testing><TestList><Test>./a</Test></TestList>" + cTest("passed", "Completed") + cTest("failed", "Crashed") +
			cTest("notrun", "Disabled") + cTest("notrun", "Missing") + "</Testing></Site>",
	},

	{Name: "JUnit's totals", File: `<testsuite errors="1"><testcase name="T1"/></testsuite>`, Fails: []string{alarm, `line 1 has errors="1"`}},
	{Name: "a suite's own error", File: `<testsuite><testcase name="T1"/><error/></testsuite>`, Fails: []string{alarm}},
	{Name: "a failure with no name", File: `<testsuite><testcase name="T1"/><testcase><failure/></testcase></testsuite>`, Fails: []string{alarm}},
	{Name: "NUnit's outcome", File: `<test-run result="Failed"><test-case name="T1" result="Passed"/></test-run>`, Fails: []string{alarm}},
	{Name: "xUnit's errors", File: `<assemblies><assembly errors="1"><test name="T1" result="Pass"/></assembly></assemblies>`, Fails: []string{alarm}},
	{Name: "TRX's outcome", File: `<TestRun><ResultSummary outcome="Aborted"/></TestRun>`, Fails: []string{alarm}},
	{Name: "Robot's totals", File: `<robot><statistics><total><stat fail="1"/></total></statistics></robot>`, Fails: []string{alarm}},
	{Name: "Cucumber's outcome", File: onePassingScenario + `{"testRunFinished":{"success":false}}`, Fails: []string{alarm}},
	{Name: "behave's feature", File: `[{"status":"failed","elements":[{"name":"T1","status":"passed"}]}]`, Fails: []string{alarm}},
	{Name: "totals of a flaky test", File: `<testsuite failures="1"><testcase name="T1"><flakyFailure/></testcase></testsuite>`, Want: []string{"T1 passed flaky"}},
}

func TestNoFailureIsLost(t *testing.T) {
	for _, c := range hiddenFailures {
		t.Run(c.Name, c.Run)
	}
}

func FuzzHiddenFailures(f *testing.F) { formattest.Fuzz(f, nil, formattest.FilesOf(hiddenFailures)...) }

func TestFoldersOfReports(t *testing.T) {
	const failed, passed = `<testsuite><testcase name="T1"><failure/></testcase></testsuite>`, `<testsuite><testcase name="T1"/></testsuite>`
	allure := func(status, parameter string) string {
		return fmt.Sprintf(`{"name":"T1","historyId":"h","status":%q,"parameters":[%s]}`, status, parameter)
	}
	for name, c := range map[string]struct {
		files map[string]string
		want  string
	}{
		"a shard's rerun":       {map[string]string{"2/a.xml": failed, "2-rerun/a.xml": passed}, "T1 passed flaky"},
		"a rerun of all shards": {map[string]string{"2/a.xml": failed, "retry/b.xml": passed}, "T1 passed flaky"},
		"a second rerun":        {map[string]string{"a.xml": failed, "a.retry1.xml": failed, "a.retry2.xml": passed}, "T1 passed flaky"},
		"a rerun that fails":    {map[string]string{"2/a.xml": passed, "2-rerun/a.xml": failed}, "T1 failed"},
		"another shard":         {map[string]string{"1/a.xml": failed, "2/a.xml": passed}, "T1 failed"},
		"another shard's rerun": {map[string]string{"x/a.xml": failed, "y/a.xml": failed, "y-rerun/a.xml": passed}, "T1 failed"},
		"an empty report":       {map[string]string{"a.xml": failed, "b.xml": "", "c.xml": "<testsuite/>", "d.json": "[]"}, "T1 failed"},
		"Allure's examples": {
			map[string]string{"a-result.json": allure("failed", `{"name":"n","value":"1"}`), "b-result.json": allure("passed", `{"name":"n","value":"2"}`)},
			"T1 failed",
		},
		"Allure's attempts": {
			map[string]string{"a-result.json": allure("failed", ""), "b-result.json": allure("passed", `{"name":"seed","value":"2","excluded":true}`)},
			"T1 passed flaky",
		},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			for file, content := range c.files {
				testbed.WriteFile(t, filepath.Join(folder, file), content)
			}
			x, err := formats.Read([]string{folder}, nil, document.Options{})
			testbed.Must(t, err)
			if len(x.Results) != 1 || formattest.DescribeResult(x.Results[0]) != c.want {
				t.Errorf("got %+v", x.Results)
			}
		})
	}
}

func TestAnEmptyReportAmongSeveralStopsNothing(t *testing.T) {
	write := func(name, content string) string {
		return testbed.WriteFile(t, filepath.Join(t.TempDir(), name), content)
	}
	tests := write("tests.csv", formattest.TwoTests)
	reports := []string{write("a.xml", ""), write("b.xml", "<testsuites/>"), write("c.xml", `<testsuite><testcase name="T-1"/></testsuite>`)}
	x, err := formats.Read([]string{tests}, nil, document.Options{ResultFiles: reports})
	testbed.Must(t, err)
	if len(x.Results) != 1 || !strings.Contains(fmt.Sprint(x.Warnings), "b.xml") {
		t.Errorf("it has %v, and warns %q", x.Results, x.Warnings)
	}
	if _, err := formats.Read([]string{tests}, nil, document.Options{ResultFiles: reports[:2]}); err == nil {
		t.Error("only empty reports were taken for results")
	}
	if _, err := formats.Read([]string{tests, write("more.csv", "")}, nil, document.Options{}); err == nil {
		t.Error("an empty export was passed over")
	}
}
