// Package child keeps a child process from outliving its parent.
package child

import (
	"os/exec"
	"syscall"
)

// Bind has the kernel kill cmd when the thread that started it ends, even if the
// parent is killed. It also keeps a terminal's Ctrl-C for the parent to handle.
// If cmd has a context, its end kills the processes that cmd started too.
func Bind(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
	if cmd.Cancel != nil {
		cmd.Cancel = func() error {
			if err := syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL); err != nil {
				return cmd.Process.Kill() // which tells os/exec if it has ended already
			}
			return nil
		}
	}
}
