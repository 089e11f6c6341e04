package cli_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

const secret = "swordfish"

// inRepositoryWithADiff adds a commit to inRepository that only its diff shows to be to the lamp.
func inRepositoryWithADiff(t *testing.T) {
	inRepository(t)
	testbed.Must(t, os.WriteFile("main.c", []byte("dimLamp(knob, \""+secret+"\");\n"), 0o600))
	for _, args := range [][]string{{"add", "main.c"}, {"-c", "user.name=Test", "-c", "user.email=test@example.test", "commit", "--message", "wip"}} {
		testbed.Must(t, exec.Command("git", args...).Run())
	}
}

func TestADiffCountsAndItsSecretsStayInTheCheckout(t *testing.T) {
	tests := clitest.Write(t, "car.csv", car)
	inRepositoryWithADiff(t)
	s := clitest.Serve(t, "--database", testbed.Database(t))
	var mu sync.Mutex
	var sent bytes.Buffer
	target, _ := url.Parse(s.URL)
	proxy := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		if r.Out.Body == nil {
			return
		}
		body, _ := io.ReadAll(r.Out.Body)
		r.Out.Body = io.NopCloser(bytes.NewReader(body))
		mu.Lock()
		defer mu.Unlock()
		sent.Write(body)
	}})
	defer proxy.Close()
	last := []string{"--git", "HEAD~1..HEAD"}
	toService := append([]string{"--server", proxy.URL}, last...)

	clitest.Winnow(t, append([]string{"send", tests, "--project", "p"}, toService...)...)
	isAnswer(t, "lamp", s.With("release", "p", "--preview")...)
	isAnswer(t, "lamp", append([]string{"release", "p", "1"}, toService...)...)
	isAnswer(t, "lamp", append([]string{"minimize", tests}, last...)...)
	if got := clitest.Winnow(t, slices.Concat([]string{"minimize", tests, "--no-diffs"}, last, oneTest)...); strings.Contains(got, "lamp") {
		t.Errorf("with no diffs it chose %s", got)
	}
	mu.Lock()
	defer mu.Unlock()
	if got := sent.String(); strings.Contains(got, secret) || strings.Count(got, `+dim lamp knob \" _ \"`) != 2 {
		t.Errorf("the service got %s", got)
	}
}

func TestNoDiffIsSentWhereTheWordsCannotBeAskedFor(t *testing.T) {
	inRepositoryWithADiff(t)
	var mu sync.Mutex
	var sent bytes.Buffer
	wordless := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		_, _ = sent.ReadFrom(r.Body)
		http.NotFound(w, r)
	}))
	defer wordless.Close()
	_, said, _ := clitest.Try("release", "p", "--preview", "--git", "HEAD~1..HEAD", "--server", wordless.URL)
	mu.Lock()
	defer mu.Unlock()
	if got := sent.String(); !strings.Contains(said, "diffs are left out") || !strings.Contains(got, "wip") || strings.Contains(got, "diff") {
		t.Errorf("it said %s, and sent %s", said, got)
	}
}

func TestAProducersOwnDiffCountsAndIsNeverQuoted(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t))
	tests := clitest.Write(t, "car.csv", car)
	changes := clitest.Write(t, "changes.jsonl", `{"text": "wip", "diff": "+dimLamp(`+secret+`)"}`)
	clitest.Winnow(t, s.With("send", tests, "--project", "p")...)
	isAnswer(t, "lamp", s.With("release", "p", "1", "--changes", changes)...)
	for _, path := range []string{"/projects/p/releases/1", "/v1/projects/p/releases/1?explain=true", "/v1/projects/p/releases/1?format=html"} {
		if status, body := s.Get(path); status != http.StatusOK || strings.Contains(body, secret) {
			t.Errorf("%s gives %d: %s", path, status, body)
		}
	}
	clitest.Contains(t, clitest.Winnow(t, s.With("verify", "p", "1")...), "same")
}
