package tables_test

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

const ownCSV = "id,title,steps,requirements,seconds,decision,order,reason,nearest,similarity,own words,why,shard,priority,labels,section,location,depends_on,plan"

func ownRow(id, plan, more string) string {
	return id + ",Door,Pull,R-1,90,kept,1,pinned,,,,,2,High,smoke,Body,,," + plan + more + "\n"
}

func TestListsOfTestsThatAreFilledIn(t *testing.T) {
	const plan = "p/releases/4.10"
	toProject := document.Options{ForProject: true}
	formattest.Run(t, []formattest.Trial{
		{
			Name: "our CSV with results", Options: toProject,
			File: ownCSV + ",result,defects\n" + ownRow("A", plan, ",failed,B-1") + ownRow("B", plan, ",,") + ownRow("'=C", plan, ",OK,"),
			Want: []string{"result A|failed|B-1", "result =C|passed|"},
		},
		{Name: "under any header", Options: toProject, File: ownCSV + ",Anna\n" + ownRow("A", plan, ",pass"), Want: []string{"result A|passed|"}},
		{Name: "with none filled in", Options: toProject, File: ownCSV + ",Status\n" + ownRow("A", plan, ",")},
		{Name: "with no such column it is a suite", Options: toProject, File: ownCSV + "\n" + ownRow("A", plan, ""), Want: []string{"A|Door|Pull|R-1 90s"}},
		{
			Name: "and so it is where tests are wanted", Options: document.Options{NeedsTests: true},
			File: ownCSV + ",result\n" + ownRow("A", plan, ",failed"), Want: []string{"A|Door|Pull|R-1 90s"},
		},
		{
			Name: "a test that two testers have", Options: toProject,
			File: ownCSV + ",result\n" + ownRow("A", plan, ",failed") + ownRow("A", plan, ",passed"), Want: []string{"result A|failed|"},
		},
		{Name: "an odd cell", Options: toProject, File: ownCSV + ",result\n" + ownRow("A", plan, ",maybe"), Fails: []string{"row 2", `"maybe"`}},
		{
			Name: "of another project", Options: document.Options{ForProject: true, Project: "q"},
			File: ownCSV + ",result\n" + ownRow("A", plan, ",passed"), Fails: []string{"row 2", "of the project p, and not of q"},
		},
		{
			Name: "of another release", Options: document.Options{ForProject: true, Release: "4.1"},
			File: ownCSV + ",result\n" + ownRow("A", plan, ",passed"), Fails: []string{"row 2", "of 4.10, and not of 4.1"},
		},
		{Name: "ids, titles and results", File: "id,title,result\nA,Door,failed\nB,Lamp,\n", Want: []string{"result A|failed|"}},
		{Name: "a typo among them", File: "id,title,result\nA,Door,passed\nB,Lamp,pssd\n", Want: []string{"result A|passed|"}, Warns: []string{`row 3 ("pssd")`}},
		{Name: "a remark under any header", Options: toProject, File: ownCSV + ",Anna\n" + ownRow("A", plan, ",fail - see BUG"), Want: []string{"result A|failed|"}},
		{Name: "only blocked ones", File: "id,title,result,tester\nA,Door,blocked,Anna\n", Want: []string{"result A|blocked|"}},
		{Name: "none yet", Options: toProject, File: "id,title,result\nA,Door,\n"},
		{Name: "expected results are text", File: "id,title,result\nA,Door,It opens\n", Want: []string{"A|Door|It opens|"}},
		{Name: "statuses that are no results", Options: toProject, File: "id,title,status\nA,Door,Draft\n", Want: []string{"A|Door||"}, Warns: []string{"steps"}},
	})
}

func TestOnlyARowThatHasChangedIsANewResult(t *testing.T) {
	read := func(release, rows string) (events []schema.Event, results []suite.Result) {
		options := document.Options{ForProject: true, Release: release}
		x, err := formats.ReadOne("file", strings.NewReader("id,title,result,notes\n"+rows), options)
		testbed.Must(t, err)
		return event.Results("p", x.Results), x.Results
	}
	first, results := read("1", "A,Door,passed,\nB,Lamp,passed,dim\n")
	if r := results[1]; r.Release != "1" || r.Sheet != "1" || r.Note != "dim" {
		t.Errorf("got %+v", r)
	}
	again, _ := read("1", "C,Horn,passed,\nB,Lamp,passed,bright\nA,Door,passed,\n")
	ofNext, _ := read("2", "A,Door,passed,\nB,Lamp,passed,dim\n")
	if again[2].ID != first[0].ID || again[1].ID == first[1].ID || ofNext[0].ID == first[0].ID {
		t.Errorf("the ids are %v, and then %v and %v", first, again, ofNext)
	}
}

func TestAStaleCopyOfAPlanIsNoNewerForItsColumns(t *testing.T) {
	read := func(headers, cells string, options document.Options) suite.Result {
		options.ForProject = true
		x, err := formats.ReadOne("file", strings.NewReader(ownCSV+headers+"\n"+ownRow("A", "p/releases/1", cells)), options)
		testbed.Must(t, err)
		return x.Results[0]
	}
	id := func(r suite.Result) string { return event.Results("p", []suite.Result{r})[0].ID }
	first := read(",result", ",passed", document.Options{})
	if id(read(",result,Tested on", ",passed,2026-03-09", document.Options{})) != id(first) {
		t.Error("a date makes it new")
	}
	timed := first
	if timed.Seconds = 40; id(timed) != id(first) {
		t.Error("a duration makes it new")
	}
	if got := read(",result,notes", ",passed,OK", document.Options{Run: "retest"}); got.Sheet != "1" || got.Note != "OK" {
		t.Errorf("got %+v", got)
	}
}
