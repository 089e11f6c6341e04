//go:build !linux

// Package child keeps a child process from outliving its parent.
package child

import "os/exec"

// Bind does nothing outside Linux, where children must watch their parent.
func Bind(*exec.Cmd) {}
