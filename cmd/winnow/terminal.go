package main

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/winnow/winnow/internal/report"
)

// stdout is standard output. On a terminal, users' text cannot act as commands through it.
var stdout = guarded(os.Stdout)

func guarded(file *os.File) io.Writer {
	if isTerminal(file) {
		return report.ForTerminal(file)
	}
	return file
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }
