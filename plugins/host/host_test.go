package host_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Fatalf("got %v, want an error with %q", err, part)
	}
}

func wantUsage(t *testing.T, err error, part string) {
	t.Helper()
	if wantError(t, err, part); !errors.As(err, new(*host.UsageError)) {
		t.Errorf("%v would be tried again", err)
	}
}

// commandOf is the shell's command that serves one of the fakes.
func commandOf(name string) string {
	return "'" + strings.Join(plugintest.Config(host.Config{}).Builtin[name], "' '") + "'"
}

// script writes a plugin's program into a folder of its own.
func script(t *testing.T, name, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "winnow-embedder-"+name)
	must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o700))
	return path
}

func embed(ctx context.Context, h *host.Host, name string, inputs ...string) ([]plugins.Vector, error) {
	m, err := h.Open(ctx, name, plugins.Config{})
	if err != nil {
		return nil, err
	}
	defer m.Close()
	return m.Embed(ctx, inputs, nil)
}

func TestAPluginSeesOnlyWhatItIsGranted(t *testing.T) {
	seen := map[string]bool{"FOR_ALL": true, "FOR_IT": true, "WILD_ONE": true, "FOR_ANOTHER": false, "FOR_ALL_NOT": false, "WINNOW_DATABASE": false}
	for name := range seen {
		t.Setenv(name, "value")
	}
	h := plugintest.Host(t, host.Config{Env: []string{"FOR_ALL", "obedient:FOR_IT", "obedient:WILD_*", "sound:FOR_ANOTHER", "sound:*"}})
	_, err := embed(t.Context(), h, "obedient", "environment")
	wantError(t, err, "PATH=")
	for name, want := range seen {
		if strings.Contains(err.Error(), name+"=") != want {
			t.Errorf("%s seen: %v", name, !want)
		}
	}
}

func TestSecretsAreHiddenInErrorsAndLogs(t *testing.T) {
	t.Setenv("V_KEY", "dummy")
	t.Setenv("V_TOKEN", "dummy-hush")
	t.Setenv("V_PASSWORD", "hush-one\nhush-two\n")
	logged, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer logged.Close()
	log := slog.New(slog.NewTextHandler(logged, &slog.HandlerOptions{Level: slog.LevelDebug}))
	h := plugintest.Host(t, host.Config{Env: []string{"V_*"}, Log: log})
	for _, order := range []string{"environment", "panic $V_KEY $V_TOKEN $V_PASSWORD"} {
		_, err := embed(t.Context(), h, "obedient", order)
		wantError(t, err, "[hidden]")
		lines, _ := os.ReadFile(logged.Name())
		if all := err.Error() + string(lines); strings.Contains(all, "dummy") || strings.Contains(all, "hush") {
			t.Errorf("a secret shows in %s", all)
		}
	}
}

func TestAPinnedProgramRunsOnlyUnchanged(t *testing.T) {
	path := script(t, "sound", "exec "+commandOf("sound"))
	program, err := os.ReadFile(path)
	must(t, err)
	describe := func(sum string) error {
		h := host.New(host.Config{Dirs: []string{filepath.Dir(path)}, Checksums: map[string]string{"sound": sum}, Env: []string{"GORACE"}})
		h.Close() // it keeps no process, and so checks the sum at each of these starts
		_, first := h.Describe(t.Context(), "sound")
		_, second := h.Describe(t.Context(), "sound")
		return errors.Join(first, second)
	}
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	sum := fmt.Sprintf("%x", sha256.Sum256(program))
	must(t, describe(sum))
	wantUsage(t, describe(sum[2:]), "not a SHA-256")

	must(t, os.WriteFile(path, []byte("#!/bin/sh\ntouch \"$0.ran\"\n"), 0o700))
	wantUsage(t, describe(sum), "does not have the pinned SHA-256")
	if _, err := os.Stat(path + ".ran"); err == nil {
		t.Error("the changed program ran")
	}
}

func TestAPinForNoEmbedderIsWarnedOf(t *testing.T) {
	var logged strings.Builder
	plugintest.Host(t, host.Config{Checksums: map[string]string{"sound": "", "snoud": ""}, Log: slog.New(slog.NewTextHandler(&logged, nil))})
	if got := logged.String(); !strings.Contains(got, "embedder=snoud") || strings.Contains(got, "embedder=sound") {
		t.Error(got)
	}
}

func TestOptions(t *testing.T) {
	type options = map[string]string
	e := plugins.Embedder{Name: "mine", Options: []plugins.Option{{Name: "url"}, {Name: "dim", Default: "8", PerRequest: true}}}
	for _, c := range []struct {
		name                      string
		operator, requested, want options
		refusal                   string
	}{
		{name: "defaults", want: options{"url": "", "dim": "8"}},
		{name: "the operator's", operator: options{"mine.url": "u", "dim": "9", "other.x": "1"}, want: options{"url": "u", "dim": "9"}},
		{name: "a named embedder's win", operator: options{"mine.url": "u", "url": "v", "mine.dim": "1", "dim": "2"}, want: options{"url": "u", "dim": "1"}},
		{name: "the request's win", operator: options{"mine.dim": "9"}, requested: options{"dim": "10"}, want: options{"url": "", "dim": "10"}},
		{name: "operator only", requested: options{"url": "u"}, refusal: `only the operator can set "url"`},
		{name: "operator only, qualified", requested: options{"mine.url": "u"}, refusal: `no option "mine.url"`},
		{name: "misspelt", operator: options{"mine.dims": "9"}, refusal: "it has [dim, url]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := host.New(host.Config{Options: c.operator}).Options(e, c.requested)
			if c.refusal != "" {
				wantUsage(t, err, c.refusal)
			} else if err != nil || !maps.Equal(got, c.want) {
				t.Errorf("got %v, %v; want %v", got, err, c.want)
			}
		})
	}
}

