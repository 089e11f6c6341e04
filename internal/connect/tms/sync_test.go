package tms_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func syncArgs(t *testing.T, system, url string, s *clitest.Instance) []string {
	return []string{
		"sync", system, "--url", url, "--user", "qa", "--password", "s3cret", "--from", "3", "--project", "p",
		"--server", s.URL, "--state", filepath.Join(t.TempDir(), "state.json"), "--runs",
	}
}

func TestSync(t *testing.T) {
	t.Parallel()
	for system, handle := range map[string]func(*vendor, http.ResponseWriter, *http.Request) any{"testrail": (*vendor).testRail, "xray": (*vendor).xray} {
		t.Run(system, func(t *testing.T) {
			v, url := newVendor(t, handle)
			s := clitest.Serve(t, "--database", filepath.Join(t.TempDir(), "db"))
			args := syncArgs(t, system, url, s)
			sync := func(code int, want string) {
				t.Helper()
				if _, log, got := clitest.Try(args...); got != code || !strings.Contains(log, want) || strings.Contains(log, "s3cret") {
					t.Fatalf("want %d and %q, got %d: %s", code, want, got, log)
				}
			}
			v.change(func() { v.breakAt = 250 })
			sync(1, "reading the cases")
			s.Until("/v1/projects/p", 404, "")
			v.change(func() { v.breakAt = 0 })
			sync(0, "changed=260 deleted=0")
			sync(0, "changed=0 deleted=0")
			v.change(func() { v.cases, v.edited[2] = v.cases[1:], true })
			sync(0, "changed=1 deleted=1")
			v.change(func() { v.edited[2] = false }) // back to an earlier text, which is a change like any other
			sync(0, "changed=1 deleted=0")

			answer := clitest.Winnow(t, "release", "p", "1", "--budget", "10", "--keep-failed", "--format", "csv", "--server", s.URL)
			if clitest.Contains(t, answer, "failed when it last ran", ",105,"); strings.Contains(answer, "edited true") || strings.Contains(answer, "\nC1,") {
				t.Error("an edit or a deletion did not arrive")
			}
			v.change(func() { v.loseRun = true })
			sync(1, "502")
			sync(0, "wrote a run")
			sync(0, "new=0")
			want := "[" + strings.ReplaceAll(strings.Join(strings.Fields(s.Until("/v1/projects/p/releases/1?format=ids", 200, "")), " "), "C", "") + "]"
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
	s := clitest.Serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "C7", "version": 1}))
	args := syncArgs(t, "testrail", url, s)
	clitest.Fails(t, args, "changed=260", "1 test (C7) did not take effect")
	clitest.Fails(t, args, "changed=1 ", "--overwrite")
	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "C8", "title": "edited behind the sync's back", "version": 1}))
	clitest.Winnow(t, append(args, "--overwrite")...)
	if got := clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%")...); strings.Contains(got, "behind the sync") {
		t.Error("a case that the system had not changed was not overwritten")
	}
	clitest.Winnow(t, args...)
}

func TestWebhooks(t *testing.T) {
	t.Parallel()
	v, url := newVendor(t, (*vendor).xray)
	s := clitest.Serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	follower := clitest.Start(t, append(syncArgs(t, "xray", url, s), "--every", "1h", "--webhook-listen", "127.0.0.1:0", "--webhook-secret", "hush", "--release-on-version"))
	s.Until("/v1/projects/p", 200, `"tests": 260`)
	call := func(body, key string, want int) {
		t.Helper()
		request, _ := http.NewRequest(http.MethodPost, follower.URL+"/webhook", strings.NewReader(body))
		mac := hmac.New(sha256.New, []byte(key))
		mac.Write([]byte(body))
		request.Header.Set("X-Hub-Signature", "sha256="+hex.EncodeToString(mac.Sum(nil)))
		response, err := http.DefaultClient.Do(request)
		if testbed.Must(t, err); response.Body.Close() != nil || response.StatusCode != want {
			t.Errorf("%s gave %s", body, response.Status)
		}
	}
	const released = `{"webhookEvent": "jira:version_released", "timestamp": 1, "version": {"id": "10", "name": "4.2", "projectId": 3}}`
	call(released, "wrong", 401)
	call(`{"secret": "wrong"}`, "", 401)
	v.change(func() { v.cases = v.cases[1:] })
	call(`{"secret": "hush"}`, "", 202)
	s.Until("/v1/projects/p", 200, `"tests": 259`)
	call(released, "hush", 202)
	s.Until("/v1/projects/p/releases/4.2", 200, `"total": 259`)
	call(released, "hush", 202)
	testbed.Eventually(t, "the third sync has ended", func() bool { return strings.Count(follower.Logged(), "requested a release") == 2 })
	if _, releases := s.Get("/v1/projects/p/releases"); strings.Count(releases, `"4.2"`) != 1 {
		t.Errorf("a redelivery made another request: %s", releases)
	}
	follower.Stop()
}
