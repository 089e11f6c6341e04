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

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

var cert, key = filepath.Join(testbed.ServicesDir(), "cert.pem"), filepath.Join(testbed.ServicesDir(), "key.pem")

// listener is the broker's address with the port raised: by 2 for mutual TLS, by 3 for SASL over TLS.
func listener(c *clitest.Cluster, step int) string {
	host, port, _ := net.SplitHostPort(c.Broker)
	n, _ := strconv.Atoi(port)
	return net.JoinHostPort(host, strconv.Itoa(n+step))
}

func TestTLSAndSASL(t *testing.T) {
	secure := func(c *clitest.Cluster, step int, flags ...string) *clitest.Instance {
		c.Broker = listener(c, step)
		return c.Serve(append(flags, "--kafka-ca", cert)...)
	}
	sasl := func(mechanism, password string) []string {
		return []string{"--kafka-sasl", mechanism, "--kafka-user", "winnow", "--kafka-password", password}
	}
	for name, flags := range map[string][]string{
		"mutual": {"--kafka-cert", cert, "--kafka-key", key},
		"plain":  sasl("plain", "throwaway"), "scram-256": sasl("scram-sha-256", "throwaway"), "scram-512": sasl("scram-sha-512", "throwaway"),
	} {
		t.Run(name, func(t *testing.T) {
			s := secure(clitest.NewCluster(t), map[bool]int{true: 2, false: 3}[name == "mutual"], flags...)
			s.Until("/readyz", 200, "")
			clitest.Winnow(t, "send", clitest.Sample, "--project", "p", "--server", s.URL)
			clitest.Contains(t, clitest.Winnow(t, "release", "p", "1", "--server", s.URL), "Run 69 of 138")
		})
	}
	s := secure(clitest.NewCluster(t), 3, sasl("plain", "wr0ng")...)
	if s.Exit() != 1 || !strings.Contains(s.Logged(), "Authentication") || strings.Contains(s.Logged(), "wr0ng") {
		t.Errorf("a wrong password: %s", s.Logged())
	}
}

func TestHTTPS(t *testing.T) {
	s, trusted := clitest.Serve(t, "--database", testbed.Database(t), "--tls-cert", cert, "--tls-key", key), x509.NewCertPool()
	pem, err := os.ReadFile(cert)
	testbed.Must(t, err)
	trusted.AppendCertsFromPEM(pem)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}}}
	response, err := client.Get(strings.Replace(s.URL, "http", "https", 1) + "/readyz")
	testbed.Must(t, err)
	defer response.Body.Close()
	if plain, _ := s.Get("/readyz"); response.StatusCode != http.StatusOK || plain == http.StatusOK {
		t.Errorf("HTTPS gave %d, and HTTP %d", response.StatusCode, plain)
	}
}

func TestACompactedTopicIsReadButNeverWritten(t *testing.T) {
	c := clitest.NewCluster(t)
	c.Create(c.In, 1, "cleanup.policy=compact", "segment.ms=100", "min.cleanable.dirty.ratio=0.01")
	clitest.Produce(t, c.Client, c.Upsert("A"), c.Upsert("B"), c.Upsert("B"), c.Upsert("A"))
	clitest.Produce(t, c.Client, c.Upsert("C"), c.Upsert("A"), c.Upsert("B"))
	testbed.Eventually(t, "the first records are compacted away", func() bool {
		time.Sleep(200 * time.Millisecond) // so that the next record rolls the segment
		clitest.Produce(t, c.Client, c.Upsert("B"))
		return c.NewClient(kgo.ConsumeTopics(c.In)).PollRecords(t.Context(), 1).Records()[0].Offset > 0
	})
	clitest.Produce(t, c.Client, c.Release("1", "100%"))
	s := c.Serve()
	if got := s.Selected("1"); got != "A B C" {
		t.Errorf("got %s", got)
	}
	if _, stderr, code := clitest.Try("send", clitest.Sample, "--project", "p", "--brokers", c.Broker, "--topic", c.In); code != 1 || !strings.Contains(stderr, "compacted") {
		t.Errorf("sending ended with %d: %s", code, stderr)
	}
}

func TestAnotherInstanceTakesOver(t *testing.T) {
	c := clitest.NewCluster(t)
	c.Create(c.In, 6)
	first := c.Serve()
	clitest.Winnow(t, "send", clitest.Sample, "--project", "p", "--brokers", c.Broker, "--topic", c.In)
	first.Until("/v1/projects/p/draft", 200, "")
	// Training keeps the release open while its instance dies.
	clitest.Produce(t, c.Client, c.Record("p", "release.requested", fields{"release": "open", "embedder": "word2vec", "options": fields{"epochs": 500}}))
	testbed.Eventually(t, "the first instance trains", func() bool { return strings.Contains(children(first), "word2vec") })
	first.Kill()
	killed, second := time.Now(), c.Serve()
	for i := range 20 {
		clitest.Produce(t, c.Client, c.Upsert(fmt.Sprint("after", i)))
	}
	clitest.Contains(t, second.Until("/v1/projects/p/releases/open", 200, ""), `"total": 138`)
	second.Until("/v1/projects/p", 200, `"tests": 158`)
	t.Logf("the release and all partitions were taken over %s after SIGKILL", time.Since(killed).Round(100*time.Millisecond))
}

// children lists an instance's child processes, a line of id and command for each.
func children(i *clitest.Instance) string {
	out, _ := exec.Command("pgrep", "-a", "-P", strconv.Itoa(i.Process.Pid)).Output() // it fails if there are none
	return string(out)
}

func TestReadinessFollowsOutages(t *testing.T) {
	s := clitest.NewCluster(t).Serve()
	for service, want := range map[string]string{"postgres": "database", "kafka": "broker"} {
		s.Until("/readyz", 200, "")
		testbed.Services(t, "down", service)
		t.Cleanup(func() { testbed.Services(t, "up", service) })
		s.Until("/readyz", 503, want)
		s.Until("/healthz", 200, "")
		testbed.Services(t, "up", service)
	}
	s.Until("/readyz", 200, "")
}

func TestABackupIsRestoredAndCatchesUp(t *testing.T) {
	c, copied := clitest.NewCluster(t), testbed.Database(t)
	s := c.Serve()
	clitest.Winnow(t, "send", clitest.Sample, "--project", "p", "--brokers", c.Broker, "--topic", c.In)
	clitest.Winnow(t, "release", "p", "before", "--server", s.URL)
	dump := filepath.Join(t.TempDir(), "dump")
	testbed.Must(t, exec.Command("pg_dump", "--format=custom", "--file", dump, c.Database).Run())
	clitest.Produce(t, c.Client, c.Record("p", "test.deleted", fields{"id": "TC-001"}), c.Release("after", "50%"))
	want := s.Selected("after")
	s.Stop()

	testbed.Must(t, exec.Command("pg_restore", "--dbname", copied, dump).Run())
	s = c.Serve("--database", copied)
	if clitest.Winnow(t, "verify", "p", "before", "--server", s.URL); s.Selected("after") != want {
		t.Error("the release after the backup differs")
	}
}
