package host_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
)

// verdict returns the last finding, which is the one that failed if any did.
func verdict(t *testing.T, config host.Config, target string) host.Finding {
	t.Helper()
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	findings := host.Check(t.Context(), plugintest.Config(config), target)
	return findings[len(findings)-1]
}

func TestCheckPassesSoundPlugins(t *testing.T) {
	for name, last := range map[string]string{"sound": "takes empty, long and foreign text", "remembers": "learns a difference"} {
		if f := verdict(t, host.Config{}, name); f.Err != nil || f.Check != last {
			t.Errorf("%s ended at %q: %v", name, f.Check, f.Err)
		}
	}
}

func TestCheckSaysWhatIsBroken(t *testing.T) {
	for name, reason := range map[string]string{
		"panics":         "it crashed (exit status 2): panic: out of luck",
		"exits":          "it crashed (exit status 3): the licence has run out",
		"nan":            "NaN",
		"short":          "3 vectors for 4 inputs",
		"ragged":         "a vector of length 2 after one of length 8",
		"columns":        "32 values and 1 columns",
		"doubles":        "a column twice",
		"doubles-hashed": "a column twice",
		"blank":          "there is no vector for any",
		"reversed":       "one vector in a batch and another alone",
		"random":         "a second run gave other vectors",
		"amnesiac":       "the restored model gave other vectors",
		"global":         "the restored model gave other vectors",
		"hoards":         "differs from a fresh model",
		"unversioned":    "it has no version",
		"futuristic":     "not one that this Winnow knows",
		"absent":         `"absent" is not installed`,
	} {
		t.Run(name, func(t *testing.T) { wantError(t, verdict(t, host.Config{}, name).Err, reason) })
	}
}

func TestCheckEndsAPluginThatHangs(t *testing.T) {
	// On a busy machine the time-out may come while it starts, so that gets more tries.
	for timeout := 500 * time.Millisecond; ; timeout *= 4 {
		f := verdict(t, host.Config{Timeout: timeout}, "hangs")
		if f.Check != "starts and describes itself" || timeout > 10*time.Second {
			wantError(t, f.Err, "no answer within "+timeout.String())
			return
		}
	}
}

func TestCheckSaysWhyAFileIsNoPlugin(t *testing.T) {
	for _, c := range []struct{ name, path, reason string }{
		{"misnamed", filepath.Join(t.TempDir(), "mine"), "must start with winnow-embedder-"},
		{"missing", filepath.Join(t.TempDir(), "winnow-embedder-mine"), "not an executable file"},
		{"renamed", script(t, "mine", "exec "+commandOf("sound")), "must be named winnow-embedder-sound"},
		{"fails", script(t, "mine", "echo no module named grpc >&2; exit 4"), "exit status 4: no module named grpc"},
		{"prints", script(t, "mine", "echo hello; sleep 3600; true"), "hello"},
	} {
		t.Run(c.name, func(t *testing.T) { wantError(t, verdict(t, host.Config{}, c.path).Err, c.reason) })
	}
	t.Run("silent", func(t *testing.T) {
		silent := script(t, "mine", "sleep 3600; true")
		wantError(t, verdict(t, host.Config{Timeout: 100 * time.Millisecond}, silent).Err, "timeout while waiting for plugin to start")
	})
}

func TestTheExampleIsShortAndConforms(t *testing.T) {
	dir, program := filepath.Join("..", "..", "examples", "plugin"), filepath.Join(t.TempDir(), "winnow-embedder-trigrams")
	source, err := os.ReadFile(filepath.Join(dir, "main.go"))
	if lines := strings.Count(string(source), "\n"); err != nil || lines >= 60 {
		t.Errorf("%d lines, %v", lines, err)
	}
	if said, err := exec.Command("go", "build", "-C", dir, "-buildvcs=false", "-o", program, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	if f := verdict(t, host.Config{}, program); f.Err != nil {
		t.Errorf("%s: %v", f.Check, f.Err)
	}
}
