package cli_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestASendEitherTakesEffectOrFails(t *testing.T) {
	t.Parallel()
	for name, newer := range map[string]fields{
		"after a version":      clitest.CloudEvent("test.upserted", fields{"id": "A", "title": "Stuck", "version": 1}),
		"after a date in 2062": clitest.CloudEvent("test.upserted", fields{"id": "A", "title": "Stuck"}, "time", "2062-01-01T00:00:00Z"),
	} {
		t.Run(name, func(t *testing.T) {
			s := clitest.Serve(t, "--database", testbed.Database(t))
			s.Send(newer)
			send := s.With("send", clitest.Write(t, "suite.csv", clitest.TwoTests), "--project", "p", "--replace")
			clitest.Fails(t, send, "1 test (A) did not take effect", "--overwrite")
			clitest.Winnow(t, append(send, "--overwrite")...)
			if got := clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%")...); strings.Contains(got, "Stuck") {
				t.Errorf("the file did not win:\n%s", got)
			}
			clitest.Winnow(t, s.With("send", clitest.Write(t, "next.csv", strings.ReplaceAll(clitest.TwoTests, "do", "redo")), "--project", "p")...)
		})
	}
}

func TestAnUploadEitherTakesEffectOrFails(t *testing.T) {
	t.Parallel()
	s := clitest.NewCluster(t).Serve()
	s.Until("/readyz", 200, "")
	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "A", "version": 1}))
	if status, body := s.Upload("", clitest.TwoTests); status != http.StatusConflict || !strings.Contains(body, "1 test (A)") {
		t.Errorf("got %d: %s", status, body)
	}
	if status, body := s.Upload("overwrite=true", clitest.TwoTests); status != http.StatusAccepted {
		t.Errorf("overwriting gave %d: %s", status, body)
	}
}

func TestATestThatKafkaWouldRefuseStopsASendBeforeItBegins(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	c.Create(c.In, 1, "max.message.bytes=930000")
	s := c.Serve()
	s.Until("/readyz", 200, "")
	file := clitest.Write(t, "suite.csv", clitest.ManyTests(2500)+"HUGE,title,"+strings.Repeat("x", 950_000)+",R\n")
	clitest.Fails(t, s.With("send", file, "--project", "p"), "nothing was sent", "the test HUGE", "900000")
	clitest.Fails(t, []string{"send", file, "--project", "p", "--brokers", c.Broker, "--topic", c.In}, "nothing was sent", "the test HUGE")
	s.Until("/v1/status", 200, `"next": 0,
      "lag": 0`)
}

func TestASendThatFailsHalfwayIsClosed(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t), "--wait-limit", "5s")
	proxy := clitest.ThroughProxy(s, func(batch int64) bool { return batch != 2 })
	clitest.Fails(t, []string{"send", clitest.Write(t, "suite.csv", clitest.ManyTests(2100)), "--project", "p", "--server", proxy}, "the import was closed")
	clitest.Contains(t, clitest.Winnow(t, s.With("release", "p", "1", "--strategy", "random", "--format", "json")...), `"total": 1999`, "may be incomplete")
}

func TestASendDuringAnotherLosesNeither(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t))
	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "OLD"}))
	one := clitest.Write(t, "one.csv", clitest.ManyTests(0)+"ONE,title,step,R\n")
	proxy := clitest.ThroughProxy(s, func(batch int64) bool {
		if batch != 2 {
			return true
		}
		clitest.Winnow(t, s.With("send", one, "--project", "p")...)
		s.Send(clitest.CloudEvent("release.requested", fields{"release": "1", "budget": "100%", "strategy": "random"}))
		testbed.Eventually(t, "the job has seen the request", func() bool {
			_, body := s.Get("/v1/projects/p/releases/1")
			return !strings.Contains(body, `"waiting_for": ""`)
		})
		return true
	})
	clitest.Winnow(t, "send", clitest.Write(t, "suite.csv", clitest.ManyTests(2100)), "--project", "p", "--replace", "--force", "--server", proxy)
	got := strings.Fields(s.Selected("1"))
	if len(got) != 2101 || !slices.Contains(got, "ONE") || slices.Contains(got, "OLD") {
		t.Errorf("the release has %d tests", len(got))
	}
}