func TestAFailureKeepsItsCauseAndCostsOneJob(t *testing.T) {
	h := plugintest.Host(t, host.Config{})
	for order, cause := range map[string]string{"panic now": "panic: now", "unavailable": "server is down", "deadline": "server is slow"} {
		_, err := embed(t.Context(), h, "obedient", order)
		wantError(t, err, cause)
		_, err = embed(t.Context(), h, "obedient", "a test")
		must(t, err)
	}
}

func TestClosingTwiceDoesNotShareAProcess(t *testing.T) {
	h := plugintest.Host(t, host.Config{})
	var models []*host.Model
	for _, state := range []string{"closed", "first", "second"} {
		m, err := h.Open(t.Context(), "remembers", plugins.Config{State: []byte(state)})
		must(t, err)
		defer m.Close()
		if models = append(models, m); state == "closed" {
			m.Close()
			m.Close()
		}
	}
	if state, err := models[1].State(t.Context()); err != nil || string(state) != "first" {
		t.Errorf("the first model has the state %q, %v", state, err)
	}
}

func TestStatesAndSuitesLargerThanAMessage(t *testing.T) {
	h := plugintest.Host(t, host.Config{})
	var tests []string
	for i := range 2500 {
		tests = append(tests, fmt.Sprintf("%04d%s", i, strings.Repeat("x", 2000)))
	}
	tests = append(tests, strings.Repeat("y", 5<<20))
	first, err := h.Open(t.Context(), "remembers", plugins.Config{})
	must(t, err)
	defer first.Close()
	must(t, first.Learn(t.Context(), tests, nil))
	state, err := first.State(t.Context())
	if must(t, err); string(state) != strings.Join(tests, "\n") {
		t.Fatalf("the state of %d bytes is not what was learnt", len(state))
	}

	second, err := h.Open(t.Context(), "remembers", plugins.Config{State: state})
	must(t, err)
	defer second.Close()
	reported := 0
	got, err := second.Embed(t.Context(), tests, func(batch []plugins.Vector) error {
		reported += len(batch)
		return nil
	})
	must(t, err)
	if want, _ := (&memory{text: string(state)}).Embed(t.Context(), tests); !reflect.DeepEqual(got, want) || reported != len(tests) {
		t.Errorf("%d vectors, of which %d were reported, are not the model's", len(got), reported)
	}
}

func TestAnAnswerLargerThanFourMiB(t *testing.T) {
	vectors, err := embed(t.Context(), plugintest.Host(t, host.Config{}), "obedient", "wide")
	if must(t, err); len(vectors[0].Values) != wide {
		t.Errorf("%d values", len(vectors[0].Values))
	}
}

// held has begin start a plugin that connects to the address, and returns a wait for that plugin's end.
func held(t *testing.T, begin func(address string)) (ended func()) {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	defer listener.Close()
	begin(listener.Addr().String())
	must(t, listener.SetDeadline(time.Now().Add(time.Minute)))
	conn, err := listener.Accept()
	must(t, err)
	return func() {
		defer conn.Close()
		must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		if _, err := conn.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Error("the plugin lives on")
		}
	}
}

func TestCancellingEndsABusyPlugin(t *testing.T) {
	h, failed := plugintest.Host(t, host.Config{}), make(chan error)
	ctx, cancel := context.WithCancel(t.Context())
	ended := held(t, func(address string) {
		go func() {
			_, err := embed(ctx, h, "obedient", "hold "+address)
			failed <- err
		}()
	})
	cancel()
	if err := <-failed; !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	ended()
}

func TestNoPluginOutlivesAKilledHost(t *testing.T) {
	if dir := os.Getenv("HOST_OF"); dir != "" { // this process is the host
		_, err := embed(t.Context(), host.New(host.Config{Dirs: []string{dir}}), "obedient", "hold "+os.Getenv("HOLD"))
		t.Fatal(err)
	}
	for name, body := range map[string]string{"child": "exec " + commandOf("obedient"), "behind a script": commandOf("obedient") + "; true"} {
		t.Run(name, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestNoPluginOutlivesAKilledHost$")
			sockets, err := os.MkdirTemp("", "") // t.TempDir is too long for a socket's path
			must(t, err)
			defer os.RemoveAll(sockets)
			ended := held(t, func(address string) {
				cmd.Env = append(os.Environ(), "HOST_OF="+filepath.Dir(script(t, "obedient", body)), "HOLD="+address, "TMPDIR="+sockets)
				must(t, cmd.Start())
			})
			must(t, cmd.Process.Kill())
			_ = cmd.Wait()
			ended()
		})
	}
}
