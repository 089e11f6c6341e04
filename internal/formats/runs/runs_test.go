package runs_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func junit(status, attributes string) string {
	return fmt.Sprintf(`<testsuite %s><testcase classname="k" name="T1" status=%q time="1"/></testsuite>`, attributes, status)
}

func TestRunsOfSeveralFiles(t *testing.T) {
	const monday, tuesday = `timestamp="2026-03-02T09:00:00Z"`, `timestamp="2026-03-03T09:00:00Z"`
	const future = `timestamp="2062-03-02T09:00:00Z"`
	failed, passed := junit("failed", ""), junit("passed", "")
	failedToday := "test,status,date\nT1,failed," + time.Now().Format(time.DateOnly)
	allure := func(status, history string, start int) string {
		return fmt.Sprintf(`{"name":"T1","status":%q,"historyId":%q,"start":%d}`, status, history, 1773929100000+start)
	}
	for _, c := range []struct {
		name     string
		files    []string
		inFolder bool
		options  document.Options
		failing  string
		results  int
	}{
		{name: "each file is a run", files: []string{junit("failed", ""), junit("passed", "")}, results: 2},
		{name: "unless they are named one", files: []string{junit("failed", ""), junit("passed", "")}, options: document.Options{Run: "7"}, failing: "T1", results: 2},
		{name: "dates beat the order of files", files: []string{junit("failed", tuesday), junit("passed", monday)}, failing: "T1", results: 2},
		{name: "a file with no date keeps its place", files: []string{junit("failed", ""), junit("passed", monday)}, results: 2},
		{name: "a report given twice counts once", files: []string{junit("failed", ""), junit("failed", "")}, failing: "T1", results: 1},
		{name: "a failure that comes again counts again", files: []string{failed, passed, failed}, failing: "T1", results: 3},
		{name: "a pass that comes again clears nothing", files: []string{passed, failed, passed}, failing: "T1", results: 2},
		{name: "nor after a failure that came again", files: []string{failed, passed, failed, passed}, failing: "T1", results: 3},
		{name: "a failure with a date comes only once", files: []string{junit("failed", monday), junit("passed", tuesday), junit("failed", monday)}, results: 2},
		{
			name:    "unless the clock stands still",
			files:   []string{junit("failed", monday), junit("passed", monday), junit("failed", monday)},
			failing: "T1", results: 3,
		},
		{
			name:    "a row with only a day is later than that night's run",
			files:   []string{junit("passed", `timestamp="2026-03-02T01:00:00"`), "test,status,date\nT1,failed,2026-03-02\n"},
			failing: "T1", results: 2,
		},
		{name: "today's failed row may come again", files: []string{failedToday, passed, failedToday}, failing: "T1", results: 3},
		{name: "a pass from the future hides no later failure", files: []string{junit("passed", future), junit("failed", monday)}, failing: "T1", results: 2},
		{name: "nor one with no date", files: []string{junit("passed", future), failed}, failing: "T1", results: 2},
		{name: "nor one in its folder", files: []string{junit("passed", future), junit("failed", monday)}, inFolder: true, failing: "T1", results: 1},
		{name: "it clears an earlier one", files: []string{failed, junit("passed", future)}, results: 2},
		{name: "a failure from the future can be cleared", files: []string{junit("failed", future), passed}, results: 2},
		{name: "a folder is one run", files: []string{junit("failed", ""), junit("passed", "")}, inFolder: true, failing: "T1", results: 1},
		{name: "unless its reports are of different days", files: []string{junit("passed", tuesday), junit("failed", monday)}, inFolder: true, results: 2},
		{name: "a host is no configuration", files: []string{junit("failed", `hostname="ci-a"`), junit("passed", `hostname="ci-b"`)}, results: 2},
		{name: "unless it is a browser", files: []string{junit("failed", `hostname="firefox"`), junit("passed", `hostname="webkit"`)}, failing: "T1", results: 2},
		{name: "Allure's attempts", files: []string{allure("passed", "a", 9), allure("failed", "a", 0)}, results: 1},
		{name: "Allure's parameters", files: []string{allure("failed", "a", 0), allure("passed", "b", 9)}, failing: "T1", results: 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			folder := t.TempDir()
			for i, file := range c.files {
				name := fmt.Sprint(i, ".xml")
				switch file[0] {
				case '{':
					name = fmt.Sprint(i, "-result.json")
				case 't':
					name = fmt.Sprint(i, ".csv")
				}
				c.options.ResultFiles = append(c.options.ResultFiles, testbed.WriteFile(t, filepath.Join(folder, name), file))
			}
			if c.inFolder {
				c.options.ResultFiles = []string{folder}
			}
			x, err := formats.Read(nil, nil, c.options)
			testbed.Must(t, err)
			if got := formattest.Failing(x.Results); got != c.failing || len(x.Results) != c.results {
				t.Errorf("%q fail after %d results; want %q after %d", got, len(x.Results), c.failing, c.results)
			}
		})
	}
}

