package cli

import (
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
)

// Console is what the commands have of their process: its streams and its environment.
type Console struct {
	Stdin  io.Reader
	Stdout io.Writer
	Stderr io.Writer
	Getenv func(name string) string
	// Exit ends the process. With nil, the command shares its process, and nothing bounds the reading of files.
	Exit func(code int)
}

// watch returns what ends the command if a file takes far more to read than its size explains. It may be nil.
func (c *Console) watch() *limit.Watch {
	if c.Exit == nil || c.Getenv(patientVariable) != "" {
		return nil
	}
	return &limit.Watch{Abort: func(err error) {
		c.say("winnow: %v; to read it anyway, set %s=1", err, patientVariable)
		c.Exit(failed)
	}}
}

const patientVariable = "WINNOW_PATIENT"

// out returns standard output. On a terminal, users' text cannot act as commands through it.
func (c *Console) out() io.Writer { return guarded(c.Stdout) }

// printf writes a result.
func (c *Console) printf(format string, args ...any) { fmt.Fprintf(c.out(), format, args...) }

// say tells the user something on standard error.
func (c *Console) say(format string, args ...any) {
	fmt.Fprintln(c.Stderr, report.Printable(fmt.Sprintf(format, args...)))
}

func (c *Console) warn(warnings []string) {
	for _, w := range warnings {
		if w == suite.Unlinked { // from the service
			w = formats.UnlinkedOnCommandLine
		}
		c.say("warning: %s", w)
	}
}

// table returns a writer of aligned columns on standard output.
func (c *Console) table() *tabwriter.Writer { return tabwriter.NewWriter(c.out(), 0, 0, 2, ' ', 0) }

func guarded(w io.Writer) io.Writer {
	if isTerminal(w) {
		return report.ForTerminal(w)
	}
	return w
}

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}
