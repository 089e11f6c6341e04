package system

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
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
			_, _ = w.Write(marshal(answer))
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

func syncArgs(t *testing.T, system, url string, s *instance) []string {
	return []string{
		"sync", system, "--url", url, "--user", "qa", "--password", "s3cret", "--from", "3", "--project", "p",
		"--server", s.url, "--state", filepath.Join(t.TempDir(), "state.json"), "--runs",
	}
}

func TestSync(t *testing.T) {
	t.Parallel()
	for system, handle := range map[string]func(*vendor, http.ResponseWriter, *http.Request) any{"testrail": (*vendor).testRail, "xray": (*vendor).xray} {
		t.Run(system, func(t *testing.T) {
			v, url := newVendor(t, handle)
			s := serve(t, "--database", filepath.Join(t.TempDir(), "db"))
			args := syncArgs(t, system, url, s)
			sync := func(code int, want string) {
				t.Helper()
				if _, log, got := try(args...); got != code || !strings.Contains(log, want) || strings.Contains(log, "s3cret") {
					t.Fatalf("want %d and %q, got %d: %s", code, want, got, log)
				}
			}
			v.change(func() { v.breakAt = 250 })
			sync(1, "reading the cases")
			s.until("/v1/projects/p", 404, "")
			v.change(func() { v.breakAt = 0 })
			sync(0, "changed=260 deleted=0")
			sync(0, "changed=0 deleted=0")
			v.change(func() { v.cases, v.edited[2] = v.cases[1:], true })
			sync(0, "changed=1 deleted=1")
			v.change(func() { v.edited[2] = false }) // back to an earlier text, which is a change like any other
			sync(0, "changed=1 deleted=0")

			answer := winnow(t, "release", "p", "1", "--budget", "10", "--keep-failed", "--format", "csv", "--server", s.url)
			if contains(t, answer, "failed when it last ran", ",105,"); strings.Contains(answer, "edited true") || strings.Contains(answer, "\nC1,") {
				t.Error("an edit or a deletion did not arrive")
			}
			v.change(func() { v.loseRun = true })
			sync(1, "502")
			sync(0, "wrote a run")
			sync(0, "new=0")
			want := "[" + strings.ReplaceAll(strings.Join(strings.Fields(s.until("/v1/projects/p/releases/1?format=ids", 200, "")), " "), "C", "") + "]"
			v.change(func() {
				if len(v.runs) != 1 || fmt.Sprint(v.runs[0]["case_ids"]) != want {
					t.Errorf("the runs are %v, want one with %s", v.runs, want)
				}
				v.cases = v.cases[:5]
			})
			sync(1, "--force")
		})
	}
}

func TestASyncEitherTakesEffectOrFails(t *testing.T) {
	t.Parallel()
	_, url := newVendor(t, (*vendor).testRail)
	s := serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	s.send(cloudEvent("test.upserted", fields{"id": "C7", "version": 1}))
	args := syncArgs(t, "testrail", url, s)
	fails(t, args, "changed=260", "1 test (C7) did not take effect")
	fails(t, args, "changed=1 ", "--overwrite")
	s.send(cloudEvent("test.upserted", fields{"id": "C8", "title": "edited behind the sync's back", "version": 1}))
	winnow(t, append(args, "--overwrite")...)
	if got := winnow(t, s.with("release", "p", "1", "--budget", "100%")...); strings.Contains(got, "behind the sync") {
		t.Error("a case that the system had not changed was not overwritten")
	}
	winnow(t, args...)
}

func TestWebhooks(t *testing.T) {
	t.Parallel()
	v, url := newVendor(t, (*vendor).xray)
	s := serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	follower := start(t, append(syncArgs(t, "xray", url, s), "--every", "1h", "--webhook-listen", "127.0.0.1:0", "--webhook-secret", "hush", "--release-on-version"))
	s.until("/v1/projects/p", 200, `"tests": 260`)
	call := func(body, key string, want int) {
		t.Helper()
		request, _ := http.NewRequest(http.MethodPost, follower.url+"/webhook", strings.NewReader(body))
		mac := hmac.New(sha256.New, []byte(key))
		mac.Write([]byte(body))
		request.Header.Set("X-Hub-Signature", "sha256="+hex.EncodeToString(mac.Sum(nil)))
		response, err := http.DefaultClient.Do(request)
		if must(t, err); response.Body.Close() != nil || response.StatusCode != want {
			t.Errorf("%s gave %s", body, response.Status)
		}
	}
	const released = `{"webhookEvent": "jira:version_released", "timestamp": 1, "version": {"id": "10", "name": "4.2", "projectId": 3}}`
	call(released, "wrong", 401)
	call(`{"secret": "wrong"}`, "", 401)
	v.change(func() { v.cases = v.cases[1:] })
	call(`{"secret": "hush"}`, "", 202)
	s.until("/v1/projects/p", 200, `"tests": 259`)
	call(released, "hush", 202)
	s.until("/v1/projects/p/releases/4.2", 200, `"total": 259`)
	call(released, "hush", 202)
	eventually(t, "the third sync has ended", func() bool { return strings.Count(follower.logged(), "requested a release") == 2 })
	if _, releases := s.get("/v1/projects/p/releases"); strings.Count(releases, `"4.2"`) != 1 {
		t.Errorf("a redelivery made another request: %s", releases)
	}
	follower.stop()
}
