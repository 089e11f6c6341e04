// Package clitest lets tests use winnow as a user does: by its commands, over HTTP, and with an independent Kafka client.
// See testbed for the database and the broker that it runs on.
package clitest

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// Write writes a file into a new folder, and returns its path.
func Write(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	testbed.Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Decode reads JSON that a command or a route gave.
func Decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	testbed.Must(t, json.Unmarshal([]byte(text), &value))
	return value
}

// KeptAsFailed returns the tests that an explained answer keeps for that reason, in order of id.
func KeptAsFailed(t *testing.T, answer string) string {
	t.Helper()
	var ids []string
	for _, kept := range Decode[schema.Recommendation](t, answer).Kept {
		if kept.Reason == "failed" {
			ids = append(ids, kept.ID)
		}
	}
	slices.Sort(ids)
	return strings.Join(ids, ";")
}

// ExplainFailed asks for an answer that KeptAsFailed can read.
var ExplainFailed = []string{"--keep-failed", "--format", "json", "--explain"}

// TwoTests is the least suite that has a choice in it.
const TwoTests = "id,title,steps,requirements\nA,From the file,do,R\nB,From the file,do,R\n"

// Binary is the program that commands are run with. While it is "", they run in the test's own process.
var Binary string

// Sample is the example suite.
var Sample = filepath.Join(testbed.Root(), "examples", "diagnostics.csv")

// environment is all that commands find there. A plugin under the race detector would else sleep for a second as it ends.
var environment = map[string]string{"GORACE": "atexit_sleep_ms=0", "WINNOW_PLUGIN_ENV": "GORACE"}

// Main is the TestMain of a package whose commands run in its own process, which then serves the embedders too.
func Main(m *testing.M) {
	if cli.ServeBuiltin(os.Args[1:]) {
		return
	}
	if err := os.Setenv("GORACE", environment["GORACE"]); err != nil {
		panic(err)
	}
	m.Run()
}

func runInProcess(ctx context.Context, args []string, stdout, stderr io.Writer) (code int) {
	getenv := func(name string) string { return environment[name] }
	return cli.Run(ctx, args, &cli.Console{Stdin: strings.NewReader(""), Stdout: stdout, Stderr: stderr, Getenv: getenv})
}

// Command prepares a process of the Binary, with none of the caller's settings.
func Command(args ...string) *exec.Cmd {
	cmd := exec.Command(Binary, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "WINNOW_") })
	for name, value := range environment {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// Try runs a command to its end.
func Try(args ...string) (stdout, stderr string, code int) {
	var out, errs bytes.Buffer
	if Binary == "" {
		code = runInProcess(context.Background(), args, &out, &errs)
		return out.String(), errs.String(), code
	}
	cmd := Command(args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	_ = cmd.Run()
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

// Winnow runs a command that must succeed, and returns its standard output.
func Winnow(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, code := Try(args...)
	if code != 0 {
		t.Fatalf("winnow %q ended with %d: %s", args, code, stderr)
	}
	return stdout
}

// Contains fails the test for each part that a text lacks.
func Contains(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, w := range want {
		if !strings.Contains(got, w) {
			t.Errorf("want %q in: %.3000s", w, got)
		}
	}
}

// Fails runs a command, and checks that it ends with 1 and says why.
func Fails(t *testing.T, args []string, want ...string) {
	t.Helper()
	_, stderr, code := Try(args...)
	if code != 1 {
		t.Errorf("winnow %q ended with %d: %s", args, code, stderr)
	}
	Contains(t, stderr, want...)
}
