package clitest

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// Whole returns every test of a project with all its fields, or else the answer that keeps them all.
func (i *Instance) Whole(project, format string) string {
	return Winnow(i.T, i.With("release", project, "--preview", "--budget", "100%", "--format", format)...)
}

// Coverage returns how many requirements the project's whole suite covers.
func (i *Instance) Coverage(project string) schema.Coverage {
	return Decode[schema.Recommendation](i.T, i.Whole(project, "json")).Requirements
}

// Upload sends a file as the upload page does, and returns the status and the body.
func (i *Instance) Upload(query, file string) (int, string) {
	response, err := http.Post(i.URL+"/projects/p/upload?"+query, "application/octet-stream", strings.NewReader(file))
	testbed.Must(i.T, err)
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

// Instance is a running command that listens, such as `winnow serve`.
type Instance struct {
	// Cmd is nil if it runs in the test's own process.
	*exec.Cmd
	T   *testing.T
	URL string
	log *os.File
	// interrupt asks it to end. code is its exit code, once ended is closed.
	interrupt func()
	ended     chan struct{}
	code      int
}

// Serve starts a service on a free port, until the test ends.
func Serve(t *testing.T, args ...string) *Instance {
	t.Helper()
	return Start(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...))
}

// Start runs a command that listens, until the test ends.
func Start(t *testing.T, args []string) *Instance {
	t.Helper()
	if Binary != "" {
		return StartCommand(t, Command(args...))
	}
	i := newInstance(t)
	ctx, cancel := context.WithCancel(context.Background())
	i.interrupt = cancel
	return i.follow(func() int { return runInProcess(ctx, args, io.Discard, i.log) })
}

// StartCommand is start for a process that the test has prepared.
func StartCommand(t *testing.T, cmd *exec.Cmd) *Instance {
	t.Helper()
	i := newInstance(t)
	i.Cmd = cmd
	i.Stderr = i.log
	i.interrupt = func() { testbed.Must(t, cmd.Process.Signal(syscall.SIGTERM)) }
	testbed.Must(t, cmd.Start())
	return i.follow(func() int {
		_ = cmd.Wait() // the exit code says it all
		return cmd.ProcessState.ExitCode()
	})
}

func newInstance(t *testing.T) *Instance {
	log, err := os.CreateTemp(t.TempDir(), "log")
	testbed.Must(t, err)
	t.Cleanup(func() { _ = log.Close() })
	return &Instance{T: t, log: log, ended: make(chan struct{})}
}

// follow waits for the exit code in the background, and returns once the instance listens.
func (i *Instance) follow(wait func() int) *Instance {
	t := i.T
	t.Helper()
	go func() {
		i.code = wait()
		close(i.ended)
	}()
	t.Cleanup(func() {
		if i.Kill(); t.Failed() || strings.Contains(i.Logged(), "DATA RACE") {
			t.Errorf("the end of its log:\n%s", i.Logged()[max(0, len(i.Logged())-3000):])
		}
	})
	testbed.Eventually(t, "it listens", func() bool {
		if m := regexp.MustCompile(`listening address=(\S+)`).FindStringSubmatch(i.Logged()); m != nil {
			i.URL = "http://" + m[1]
		} else if i.gone() {
			t.Fatal(i.Logged())
		}
		return i.URL != ""
	})
	return i
}

// Logged returns the log so far.
func (i *Instance) Logged() string {
	log, _ := os.ReadFile(i.log.Name())
	return string(log)
}

func (i *Instance) gone() bool {
	select {
	case <-i.ended:
		return true
	default:
		return false
	}
}

// Kill ends the instance, if it has not ended. A process gets no time to finish its work.
func (i *Instance) Kill() {
	if i.Cmd == nil {
		i.interrupt()
	} else {
		_ = i.Process.Kill() // it may have ended
	}
	<-i.ended
}

// Exit waits for the instance to end, and returns its exit code.
func (i *Instance) Exit() int {
	testbed.Eventually(i.T, "it ends", i.gone)
	return i.code
}

// Stop ends the instance as an operator does, and checks that it ends well.
func (i *Instance) Stop() {
	i.interrupt()
	if i.Exit() != 0 {
		i.T.Errorf("SIGTERM ended it with %d", i.Exit())
	}
}

// Get returns the status and the body of a route. The status is 0 if there is no answer.
func (i *Instance) Get(path string) (int, string) {
	response, err := (&http.Client{Timeout: time.Minute}).Get(i.URL + path)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

// Until waits for a route to answer with a status and some text.
func (i *Instance) Until(path string, status int, text string) (body string) {
	i.T.Helper()
	testbed.Eventually(i.T, fmt.Sprint(path, " gives ", status, " with ", text), func() bool {
		if i.gone() {
			i.T.Fatal("the service ended")
		}
		var got int
		got, body = i.Get(path)
		return got == status && strings.Contains(body, text)
	})
	return body
}

// Selected waits for a release, and returns its tests in order of id.
func (i *Instance) Selected(release string) string {
	return strings.Join(slices.Sorted(strings.FieldsSeq(i.Until("/v1/projects/p/releases/"+release+"?format=ids", 200, ""))), " ")
}

func (i *Instance) post(batch string) {
	response, err := http.Post(i.URL+"/v1/events", "application/cloudevents-batch+json", strings.NewReader(batch))
	testbed.Must(i.T, err)
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusAccepted {
		i.T.Fatalf("%s: %s", response.Status, body)
	}
}

// With adds the instance's address to a command line.
func (i *Instance) With(args ...string) []string { return append(args, "--server", i.URL) }

// Send posts events as one batch.
func (i *Instance) Send(events ...Fields) { i.post(string(Marshal(events))) }

// PostFile posts the events of a file that has one on each line.
func (i *Instance) PostFile(path string) {
	lines, err := os.ReadFile(path)
	testbed.Must(i.T, err)
	i.post("[" + strings.ReplaceAll(strings.TrimSpace(string(lines)), "\n", ",") + "]")
}

// ManyTests is a suite that takes several requests to send.
func ManyTests(n int) string {
	var suite strings.Builder
	suite.WriteString("id,title,steps,requirements\n")
	for i := range n {
		fmt.Fprintf(&suite, "T%d,title,step,R\n", i)
	}
	return suite.String()
}

// ThroughProxy returns the address of a proxy of an instance. It calls before with the number of
// each batch of events, from 1, and refuses that batch if it returns false.
func ThroughProxy(s *Instance, before func(batch int64) bool) string {
	target, err := url.Parse(s.URL)
	testbed.Must(s.T, err)
	forward := httputil.NewSingleHostReverseProxy(target)
	var posts atomic.Int64
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/v1/events" && !before(posts.Add(1)) {
			http.Error(w, "no", http.StatusForbidden)
			return
		}
		forward.ServeHTTP(w, r)
	}))
	s.T.Cleanup(proxy.Close)
	return proxy.URL
}
