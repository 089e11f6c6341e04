package web

import (
	"reflect"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

const (
	uploadTo = "POST /projects/p/upload?name=a.csv"
	header   = "id,title,steps,requirements,seconds,priority,labels,depends_on\n"
	first    = header + "A,Open,Pull,R1,10,High,smoke;ui,\nB,Shut,Push,R1,10,Low,,A\nC,=Lock,Turn,R2,10,,,\n"
	onlyA    = header + "A,Open,Pull,R1,10,High,smoke;ui,\n"
	second   = header + "A,Open,Pull,R1,10,High,smoke;ui,\nB,Shut,Push hard,R1,10,Low,,A\nD,Paint,Brush,R2,10,,,\n"
)

func (s *site) tests(project string) []suite.Test {
	s.Helper()
	current, err := s.config.Service.Current.Project(s.Context(), project)
	if err != nil {
		s.Fatal(err)
	}
	return current.Tests
}

func TestUploads(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		query, file  string
		status       int
		says, leaves string
	}{
		"adding":                  {"", second, 202, "1 test added, 1 changed, 0 deleted, 1 the same, 1 not in the file", "A B C D"},
		"replacing":               {"&replace=true", second, 202, "1 test added, 1 changed, 1 deleted", "A B D"},
		"trying":                  {"&replace=true&try=true", second, 200, "1 deleted", "A B C"},
		"trying, misspelt":        {"&try=1", second, 400, "true or false", "A B C"},
		"a broken dependency":     {"&replace=true&try=true", header + "B,Shut,Push,,,,,A\n", 200, "A (for B)", "A B C"},
		"an unrelated file":       {"&try=true", header + "A,Brake,Press,,,,,\nB,Steer,Wheel,,,,,\n", 200, "meant for another", "A B C"},
		"folders, with none":      {"&from=section", first, 202, "0 changed, 0 deleted, 3 the same. no test is in a folder", "A B C"},
		"fewer columns":           {"", "id,title,steps\nA,Open,Pull\nB,Shut,Slam\n", 202, "1 changed, 0 deleted, 1 the same", "A B C"},
		"deleting most":           {"&replace=true", onlyA, 409, "delete 2 of the project's 3 tests (B, C); add force=true", "A B C"},
		"deleting most, by force": {"&replace=true&force=true", onlyA, 202, "2 deleted", "A"},
		"replacing with no links": {"&replace=true", "id,title,steps\nA,Open,Pull\nB,Shut,Push\n", 409, "remove 2 of the 2 links", "A B C"},
		"emptying most steps":     {"", "id,title,steps\nA,Open,\nB,Shut,\n", 409, "erase the steps of 2 of the 3", "A B C"},
		"replacing by results":    {"&replace=true", "id,status\nA,failed\n", 400, "cannot replace", "A B C"},
		"columns that are named":  {"&column=id=Tag&column=title=Blurb", "Tag,Blurb\nE,Wash\n", 202, "1 test added", "A B C E"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, service.Config{})
			s.want(202, uploadTo, first)
			r := s.want(c.status, uploadTo+c.query, c.file)
			says := r.Body.String()
			if c.status < 400 {
				account := read[uploadAccount](s, r)
				says = account.Plan.Summary() + ". " + strings.Join(account.Warnings, ". ")
			}
			listed := read[map[string][]string](s, s.want(200, "GET /v1/projects/p/tests", ""))
			if got := strings.Join(listed["tests"], " "); got != c.leaves || !strings.Contains(says, c.says) {
				t.Errorf("it left %s, and said %s", got, says)
			}
		})
	}
}

func TestTheLastUploadIsKeptUntilItsProjectGoes(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	s.want(202, uploadTo, first)
	s.want(200, uploadTo+"&try=true", second)
	if text, _ := s.page("/projects/p"); !strings.Contains(text, "3 tests added") {
		t.Errorf("the page shows %s", text)
	}
	s.post(event.New("test", "gone", schema.ProjectDeleted, event.ProjectDeletion{Project: "p"}), upsert("p", "T"))
	if text, _ := s.page("/projects/p"); strings.Contains(text, "Last upload") {
		t.Errorf("the page shows %s", text)
	}
}

func TestOurOwnSpreadsheetsComeBackWhole(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	s.want(202, uploadTo, first)
	for _, format := range []string{"csv", "xlsx"} {
		t.Run(format, func(t *testing.T) {
			written := s.want(200, "POST /v1/projects/p/preview?format="+format, `{"budget": "100%", "split": 2}`).Body.String()
			account := read[uploadAccount](s, s.want(202, "POST /projects/"+format+"/upload?sheet=Tests&name=a."+format, written))
			if len(account.Warnings) > 0 && format == "csv" {
				t.Errorf("it warned %q", account.Warnings)
			}
			if got, want := suite.Index(s.tests(format)), suite.Index(s.tests("p")); !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, want %+v", s.tests(format), s.tests("p"))
			}
		})
	}
}

func TestAnUploadDoesWhatItsCheckShowedOrNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		query    string
		upserted string
		status   int
	}{
		"a test is added that it would delete":            {"&replace=true", "E", 409},
		"a test is edited that it would overwrite anyway": {"", "B", 409},
		"a test is edited that it would have left":        {"", "A", 409},
		"a test is added that it leaves alone":            {"", "E", 202},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, service.Config{})
			s.want(202, uploadTo, first)
			check := read[uploadAccount](s, s.want(200, uploadTo+c.query+"&try=true", second))
			s.post(upsert("p", c.upserted))
			before := s.tests("p")
			s.want(c.status, uploadTo+c.query+"&checked="+check.Checked, second)
			if isSame := reflect.DeepEqual(s.tests("p"), before); isSame != (c.status == 409) {
				t.Errorf("it left %+v", s.tests("p"))
			}
		})
	}
}

func TestAnUploadSaysWhichResultsItHasSeen(t *testing.T) {
	t.Parallel()
	const results = "id,status\nA,failed\nB,passed\n"
	s := newSite(t, service.Config{})
	s.want(202, uploadTo, first)
	if s.want(202, uploadTo, results).has("repeat") || !s.want(202, uploadTo, results).has("a repeat counts once: A (failed), B (passed)") {
		t.Error("the first upload names repeats, or the second none")
	}
}

func TestRepeatsAreAskedOfResultsOnly(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	result := event.Results("p", []suite.Result{{Test: "A", Status: suite.Failed, Key: "row"}})
	s.post(result...)
	if r := s.want(200, "POST /v1/projects/p/repeats", encode(result)); !r.has(`"status": "failed"`) {
		t.Errorf("got %s", r.Body)
	}
	s.want(400, "POST /v1/projects/q/repeats", encode(result))
	s.want(400, "POST /v1/projects/p/repeats", encode([]schema.Event{upsert("p", "A")}))
}

func TestOurOwnCSVComesBackFromATitleWithNUL(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	s.post(event.New("test", "1", schema.TestUpserted, schema.Test{Project: "p", ID: "A", Title: "a\x00b\x00c\x00d"}))
	s.want(202, "POST /projects/q/upload?name=a.csv", s.want(200, "POST /v1/projects/p/preview?format=csv", `{"budget": "1"}`).Body.String())
	if got := s.tests("q")[0].Title; got != "a\uFFFDb\uFFFDc\uFFFDd" {
		t.Errorf("the title is %q", got)
	}
}
