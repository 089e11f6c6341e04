//go:build real

package system

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/testbed"
)

var cert, key = filepath.Join(testbed.ServicesDir(), "cert.pem"), filepath.Join(testbed.ServicesDir(), "key.pem")

// listener is the broker's address with the port raised: by 2 for mutual TLS, by 3 for SASL over TLS.
func (c *cluster) listener(step int) string {
	host, port, _ := net.SplitHostPort(c.broker)
	n, _ := strconv.Atoi(port)
	return net.JoinHostPort(host, strconv.Itoa(n+step))
}

func TestTLSAndSASL(t *testing.T) {
	secure := func(c *cluster, step int, flags ...string) *instance {
		c.broker = c.listener(step)
		return c.serve(append(flags, "--kafka-ca", cert)...)
	}
	sasl := func(mechanism, password string) []string {
		return []string{"--kafka-sasl", mechanism, "--kafka-user", "winnow", "--kafka-password", password}
	}
	for name, flags := range map[string][]string{
		"mutual": {"--kafka-cert", cert, "--kafka-key", key},
		"plain":  sasl("plain", "throwaway"), "scram-256": sasl("scram-sha-256", "throwaway"), "scram-512": sasl("scram-sha-512", "throwaway"),
	} {
		t.Run(name, func(t *testing.T) {
			s := secure(newCluster(t), map[bool]int{true: 2, false: 3}[name == "mutual"], flags...)
			s.until("/readyz", 200, "")
			winnow(t, "send", sample, "--project", "p", "--server", s.url)
			contains(t, winnow(t, "release", "p", "1", "--server", s.url), "Run 69 of 138")
		})
	}
	s := secure(newCluster(t), 3, sasl("plain", "wr0ng")...)
	if s.exit() != 1 || !strings.Contains(s.logged(), "Authentication") || strings.Contains(s.logged(), "wr0ng") {
		t.Errorf("a wrong password: %s", s.logged())
	}
}

func TestHTTPS(t *testing.T) {
	s, trusted := serve(t, "--database", testbed.Database(t), "--tls-cert", cert, "--tls-key", key), x509.NewCertPool()
	pem, err := os.ReadFile(cert)
	must(t, err)
	trusted.AppendCertsFromPEM(pem)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}}}
	response, err := client.Get(strings.Replace(s.url, "http", "https", 1) + "/readyz")
	must(t, err)
	defer response.Body.Close()
	if plain, _ := s.get("/readyz"); response.StatusCode != http.StatusOK || plain == http.StatusOK {
		t.Errorf("HTTPS gave %d, and HTTP %d", response.StatusCode, plain)
	}
}

func TestACompactedTopicIsReadButNeverWritten(t *testing.T) {
	c := newCluster(t)
	c.Create(c.in, 1, "cleanup.policy=compact", "segment.ms=100", "min.cleanable.dirty.ratio=0.01")
	produce(t, c.Client, c.upsert("A"), c.upsert("B"), c.upsert("B"), c.upsert("A"))
	produce(t, c.Client, c.upsert("C"), c.upsert("A"), c.upsert("B"))
	eventually(t, "the first records are compacted away", func() bool {
		time.Sleep(200 * time.Millisecond) // so that the next record rolls the segment
		produce(t, c.Client, c.upsert("B"))
		return c.client(kgo.ConsumeTopics(c.in)).PollRecords(t.Context(), 1).Records()[0].Offset > 0
	})
	produce(t, c.Client, c.release("1", "100%"))
	s := c.serve()
	if got := s.selected("1"); got != "A B C" {
		t.Errorf("got %s", got)
	}
	if _, stderr, code := try("send", sample, "--project", "p", "--brokers", c.broker, "--topic", c.in); code != 1 || !strings.Contains(stderr, "compacted") {
		t.Errorf("sending ended with %d: %s", code, stderr)
	}
}

func TestAnotherInstanceTakesOver(t *testing.T) {
	c := newCluster(t)
	c.Create(c.in, 6)
	first := c.serve()
	winnow(t, "send", sample, "--project", "p", "--brokers", c.broker, "--topic", c.in)
	first.until("/v1/projects/p/draft", 200, "")
	// Training keeps the release open while its instance dies.
	produce(t, c.Client, c.record("p", "release.requested", fields{"release": "open", "embedder": "word2vec", "options": fields{"epochs": 500}}))
	eventually(t, "the first instance trains", func() bool { return strings.Contains(children(first), "word2vec") })
	first.kill()
	killed, second := time.Now(), c.serve()
	for i := range 20 {
		produce(t, c.Client, c.upsert(fmt.Sprint("after", i)))
	}
	contains(t, second.until("/v1/projects/p/releases/open", 200, ""), `"total": 138`)
	second.until("/v1/projects/p", 200, `"tests": 158`)
	t.Logf("the release and all partitions were taken over %s after SIGKILL", time.Since(killed).Round(100*time.Millisecond))
}

// children lists an instance's child processes, a line of id and command for each.
func children(i *instance) string {
	out, _ := exec.Command("pgrep", "-a", "-P", strconv.Itoa(i.Process.Pid)).Output() // it fails if there are none
	return string(out)
}

func TestReadinessFollowsOutages(t *testing.T) {
	s := newCluster(t).serve()
	for service, want := range map[string]string{"postgres": "database", "kafka": "broker"} {
		s.until("/readyz", 200, "")
		testbed.Services(t, "down", service)
		t.Cleanup(func() { testbed.Services(t, "up", service) })
		s.until("/readyz", 503, want)
		s.until("/healthz", 200, "")
		testbed.Services(t, "up", service)
	}
	s.until("/readyz", 200, "")
}

func TestABackupIsRestoredAndCatchesUp(t *testing.T) {
	c, copied := newCluster(t), testbed.Database(t)
	s := c.serve()
	winnow(t, "send", sample, "--project", "p", "--brokers", c.broker, "--topic", c.in)
	winnow(t, "release", "p", "before", "--server", s.url)
	dump := filepath.Join(t.TempDir(), "dump")
	must(t, exec.Command("pg_dump", "--format=custom", "--file", dump, c.database).Run())
	produce(t, c.Client, c.record("p", "test.deleted", fields{"id": "TC-001"}), c.release("after", "50%"))
	want := s.selected("after")
	s.stop()

	must(t, exec.Command("pg_restore", "--dbname", copied, dump).Run())
	s = c.serve("--database", copied)
	if winnow(t, "verify", "p", "before", "--server", s.url); s.selected("after") != want {
		t.Error("the release after the backup differs")
	}
}
