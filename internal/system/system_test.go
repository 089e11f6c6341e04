// Package system tests the winnow binary from outside, through its command line,
// HTTP and an independent Kafka client. See testbed for what it runs on.
package system

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/testbed"
)

var (
	binary     string
	must       = testbed.Must
	eventually = testbed.Eventually
	sample     = filepath.Join(testbed.Root(), "examples", "diagnostics.csv")
	buildFlags []string
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "winnow-system-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "winnow")
	if out, err := exec.Command("go", slices.Concat([]string{"build", "-o", binary}, buildFlags, []string{"../../cmd/winnow"})...).CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

func command(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "WINNOW_") }),
		"GORACE=atexit_sleep_ms=0", "WINNOW_PLUGIN_ENV=GORACE")
	return cmd
}

// try runs the binary to its end.
func try(args ...string) (stdout, stderr string, code int) {
	var out, errs bytes.Buffer
	cmd := command(args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	_ = cmd.Run()
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

func winnow(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, code := try(args...)
	if code != 0 {
		t.Fatalf("winnow %q ended with %d: %s", args, code, stderr)
	}
	return stdout
}

func contains(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, w := range want {
		if !strings.Contains(got, w) {
			t.Errorf("want %q in: %.3000s", w, got)
		}
	}
}

// instance is a running `winnow serve`.
type instance struct {
	*exec.Cmd
	t        *testing.T
	url, log string
	ended    chan struct{}
}

func serve(t *testing.T, args ...string) *instance {
	t.Helper()
	return start(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...))
}

// start runs a command that listens, until the test ends.
func start(t *testing.T, args []string) *instance {
	t.Helper()
	return startCommand(t, command(args...))
}

func startCommand(t *testing.T, cmd *exec.Cmd) *instance {
	t.Helper()
	i := &instance{Cmd: cmd, t: t, ended: make(chan struct{})}
	log, err := os.CreateTemp(t.TempDir(), "log")
	must(t, err)
	defer log.Close()
	i.Stderr, i.log = log, log.Name()
	must(t, i.Start())
	go func() {
		_ = i.Wait()
		close(i.ended)
	}()
	t.Cleanup(func() {
		if i.kill(); t.Failed() || strings.Contains(i.logged(), "DATA RACE") {
			t.Errorf("the end of its log:\n%s", i.logged()[max(0, len(i.logged())-3000):])
		}
	})
	eventually(t, "it listens", func() bool {
		if m := regexp.MustCompile(`listening address=(\S+)`).FindStringSubmatch(i.logged()); m != nil {
			i.url = "http://" + m[1]
		} else if i.gone() {
			t.Fatal(i.logged())
		}
		return i.url != ""
	})
	return i
}

func (i *instance) logged() string {
	log, _ := os.ReadFile(i.log)
	return string(log)
}

func (i *instance) gone() bool {
	select {
	case <-i.ended:
		return true
	default:
		return false
	}
}

func (i *instance) kill() {
	_ = i.Process.Kill() // it may have ended
	<-i.ended
}

// exit waits for the instance to end, and returns its exit code.
func (i *instance) exit() int {
	eventually(i.t, "it ends", i.gone)
	return i.ProcessState.ExitCode()
}

func (i *instance) stop() {
	if must(i.t, i.Process.Signal(syscall.SIGTERM)); i.exit() != 0 {
		i.t.Errorf("SIGTERM ended it with %d", i.exit())
	}
}

func (i *instance) get(path string) (int, string) {
	response, err := (&http.Client{Timeout: time.Minute}).Get(i.url + path)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

// until waits for a route to answer with a status and some text.
func (i *instance) until(path string, status int, text string) (body string) {
	i.t.Helper()
	eventually(i.t, fmt.Sprint(path, " gives ", status, " with ", text), func() bool {
		if i.gone() {
			i.t.Fatal("the service ended")
		}
		var got int
		got, body = i.get(path)
		return got == status && strings.Contains(body, text)
	})
	return body
}

// cluster is a broker, a database, and topics that no other test uses.
type cluster struct {
	*testbed.Kafka
	t                      *testing.T
	broker, database, name string
	in, out, dead          string
}

func newCluster(t *testing.T) *cluster {
	name := testbed.Name()
	c := &cluster{t: t, broker: testbed.Broker(t), database: testbed.Database(t), name: name, in: name + ".in", out: name + ".out", dead: name + ".dead"}
	c.Kafka = testbed.NewKafka(t, c.broker)
	return c
}

func (c *cluster) client(options ...kgo.Opt) *kgo.Client {
	return testbed.NewKafka(c.t, c.broker, options...).Client
}

func (c *cluster) serve(args ...string) *instance {
	return serve(c.t, append([]string{
		"--brokers", c.broker, "--database", c.database, "--group", c.name, "--topic", c.in, "--out-topic", c.out, "--dead-letter-topic", c.dead,
	}, args...)...)
}

type fields = map[string]any

func marshal(value any) []byte {
	data, _ := json.Marshal(value)
	return data
}

// record is an event in structured mode, of the project p unless its data names one.
func (c *cluster) record(key, eventType string, data fields) *kgo.Record {
	return &kgo.Record{Topic: c.in, Key: []byte(key), Value: marshal(cloudEvent(eventType, data))}
}

func (c *cluster) upsert(id string) *kgo.Record {
	return c.record(id, "test.upserted", fields{"id": id, "title": "check " + id})
}

func (c *cluster) release(name, budget string) *kgo.Record {
	return c.record("p", "release.requested", fields{"release": name, "budget": budget})
}

func produce(t *testing.T, client *kgo.Client, records ...*kgo.Record) {
	t.Helper()
	must(t, client.ProduceSync(t.Context(), records...).FirstErr())
}

// published is an event that the service produced.
type published struct {
	ID, Type string
	Time     time.Time
	Data     struct {
		Project, Release, Code, Cause string
		Selected                      []string
		Total, Part, Parts, Offset    int
		Requirements                  struct{ Covered int }
	}
	size int
}

// watch follows a topic, and returns a function that gives the events so far with a type's prefix.
func (c *cluster) watch(topic string) func(prefix string) []published {
	var mu sync.Mutex
	var events []published
	client := c.client(kgo.ConsumeTopics(topic), kgo.FetchMaxWait(200*time.Millisecond))
	go func() {
		for fetches := client.PollFetches(context.Background()); !fetches.IsClientClosed(); fetches = client.PollFetches(context.Background()) {
			mu.Lock()
			for _, r := range fetches.Records() {
				e := published{size: len(r.Value)}
				_ = json.Unmarshal(r.Value, &e) // a draft's summary has other types of field
				events = append(events, e)
			}
			mu.Unlock()
		}
	}()
	return func(prefix string) []published {
		mu.Lock()
		defer mu.Unlock()
		return slices.DeleteFunc(slices.Clone(events), func(e published) bool { return !strings.HasPrefix(e.Type, "winnow."+prefix) })
	}
}

// selected waits for a release, and returns its tests in order of id.
func (i *instance) selected(release string) string {
	return strings.Join(slices.Sorted(strings.FieldsSeq(i.until("/v1/projects/p/releases/"+release+"?format=ids", 200, ""))), " ")
}

func (i *instance) post(batch string) {
	response, err := http.Post(i.url+"/v1/events", "application/cloudevents-batch+json", strings.NewReader(batch))
	must(i.t, err)
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusAccepted {
		i.t.Fatalf("%s: %s", response.Status, body)
	}
}

// with adds the instance's address to a command line.
func (i *instance) with(args ...string) []string { return append(args, "--server", i.url) }

// fails runs the binary, and checks that it ends with 1 and says why.
func fails(t *testing.T, args []string, want ...string) {
	t.Helper()
	_, stderr, code := try(args...)
	if code != 1 {
		t.Errorf("winnow %q ended with %d: %s", args, code, stderr)
	}
	contains(t, stderr, want...)
}

// cloudEvent is an event of the project p unless its data names one, with more attributes in pairs.
func cloudEvent(eventType string, data fields, more ...string) fields {
	if data["project"] == nil {
		data["project"] = "p"
	}
	e := fields{"specversion": "1.0", "id": testbed.Name(), "source": "test", "type": "winnow." + eventType, "data": data}
	for n := 0; n < len(more); n += 2 {
		e[more[n]] = more[n+1]
	}
	return e
}

func (i *instance) send(events ...fields) { i.post(string(marshal(events))) }

func (i *instance) postFile(path string) {
	lines, err := os.ReadFile(path)
	must(i.t, err)
	i.post("[" + strings.ReplaceAll(strings.TrimSpace(string(lines)), "\n", ",") + "]")
}
