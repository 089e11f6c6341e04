package limit

import (
	"syscall"
	"time"
)

// processorTime is what the process has used so far.
func processorTime() time.Duration {
	const tick = 100 * time.Nanosecond
	self, _ := syscall.GetCurrentProcess() // it is a constant
	var created, ended, kernel, user syscall.Filetime
	_ = syscall.GetProcessTimes(self, &created, &ended, &kernel, &user) // it fails only on a bad handle
	ticks := func(t syscall.Filetime) time.Duration {
		return time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)
	}
	return (ticks(kernel) + ticks(user)) * tick
}
