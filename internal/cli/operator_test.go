package cli_test

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestCancelAndDeleteProject(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	s := c.Serve()
	s.Until("/readyz", 200, "")
	clitest.Winnow(t, s.With("send", clitest.Sample, "--project", "p")...)
	s.Send(clitest.CloudEvent("import.started", fields{"import": "stuck"}), clitest.CloudEvent("release.requested", fields{"release": "1"}))

	clitest.Fails(t, s.With("cancel", "p", "2"), "no such request")
	clitest.Contains(t, clitest.Winnow(t, s.With("cancel", "p", "1")...), "Cancelled 1 request")
	s.Until("/v1/projects/p/releases/1", 422, `"cancelled"`)
	clitest.Contains(t, clitest.Winnow(t, s.With("cancel", "p", "1")...), "Nothing to cancel")

	if _, stderr, code := clitest.Try(s.With("delete-project", "p")...); code != 2 || !strings.Contains(stderr, "--force") {
		t.Errorf("without --force it ended with %d: %s", code, stderr)
	}
	clitest.Fails(t, s.With("delete-project", "nobody", "--force"), "not found")
	clitest.Contains(t, clitest.Winnow(t, s.With("delete-project", "p", "--force")...), "Deleted p")
	s.Until("/v1/projects", 200, "[]")
	clitest.Winnow(t, s.With("send", clitest.Write(t, "suite.csv", clitest.TwoTests), "--project", "p")...)
	s.Stop()

	rebuilt := c.Serve("--rebuild", "--database", testbed.Database(t))
	rebuilt.Until("/readyz", 200, "")
	rebuilt.Until("/v1/projects/p/draft", 200, `"total": 2,`)
	rebuilt.Until("/v1/projects/p/releases", 200, "[]")
}
