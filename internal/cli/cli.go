// Package cli has the commands of winnow, each in a file with its flags and its help.
// They are given their streams, so that they can be tested in process.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/support/version"
)

// The exit codes.
const (
	succeeded  = 0
	failed     = 1
	wrongUsage = 2
)

// usageError is wrong usage, as opposed to a failure.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Run runs a command line, without the program's name, and returns its exit code.
func Run(ctx context.Context, args []string, con *Console) int {
	started := false // errors before a command starts are cobra's own, about its arguments
	root := rootCommand(con)
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for the process's own
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := fillFlags(cmd, con.Getenv); err != nil {
			return err
		}
		err := cmp.Or(cmd.ValidateRequiredFlags(), checkExtension(cmd))
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return succeeded
	}

	if ctx.Err() != nil {
		_, advice, _ := strings.Cut(err.Error(), "\n")
		err = errors.New("interrupted\n" + advice)
	}
	prefix := "winnow:"
	for line := range strings.SplitSeq(strings.TrimSpace(limit.Brief(err)), "\n") {
		con.say("%s %s", prefix, line)
		prefix = " "
	}
	if !started || errors.As(err, new(usageError)) {
		con.say("See `%s --help`.", cmd.CommandPath())
		return wrongUsage
	}
	return failed
}

func rootCommand(con *Console) *cobra.Command {
	root := &cobra.Command{
		Use:   "winnow",
		Short: "Choose which tests to run: within a budget, covering every requirement",
		Long: `Winnow reads test cases written in plain language, and recommends a smaller suite:
within a budget, covering every requirement, and losing as few faults as it can.

A flag --some-name can also be WINNOW_SOME_NAME, or a key in --config FILE.`,
		Example:       "  winnow minimize export.xlsx --budget 30%\n  winnow serve",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetOut(con.Stdout)
	root.SetErr(con.Stderr)
	root.SetUsageFunc(printUsage)
	root.PersistentFlags().String("config", "", "a YAML or JSON `FILE` of flags")
	for _, s := range commandSections {
		root.AddGroup(&cobra.Group{ID: s.title, Title: s.title})
		for _, command := range s.commands {
			cmd := command(con)
			cmd.GroupID = s.title
			root.AddCommand(cmd)
		}
	}
	return root
}

type newCommand = func(*Console) *cobra.Command

// commandSections has every command, under its heading in --help.
var commandSections = []struct {
	title    string
	commands []newCommand
}{
	{"On files, with no service", []newCommand{minimizeCommand, reviewCommand, inspectCommand, similarityCommand, vectorsCommand}},
	{"Feeding a project", []newCommand{sendCommand, syncCommand, mapCommand, configureCommand}},
	{"Releases", []newCommand{releaseCommand, approveCommand, progressCommand, waiveCommand, cancelCommand, withdrawCommand, compareCommand, verifyCommand}},
	{"Checking Winnow on your own past", []newCommand{replayCommand, evaluateCommand}},
	{"Running the service", []newCommand{serveCommand, statusCommand, deadLettersCommand, backupCommand, deleteProjectCommand}},
	{"Embedders", []newCommand{pluginsCommand, modelsCommand}},
}

// group returns a command that only holds others.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
		return usagef("%s needs a subcommand", use)
	}}
	cmd.AddCommand(commands...)
	return cmd
}
