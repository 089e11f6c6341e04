//go:build real

package system

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/cookiejar"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// kiwi is a real Kiwi TCMS, used as a tester would use it.
type kiwi struct {
	t      *testing.T
	url    string
	client *http.Client
}

// startKiwi keeps its data in SQLite, unless it is given a database.
func startKiwi(t *testing.T, database string) *kiwi {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	testbed.Must(t, err)
	address := free.Addr().String()
	testbed.Must(t, free.Close())
	var log bytes.Buffer
	server, ended := exec.Command(filepath.Join(testbed.Root(), "deploy", "services", "kiwi.sh"), strings.Split(address, ":")[1]), make(chan error, 1)
	server.Env = append(os.Environ(), "KIWI_DATABASE="+database)
	server.Stdout, server.Stderr = &log, &log
	testbed.Must(t, server.Start())
	go func() { ended <- server.Wait() }()
	t.Cleanup(func() { _ = server.Process.Kill() })
	testbed.Eventually(t, "Kiwi listens", func() bool {
		if len(ended) > 0 {
			t.Fatalf("Kiwi ended: %v\n%s", <-ended, &log)
		}
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	jar, _ := cookiejar.New(nil)
	k := &kiwi{t, "http://" + address, &http.Client{Jar: jar}}
	k.call("Auth.login", "winnow", "throwaway")
	return k
}

// call returns the objects that a method gives.
func (k *kiwi) call(method string, params ...any) (objects []fields) {
	k.t.Helper()
	response, err := k.client.Post(k.url+"/json-rpc/", "application/json", bytes.NewReader(clitest.Marshal(fields{"jsonrpc": "2.0", "id": 1, "method": method, "params": params})))
	testbed.Must(k.t, err)
	defer response.Body.Close()
	var answer struct{ Result, Error json.RawMessage }
	if err := json.NewDecoder(response.Body).Decode(&answer); err != nil || answer.Error != nil {
		k.t.Fatalf("%s: %s, %s, %v", method, response.Status, answer.Error, err)
	}
	if json.Unmarshal(answer.Result, &objects) != nil {
		_ = json.Unmarshal([]byte("["+string(answer.Result)+"]"), &objects) // one object, or something else
	}
	return objects
}

func (k *kiwi) id(method string, params ...any) any { return k.call(method, params...)[0]["id"] }

func TestTheLoopWithKiwi(t *testing.T) {
	k, s := startKiwi(t, ""), clitest.NewCluster(t).Serve("--draft-quiet", "100ms")
	product := k.id("Product.create", fields{"name": "Brakes", "classification": k.id("Classification.create", fields{"name": "ECU"})})
	version := k.id("Version.create", fields{"product": product, "value": "1"})
	k.call("TestPlan.create", fields{"name": "Regression", "product": product, "product_version": version, "type": 1, "is_active": true})
	category, confirmed := k.id("Category.filter", fields{"product": product}), k.id("TestCaseStatus.filter", fields{"is_confirmed": true})
	for i := range 200 {
		k.call("TestCase.create", fields{
			"summary": fmt.Sprint("Fault ", i), "text": fmt.Sprintf("Set U_BAT = %d\nCheck DTC_%d", i%17, i%29), "requirement": fmt.Sprint("R-", i%10),
			"product": product, "category": category, "priority": 1, "case_status": confirmed, "testing_duration": "00:01:30",
		})
	}
	k.call("TestCase.add_tag", 5, "smoke")
	state := filepath.Join(t.TempDir(), "state.json")
	sync := func(more ...string) string {
		t.Helper()
		_, log, code := clitest.Try(append([]string{
			"sync", "kiwi", "--url", k.url, "--user", "winnow", "--password", "throwaway", "--from", "Brakes", "--project", "p", "--server", s.URL, "--state", state,
		}, more...)...)
		if code != 0 {
			t.Fatal(log)
		}
		return log
	}
	s.Until("/readyz", 200, "")
	clitest.Contains(t, sync(), "changed=200")
	clitest.Contains(t, s.Until("/v1/projects/p/draft", 200, `"total": 200`), `"total": 18000`, `"covered": 10`)

	k.call("TestCase.update", 7, fields{"text": "Drown the unit in brine"})
	k.call("TestCase.remove", fields{"pk": 8})
	clitest.Contains(t, sync(), "changed=1 deleted=1")
	s.Until("/v1/projects/p/draft", 200, `"total": 199`)
	clitest.Contains(t, s.Until("/v1/projects/p/draft?format=csv", 200, ""), "brine")

	want := strings.Fields(clitest.Winnow(t, "release", "p", "4.2", "--budget", "20", "--pin-label", "smoke", "--format", "ids", "--server", s.URL))
	k.call("TestCase.remove", fields{"pk": want[18][3:]})
	k.call("TestCase.update", want[19][3:], fields{"case_status": k.id("TestCaseStatus.filter", fields{"is_confirmed": false})})
	if clitest.Contains(t, sync("--runs", "--dry-run"), "would write a run"); len(k.call("TestRun.filter", fields{})) > 0 {
		t.Fatal("a dry run made a run")
	}
	clitest.Contains(t, sync("--runs"), "case="+want[18]+" deleted=true", "case="+want[19]+" deleted=false unconfirmed=true")
	testbed.Must(t, os.Remove(state)) // so the recommendation is delivered again
	sync("--release", "4.2")
	var got []string
	executions := k.call("TestExecution.filter", fields{})
	for _, e := range executions {
		got = append(got, fmt.Sprint("TC-", e["case"]))
	}
	if slices.Sort(got); len(k.call("TestRun.filter", fields{})) != 1 || want[0] != "TC-5" || !slices.Equal(got, slices.Sorted(slices.Values(want[:18]))) {
		t.Errorf("the runs have %v, want one with %v", got, want[:18])
	}

	k.call("TestExecution.update", executions[3]["id"], fields{"status": k.id("TestExecutionStatus.filter", fields{"name": "FAILED"})})
	clitest.Contains(t, sync(), "new=1")
	clitest.Contains(t, clitest.Winnow(t, "release", "p", "4.3", "--keep-failed", "--server", s.URL), "failed when it last ran")

	t.Run("a candidate's run has only what is to be run, and its results show in progress", func(t *testing.T) {
		setAll := func(executions []fields, status string) {
			for _, e := range executions {
				k.call("TestExecution.update", e["id"], fields{"status": k.id("TestExecutionStatus.filter", fields{"name": status})})
			}
		}
		setAll(slices.Delete(slices.Clone(executions), 3, 4), "PASSED")
		sync()
		if p := s.Progress("4.2"); p.Passed != 17 || p.Failed != 1 {
			t.Errorf("4.2 has %+v", p)
		}
		candidate := s.Release("4.2-rc2", "--continues", "4.2", "--budget", "3")
		sync("--release", "4.2-rc2")
		again := k.call("TestExecution.filter", fields{"run__summary": "4.2-rc2 (Winnow)"})
		if len(again) != len(candidate.Selected) || len(candidate.Carried) != 17 || len(again) > 3 {
			t.Errorf("the run has %d cases, for %v beside %v", len(again), candidate.Selected, candidate.Carried)
		}
		setAll(again, "PASSED")
		sync()
		clitest.Winnow(t, s.With("progress", "p", "4.2-rc2", "--strict")...)
	})

	preview := func(format string) string {
		return clitest.Winnow(t, s.With("release", "p", "--preview", "--budget", "100%", "--format", format)...)
	}
	door := k.id("TestCase.create", fields{
		"summary": "Driver's door", "text": `Type "<pin>" & wait`, "requirement": "Driver's R&D", "notes": "By night",
		"product": product, "category": category, "priority": 1, "case_status": confirmed,
	})
	t.Run("text arrives as it was typed, with the fields that are named", func(t *testing.T) {
		k.call("TestCase.add_property", door, "bench", "cold")
		sync("--field", "steps=notes", "--field", "labels=bench")
		clitest.Contains(t, preview("csv"), "Driver's door,\"Type \"\"<pin>\"\" & wait\nBy night\",Driver's R&D,", ",cold,")
	})
	t.Run("an unconfirmed case is no candidate, and its requirement is untested", func(t *testing.T) {
		k.call("TestCase.update", door, fields{"case_status": k.id("TestCaseStatus.filter", fields{"is_confirmed": false})})
		clitest.Contains(t, sync(), "deleted=1")
		answer := preview("json")
		clitest.Contains(t, answer, `"total": 11`, `"covered": 10`, "Driver's R")
		if strings.Contains(answer, fmt.Sprint("TC-", door)) {
			t.Error("it was selected")
		}
	})
	t.Run("also after the project was deleted", func(t *testing.T) {
		clitest.Winnow(t, s.With("delete-project", "p", "--force")...)
		sync()
		clitest.Contains(t, preview("json"), `"total": 11`, `"covered": 10`, "Driver's R")
	})
	t.Run("until no case names that", func(t *testing.T) {
		k.call("TestCase.remove", fields{"pk": door})
		sync()
		clitest.Contains(t, preview("json"), `"total": 10`)
	})
}
