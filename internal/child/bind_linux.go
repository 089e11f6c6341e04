// Package child keeps a child process from outliving its parent.
package child

import (
	"os/exec"
	"syscall"
)

// Bind has the kernel kill cmd when the thread that started it ends, even if the
// parent is killed. It also keeps a terminal's Ctrl-C for the parent to handle.
func Bind(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}
