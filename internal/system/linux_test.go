//go:build linux

package system

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// limited returns a command whose files cannot grow past some 512-byte blocks, as on a disk that is full.
func limited(blocks int, args ...string) *exec.Cmd {
	cmd := clitest.Command(args...)
	shell := exec.Command("sh", append([]string{"-c", fmt.Sprint("ulimit -S -f ", blocks, `; exec "$0" "$@"`)}, cmd.Args...)...)
	shell.Env = cmd.Env
	return shell
}

func TestAFullDiskIsNotReady(t *testing.T) {
	t.Parallel()
	s := clitest.StartCommand(t, limited(2000, "serve", "--listen", "127.0.0.1:0", "--database", filepath.Join(t.TempDir(), "winnow.db")))
	s.Until("/readyz", 200, "")
	large := clitest.Write(t, "large.csv", longTests(40, 10_000))
	clitest.Fails(t, s.With("send", large, "--project", "p"))
	if status, body := s.Get("/readyz"); status != http.StatusServiceUnavailable || !strings.Contains(body, "disk may be full") {
		t.Fatalf("/readyz gives %d: %s", status, body)
	}

	testbed.Must(t, unix.Prlimit(s.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: unix.RLIM_INFINITY, Max: unix.RLIM_INFINITY}, nil))
	s.Until("/readyz", 200, "")
	clitest.Winnow(t, s.With("send", large, "--project", "p")...)
}

func TestABackupThatRunsOutOfRoomLeavesNoFile(t *testing.T) {
	t.Parallel()
	stored, err := os.ReadFile(filepath.Join("testdata", "format-1.db"))
	testbed.Must(t, err)
	folder := t.TempDir()
	out, err := limited(100, "backup", filepath.Join(folder, "copy.db"), "--database", clitest.Write(t, "winnow.db", string(stored))).CombinedOutput()
	if left, _ := os.ReadDir(folder); err == nil || len(left) > 0 {
		t.Errorf("it left %v, and said %s", left, out)
	}
}

// onTerminal returns what a command writes to a terminal.
func onTerminal(t *testing.T, args ...string) string {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	testbed.Must(t, err)
	defer screen.Close()
	testbed.Must(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	testbed.Must(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	testbed.Must(t, err)

	cmd := clitest.Command(args...)
	cmd.Stdout = terminal
	testbed.Must(t, cmd.Start())
	testbed.Must(t, terminal.Close())
	shown, _ := io.ReadAll(screen) // it ends with an error once the command has
	testbed.Must(t, cmd.Wait())
	return string(shown)
}

func TestUsersTextCannotCommandATerminal(t *testing.T) {
	t.Parallel()
	const commands = "\x1b[2J\u009b2J"
	file := clitest.Write(t, "suite.csv", "id,title,steps,requirements\nA,a"+commands+"b,c"+commands+"d,R\n")
	for name, args := range map[string][]string{
		"CSV":  {"minimize", file, "--format", "csv"},
		"HTML": {"minimize", file, "--format", "html"},
		"JSON": {"inspect", file, "--format", "json"},
	} {
		t.Run(name, func(t *testing.T) {
			if shown := onTerminal(t, args...); strings.ContainsAny(shown, "\x1b\u009b") || !strings.Contains(shown, `\u009b2J`) {
				t.Errorf("it shows %.600q", shown)
			}
		})
	}
	clitest.Contains(t, clitest.Winnow(t, "minimize", file, "--format", "csv"), commands) // a file or a pipe gets the text as it is
}