func TestWhatRunnersKeepBesideTheirReportsAddsNothing(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"TEST-k.xml":     junit("failed", ""),
		"TEST-empty.xml": `<testsuite name="empty" tests="0"/>`,
		"k.txt":          "Tests run: 1",
		"testng-results.xml": `<testng-results><suite><test name="all"><class name="k">` +
			`<test-method name="T1" status="FAIL" duration-ms="1000"/></class></test></suite></testng-results>`,
		"0a1b2c3d-0a1b-0a1b-0a1b2c3d-attachment.csv": "test,status\nT2,failed\n",
		"0a1b2c3d-0a1b-0a1b-0a1b2c3d-container.json": `{"uuid":"a"}`,
	} {
		testbed.WriteFile(t, filepath.Join(folder, name), content)
	}
	x, err := formats.Read([]string{folder}, nil, document.Options{})
	testbed.Must(t, err)
	if len(x.Results) != 1 || formattest.DescribeResult(x.Results[0]) != "k/T1 failed 1s" || len(x.Warnings) > 0 {
		t.Errorf("read %+v, with the warnings %q", x.Results, x.Warnings)
	}
}

func TestADatedRowKeepsItsKeyAsTheTableGrows(t *testing.T) {
	const header, old = "test,status,date,run\n", "T1,failed,2026-03-02,Nightly\n"
	before, err := formats.ReadOne("a", strings.NewReader(header+old), document.Options{})
	testbed.Must(t, err)
	after, err := formats.ReadOne("b", strings.NewReader(header+"T1,passed,2026-03-09,Nightly\n"+old), document.Options{})
	testbed.Must(t, err)
	was, is := before.Results[0], after.Results[0]
	if was.Key != is.Key || was.Run != is.Run || was.Attempt != is.Attempt || !is.Time.Equal(time.Date(2026, 3, 2, 23, 59, 59, 0, time.Local)) {
		t.Errorf("%+v became %+v", was, is)
	}
}

func TestAPassIsKnownAgainWhenItsFolderHasGrown(t *testing.T) {
	folder := t.TempDir()
	testbed.WriteFile(t, filepath.Join(folder, "b.xml"), junit("passed", ""))
	before, err := formats.Read([]string{folder}, nil, document.Options{})
	testbed.Must(t, err)
	testbed.WriteFile(t, filepath.Join(folder, "a.xml"), strings.Replace(junit("passed", ""), "T1", "T2", 1))
	after, err := formats.Read([]string{folder}, nil, document.Options{})
	testbed.Must(t, err)

	was, is := event.Results("p", before.Results), event.Results("p", after.Results)
	if was[0].ID != is[1].ID || was[0].ID == is[0].ID {
		t.Errorf("the event %s became %s and %s", was[0].ID, is[0].ID, is[1].ID)
	}
}

func TestWhichFailuresMayRecur(t *testing.T) {
	for _, c := range []struct {
		name, file string
		want       bool
	}{
		{"one with no date", junit("failed", ""), true},
		{"one with a date", junit("failed", `timestamp="2026-03-02T09:00:00Z"`), true},
		{"a row of an earlier day", "test,status,date\nT1,failed,2026-03-02\n", false},
		{"one with a date that cannot be true", junit("failed", `timestamp="2062-03-02T09:00:00Z"`), true},
		{"a row that stands", "test,status\nT1,failed\nT2,passed\n", true},
		{"a row that its own table clears", "test,status\nT1,failed\nT1,passed\n", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			x, err := formats.ReadOne("file", strings.NewReader(c.file), document.Options{})
			testbed.Must(t, err)
			if got := x.Results[0]; got.MayRecur != c.want || got.Status != suite.Failed {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestARowFromTheFutureHidesNoFailure(t *testing.T) {
	x, err := formats.ReadOne("a", strings.NewReader("test,status,date\nT1,passed,2062-03-02\nT1,failed,2026-03-09\n"), document.Options{})
	testbed.Must(t, err)
	if got := formattest.Failing(x.Results); got != "T1" {
		t.Errorf("%q fail", got)
	}
}

func TestAResultInAFileOfEventsKeepsItsTimeAndItsIdentity(t *testing.T) {
	const file = `{"specversion": "1.0", "id": "1", "source": "s", "type": "winnow.result.recorded", "time": "2026-03-02T09:00:00Z",
		"data": {"project": "p", "test": "T1", "status": "passed"}}`
	var sent [2]schema.Event
	for i := range sent {
		x, err := formats.ReadOne("a", strings.NewReader(file), document.Options{})
		testbed.Must(t, err)
		sent[i] = event.Results("p", x.Results)[0]
	}
	if sent[0].ID != sent[1].ID || sent[0].Time != "2026-03-02T09:00:00Z" {
		t.Errorf("it is sent as %s, and then as %s", event.JSON(sent[0]), event.JSON(sent[1]))
	}
}
