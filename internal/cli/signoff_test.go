package cli_test

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
)

func TestApproveAndConfigure(t *testing.T) {
	t.Parallel()
	at := clitest.NewCluster(t).Serve().With
	clitest.Winnow(t, at("send", clitest.Sample, "--project", "p")...)

	t.Run("an update keeps the other defaults", func(t *testing.T) {
		clitest.Winnow(t, at("configure", "p", "--budget", "30%", "--pin-label", "smoke")...)
		clitest.Contains(t, clitest.Winnow(t, at("configure", "p", "--update", "--budget", "2 hours")...), `removed {"budget":"30%"}`)
		clitest.Contains(t, clitest.Winnow(t, at("configure", "p", "--show")...), "2 hours", "smoke")
	})
	t.Run("a replacement prints what it removed", func(t *testing.T) {
		clitest.Contains(t, clitest.Winnow(t, at("configure", "p")...), `removed {"budget":"2 hours","pin_labels":["smoke"]}`)
	})
	t.Run("only a recommendation can be approved", func(t *testing.T) {
		_, _, _ = clitest.Try(at("release", "p", "bad", "--pin", "Z")...)
		for release, want := range map[string]string{"none": "no such request", "bad": "no recommendation"} {
			if _, stderr, code := clitest.Try(at("approve", "p", release, "--by", "Lead")...); code != 1 || !strings.Contains(stderr, want) {
				t.Errorf("%s ended with %d: %s", release, code, stderr)
			}
		}
	})
	t.Run("a later answer says that it does not stand", func(t *testing.T) {
		clitest.Winnow(t, at("release", "p", "1", "--budget", "40")...)
		clitest.Contains(t, clitest.Winnow(t, at("approve", "p", "1", "--by", "Lead")...), "Lead approved 1")
		clitest.Contains(t, clitest.Winnow(t, at("release", "p", "1", "--budget", "50")...), "is the approved one")
		clitest.Contains(t, clitest.Winnow(t, at("verify", "p", "1")...), "the same 40 tests")
	})
}

func TestAProducerCannotGiveATokensName(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	s := c.Serve()
	s.Until("/readyz", 200, "")
	claim := func() fields { return fields{"release": "1", "by": "Lead", "token_name": "boss"} }
	c.Write(c.Record("p", "test.upserted", fields{"id": "A"}), c.Record("p", "release.requested", claim()), c.Record("p", "release.approved", claim()))
	for _, address := range []string{"/v1/projects/p/releases/1?format=html", "/v1/projects/p/releases", "/projects/p/releases/1"} {
		s.Until("/v1/projects/p/releases/1", 200, "approval")
		if page := s.Until(address, 200, "Lead"); strings.Contains(page, "boss") {
			t.Errorf("%s shows the name", address)
		}
	}
}

func TestATokensNameComesThroughKafka(t *testing.T) {
	t.Parallel()
	at := clitest.NewCluster(t).Serve("--token", "secret;name=qa").With
	clitest.Winnow(t, at("send", clitest.Sample, "--project", "p", "--token", "secret")...)
	clitest.Contains(t, clitest.Winnow(t, at("release", "p", "1", "--format", "json", "--token", "secret")...), `"token_name": "qa"`)
}
