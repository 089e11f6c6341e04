// Command winnow minimizes suites of natural-language tests, from files or as a service.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/winnow/winnow/internal/cli"
)

// stopWithin is how long a signal waits for work that cannot be interrupted.
const stopWithin = 12 * time.Second

func main() {
	if os.Getenv("GOGC") == "" {
		paceCollector(uint64(min(256<<20, cli.MemoryLimit()/16)))
	}
	if cli.ServeBuiltin(os.Args[1:]) {
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second signal ends the process at once
		time.Sleep(stopWithin)
		fmt.Fprintln(os.Stderr, "winnow: interrupted, and ended with work still under way")
		os.Exit(1)
	})
	os.Exit(cli.Run(ctx, os.Args[1:], &cli.Console{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv, Exit: os.Exit}))
}
