// Command winnow minimizes suites of natural-language tests, from files or as a service.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/support/version"
)

func main() {
	if os.Getenv("GOGC") == "" {
		paceCollector(uint64(min(256<<20, memoryLimit()/16)))
	}
	serveBuiltin(os.Args[1:])
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second signal ends the process at once
		time.Sleep(stopWithin)
		say("winnow: interrupted, and ended with work still under way")
		os.Exit(1)
	})
	os.Exit(run(ctx))
}

// stopWithin is how long a signal waits for work that cannot be interrupted.
const stopWithin = 12 * time.Second

// usageError is wrong usage, as opposed to a failure.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func run(ctx context.Context) int {
	started := false // errors before a command starts are cobra's own, about its arguments
	root := &cobra.Command{
		Use:   "winnow",
		Short: "Choose which tests to run: within a budget, covering every requirement",
		Long: `Winnow reads test cases written in plain language, and recommends a smaller suite:
within a budget, covering every requirement, and losing as few faults as it can.

A flag --some-name can also be WINNOW_SOME_NAME, or a key in --config FILE.`,
		Example: "  winnow minimize export.xlsx --budget 30%\n  winnow serve",
		Version: version.String(), SilenceUsage: true, SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := fillFlags(cmd); err != nil {
				return err
			}
			err := cmp.Or(cmd.ValidateRequiredFlags(), checkExtension(cmd))
			started = err == nil
			return err
		},
	}
	root.PersistentFlags().String("config", "", "a YAML or JSON `FILE` of flags")
	root.AddCommand(minimizeCommand(), inspectCommand(), similarityCommand(), vectorsCommand(), evaluateCommand(),
		serveCommand(), sendCommand(), releaseCommand(), cancelCommand(), approveCommand(), configureCommand(), verifyCommand(), compareCommand(), replayCommand(),
		deleteProjectCommand(), statusCommand(), deadLettersCommand(), backupCommand(), pluginsCommand(), modelsCommand(), syncCommand(), mapCommand())

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		_, advice, _ := strings.Cut(err.Error(), "\n")
		err = errors.New("interrupted\n" + advice)
	}
	for i, line := range strings.Split(strings.TrimSpace(err.Error()), "\n") {
		fmt.Fprintln(os.Stderr, map[bool]string{true: "winnow:", false: " "}[i == 0], report.Printable(line))
	}
	if !started || errors.As(err, new(usageError)) {
		fmt.Fprintf(os.Stderr, "See `%s --help`.\n", cmd.CommandPath())
		return 2
	}
	return 1
}

// group returns a command that only holds others.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
		return usagef("%s needs a subcommand", use)
	}}
	cmd.AddCommand(commands...)
	return cmd
}
