package tms_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
)

// vendor stands in for TestRail and Xray on loopback, by their documented paging, limits and errors.
type vendor struct {
	sync.Mutex
	t         *testing.T
	cases     []int
	edited    map[int]bool
	runs      []fields
	calls     int
	breakAt   int  // pages from this offset on are refused, if it is above 0
	loseRun   bool // a run is created, and the answer is lost
	elsewhere string
	offset    int // that of the call to TestRail which is being answered
	// more answers the calls that one test is about. It returns nil for the others.
	more func(call string, body []byte) any
}

func newVendor(t *testing.T, handle func(*vendor, http.ResponseWriter, *http.Request) any) (*vendor, string) {
	v := &vendor{t: t, edited: map[int]bool{}}
	for id := range 260 {
		v.cases = append(v.cases, id+1)
	}
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("another host was called") }))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v.Lock()
		defer v.Unlock()
		if v.calls++; v.calls%7 == 0 {
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
		} else if answer := handle(v, w, r); answer != nil {
			_, _ = w.Write(clitest.Marshal(answer))
		}
	}))
	v.elsewhere = other.URL
	t.Cleanup(server.Close)
	t.Cleanup(other.Close)
	return v, server.URL
}

func (v *vendor) change(change func()) {
	v.Lock()
	defer v.Unlock()
	change()
}

func (v *vendor) step(id int) string {
	return fmt.Sprint("Press key ", id%31, " edited ", v.edited[id])
}

func (v *vendor) created(w http.ResponseWriter, run, answer fields) any {
	if v.runs = append(v.runs, run); v.loseRun {
		w.WriteHeader(http.StatusBadGateway)
		return nil
	}
	return answer
}

func (v *vendor) testRail(w http.ResponseWriter, r *http.Request) any {
	if user, key, _ := r.BasicAuth(); user != "qa" || key != "s3cret" {
		w.WriteHeader(http.StatusUnauthorized)
		return nil
	}
	call, offset, _ := strings.Cut(strings.TrimPrefix(r.URL.RawQuery, "/api/v2/"), "&offset=")
	call, _, _ = strings.Cut(call, "&suite_id=")
	from, _ := strconv.Atoi(offset)
	v.offset = from
	page := func(key string, items []fields) any {
		links := fields{"next": nil}
		if from+250 < len(items) {
			links["next"] = v.elsewhere + "/api/v2/next"
		}
		return fields{"_links": links, key: append([]fields{}, items[from:min(len(items), from+250)]...)}
	}
	if v.more != nil {
		if answer := v.more(call, nil); answer != nil {
			return answer
		}
	}
	switch call {
	case "get_priorities":
		return []fields{{"id": 4, "name": "Critical"}}
	case "get_cases/3":
		if v.breakAt > 0 && from >= v.breakAt {
			http.Redirect(w, r, v.elsewhere, http.StatusFound)
			return nil
		}
		var cases []fields
		for _, id := range v.cases {
			cases = append(cases, fields{
				"id": id, "title": "Case", "refs": fmt.Sprint("R-", id%5), "estimate": "1m 45s", "priority_id": 4,
				"custom_steps_separated": []fields{{"content": v.step(id), "expected": "Beep"}},
			})
		}
		return page("cases", cases)
	case "get_runs/3":
		return page("runs", append([]fields{{"id": 1, "name": "Old", "is_completed": true}}, v.runs...))
	case "get_tests/1":
		return []fields{{"id": 900, "case_id": 9}}
	case "get_results_for_run/1":
		return page("results", []fields{{"id": 1, "test_id": 900, "status_id": 5, "created_on": 1790000000, "elapsed": "30s"}, {"id": 2, "test_id": 900, "status_id": nil}})
	case "add_run/3":
		run := fields{"id": 2 + len(v.runs)}
		if _ = json.NewDecoder(r.Body).Decode(&run); run["include_all"] != false {
			v.t.Error("the run would include every case")
		}
		for _, id := range run["case_ids"].([]any) {
			if !slices.Contains(v.cases, int(id.(float64))) {
				w.WriteHeader(http.StatusBadRequest)
				return fields{"error": "Field :case_ids contains one or more invalid test cases."}
			}
		}
		return v.created(w, run, run)
	}
	return []fields{}
}

func (v *vendor) xray(w http.ResponseWriter, r *http.Request) any {
	var body struct {
		Secret    string `json:"client_secret"`
		Query     string
		Variables struct {
			Start int
			JQL   string
			Tests []any
			Jira  struct{ Fields struct{ Labels []string } }
		}
	}
	sent, _ := io.ReadAll(r.Body)
	_ = json.Unmarshal(sent, &body)
	if v.more != nil {
		if answer := v.more(body.Query, sent); answer != nil {
			return answer
		}
	}
	data := func(value any) fields { return fields{"data": fields{"field": value}} }
	switch in := body.Variables; {
	case r.URL.Path == "/api/v2/authenticate" && body.Secret == "s3cret":
		return "token"
	case r.Header.Get("Authorization") != "Bearer token":
		w.WriteHeader(http.StatusUnauthorized)
		return nil
	case strings.Contains(body.Query, "getExpandedTests") && v.breakAt > 0 && in.Start >= v.breakAt:
		return fields{"errors": []fields{{"message": "timed out"}}, "data": fields{"field": fields{"total": 0}}}
	case strings.Contains(body.Query, "getExpandedTests"):
		var tests []fields
		for _, id := range v.cases[in.Start:min(len(v.cases), in.Start+50)] {
			tests = append(tests, fields{
				"issueId": fmt.Sprint(id), "steps": []fields{{"action": v.step(id), "result": "Beep"}},
				"jira":            fields{"key": fmt.Sprint("C", id), "summary": "Case", "priority": fields{"name": "Critical"}, "timeoriginalestimate": 105},
				"coverableIssues": fields{"total": 1, "results": []fields{{"jira": fields{"key": fmt.Sprint("R-", id%5)}}}},
				"testRuns":        fields{"results": []fields{{"id": fmt.Sprint(id), "status": fields{"name": map[bool]string{true: "FAILED", false: "TO DO"}[id == 9]}}}},
			})
		}
		return data(fields{"total": len(v.cases), "results": tests})
	case strings.Contains(body.Query, "getTestExecutions"):
		return data(fields{"results": slices.DeleteFunc(slices.Clone(v.runs), func(run fields) bool { return !strings.Contains(in.JQL, fmt.Sprint(run["label"])) })})
	case strings.Contains(body.Query, "createTestExecution"):
		run := fields{"issueId": "77", "label": in.Jira.Fields.Labels[0]}
		return v.created(w, run, data(fields{"testExecution": run}))
	default:
		v.runs[0]["case_ids"] = in.Tests
		return data(fields{})
	}
}
