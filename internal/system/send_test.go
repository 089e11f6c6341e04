package system

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

const twoTests = "id,title,steps,requirements\nA,From the file,do,R\nB,From the file,do,R\n"

func TestASendEitherTakesEffectOrFails(t *testing.T) {
	t.Parallel()
	for name, newer := range map[string]fields{
		"after a version":      cloudEvent("test.upserted", fields{"id": "A", "title": "Stuck", "version": 1}),
		"after a date in 2062": cloudEvent("test.upserted", fields{"id": "A", "title": "Stuck"}, "time", "2062-01-01T00:00:00Z"),
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, "--database", testbed.Database(t))
			s.send(newer)
			send := s.with("send", write(t, "suite.csv", twoTests), "--project", "p", "--replace")
			fails(t, send, "1 test (A) did not take effect", "--overwrite")
			winnow(t, append(send, "--overwrite")...)
			if got := winnow(t, s.with("release", "p", "1", "--budget", "100%")...); strings.Contains(got, "Stuck") {
				t.Errorf("the file did not win:\n%s", got)
			}
			winnow(t, s.with("send", write(t, "next.csv", strings.ReplaceAll(twoTests, "do", "redo")), "--project", "p")...)
		})
	}
}

func (i *instance) upload(query, file string) (int, string) {
	response, err := http.Post(i.url+"/projects/p/upload?"+query, "application/octet-stream", strings.NewReader(file))
	must(i.t, err)
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func TestAnUploadEitherTakesEffectOrFails(t *testing.T) {
	t.Parallel()
	s := newCluster(t).serve()
	s.until("/readyz", 200, "")
	s.send(cloudEvent("test.upserted", fields{"id": "A", "version": 1}))
	if status, body := s.upload("", twoTests); status != http.StatusConflict || !strings.Contains(body, "1 test (A)") {
		t.Errorf("got %d: %s", status, body)
	}
	if status, body := s.upload("overwrite=true", twoTests); status != http.StatusAccepted {
		t.Errorf("overwriting gave %d: %s", status, body)
	}
}

// manyTests is a suite that takes several requests to send.
func manyTests(n int) string {
	var suite strings.Builder
	suite.WriteString("id,title,steps,requirements\n")
	for i := range n {
		fmt.Fprintf(&suite, "T%d,title,step,R\n", i)
	}
	return suite.String()
}

func TestATestThatKafkaWouldRefuseStopsASendBeforeItBegins(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.Create(c.in, 1, "max.message.bytes=930000")
	s := c.serve()
	s.until("/readyz", 200, "")
	file := write(t, "suite.csv", manyTests(2500)+"HUGE,title,"+strings.Repeat("x", 950_000)+",R\n")
	fails(t, s.with("send", file, "--project", "p"), "nothing was sent", "the test HUGE", "900000")
	fails(t, []string{"send", file, "--project", "p", "--brokers", c.broker, "--topic", c.in}, "nothing was sent", "the test HUGE")
	s.until("/v1/status", 200, `"next": 0,
      "lag": 0`)
}

// throughProxy returns the address of a proxy of an instance. It calls before with the number of
// each batch of events, from 1, and refuses that batch if it returns false.
func throughProxy(s *instance, before func(batch int64) bool) string {
	target, err := url.Parse(s.url)
	must(s.t, err)
	forward := httputil.NewSingleHostReverseProxy(target)
	var posts atomic.Int64
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/v1/events" && !before(posts.Add(1)) {
			http.Error(w, "no", http.StatusForbidden)
			return
		}
		forward.ServeHTTP(w, r)
	}))
	s.t.Cleanup(proxy.Close)
	return proxy.URL
}

func TestASendThatFailsHalfwayIsClosed(t *testing.T) {
	t.Parallel()
	s := serve(t, "--database", testbed.Database(t), "--wait-limit", "5s")
	proxy := throughProxy(s, func(batch int64) bool { return batch != 2 })
	fails(t, []string{"send", write(t, "suite.csv", manyTests(2100)), "--project", "p", "--server", proxy}, "the import was closed")
	contains(t, winnow(t, s.with("release", "p", "1", "--strategy", "random", "--format", "json")...), `"total": 1999`, "may be incomplete")
}

func TestASendDuringAnotherLosesNeither(t *testing.T) {
	t.Parallel()
	s := serve(t, "--database", testbed.Database(t))
	s.send(cloudEvent("test.upserted", fields{"id": "OLD"}))
	one := write(t, "one.csv", manyTests(0)+"ONE,title,step,R\n")
	proxy := throughProxy(s, func(batch int64) bool {
		if batch != 2 {
			return true
		}
		winnow(t, s.with("send", one, "--project", "p")...)
		s.send(cloudEvent("release.requested", fields{"release": "1", "budget": "100%", "strategy": "random"}))
		eventually(t, "the job has seen the request", func() bool {
			_, body := s.get("/v1/projects/p/releases/1")
			return !strings.Contains(body, `"waiting_for": ""`)
		})
		return true
	})
	winnow(t, "send", write(t, "suite.csv", manyTests(2100)), "--project", "p", "--replace", "--force", "--server", proxy)
	got := strings.Fields(s.selected("1"))
	if len(got) != 2101 || !slices.Contains(got, "ONE") || slices.Contains(got, "OLD") {
		t.Errorf("the release has %d tests", len(got))
	}
}
