package system

import (
	"strings"
	"testing"
)

func TestApproveAndConfigure(t *testing.T) {
	t.Parallel()
	at := newCluster(t).serve().with
	winnow(t, at("send", sample, "--project", "p")...)

	t.Run("an update keeps the other defaults", func(t *testing.T) {
		winnow(t, at("configure", "p", "--budget", "30%", "--pin-label", "smoke")...)
		contains(t, winnow(t, at("configure", "p", "--update", "--budget", "2 hours")...), `removed {"budget":"30%"}`)
		contains(t, winnow(t, at("configure", "p", "--show")...), "2 hours", "smoke")
	})
	t.Run("a replacement prints what it removed", func(t *testing.T) {
		contains(t, winnow(t, at("configure", "p")...), `removed {"budget":"2 hours","pin_labels":["smoke"]}`)
	})
	t.Run("only a recommendation can be approved", func(t *testing.T) {
		_, _, _ = try(at("release", "p", "bad", "--pin", "Z")...)
		for release, want := range map[string]string{"none": "no such request", "bad": "no recommendation"} {
			if _, stderr, code := try(at("approve", "p", release, "--by", "Lead")...); code != 1 || !strings.Contains(stderr, want) {
				t.Errorf("%s ended with %d: %s", release, code, stderr)
			}
		}
	})
	t.Run("a later answer says that it does not stand", func(t *testing.T) {
		winnow(t, at("release", "p", "1", "--budget", "40")...)
		contains(t, winnow(t, at("approve", "p", "1", "--by", "Lead")...), "Lead approved 1")
		contains(t, winnow(t, at("release", "p", "1", "--budget", "50")...), "is the approved one")
		contains(t, winnow(t, at("verify", "p", "1")...), "the same 40 tests")
	})
}

func TestAProducerCannotGiveATokensName(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	s := c.serve()
	s.until("/readyz", 200, "")
	claim := func() fields { return fields{"release": "1", "by": "Lead", "token_name": "boss"} }
	c.Write(c.record("p", "test.upserted", fields{"id": "A"}), c.record("p", "release.requested", claim()), c.record("p", "release.approved", claim()))
	for _, address := range []string{"/v1/projects/p/releases/1?format=html", "/v1/projects/p/releases", "/projects/p/releases/1"} {
		s.until("/v1/projects/p/releases/1", 200, "approval")
		if page := s.until(address, 200, "Lead"); strings.Contains(page, "boss") {
			t.Errorf("%s shows the name", address)
		}
	}
}

func TestATokensNameComesThroughKafka(t *testing.T) {
	t.Parallel()
	at := newCluster(t).serve("--token", "secret;name=qa").with
	winnow(t, at("send", sample, "--project", "p", "--token", "secret")...)
	contains(t, winnow(t, at("release", "p", "1", "--format", "json", "--token", "secret")...), `"token_name": "qa"`)
}
