package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/report"
)

// say tells the user something on standard error.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, report.Printable(fmt.Sprintf(format, args...)))
}

func warn(warnings []string) {
	for _, w := range warnings {
		say("warning: %s", w)
	}
}

// input is how a command reads suites.
type input struct {
	options formats.Options
	results []string
}

func (in *input) flags(f *pflag.FlagSet) {
	in.options.Columns = map[string][]string{}
	pairs(f, "column", "read a field from a column, as `FIELD=HEADER`, such as steps=Procedure", func(field, header string) error {
		if !slices.Contains(formats.Fields, field) {
			return fmt.Errorf("the field must be one of %s", strings.Join(formats.Fields, ", "))
		}
		in.options.Columns[field] = append(in.options.Columns[field], header)
		return nil
	})
	f.StringArrayVar(&in.options.Sheets, "sheet", nil, "read the workbook's sheet with this `NAME`")
	f.BoolVar(&in.options.ExpandOutlines, "expand-outlines", false, "make each example of a Gherkin outline a test")
	choice(f, &in.options.RequirementsFrom, "requirements-from", "what stands for requirements (default links)", "links", "section", "labels")
	f.StringArrayVar(&in.results, "results", nil, "a `FILE` of results, as JUnit XML or CSV; give several oldest first")
}

// read reads the files, and the results beside them.
func (in *input) read(paths []string) (*formats.Import, error) {
	x, err := formats.Read(paths, os.Stdin, in.options)
	if err != nil || len(in.results) == 0 {
		return x, err
	}
	options := formats.Options{Results: true, Columns: map[string][]string{}}
	for _, field := range []string{"status", "defects", "release"} {
		options.Columns[field] = in.options.Columns[field]
	}
	results, err := formats.Read(in.results, os.Stdin, options)
	if err != nil {
		return nil, err
	} else if len(results.Results) == 0 {
		return nil, fmt.Errorf("--results: there are no results in %s", strings.Join(in.results, ", "))
	}
	x.Files, x.Warnings = append(x.Files, results.Files...), append(x.Warnings, results.Warnings...)
	if len(x.Tests) == 0 {
		x.Results = append(x.Results, results.Results...)
	} else {
		x.AddResults(results.Results)
	}
	return x, nil
}

// readSuite is read for a command that needs tests. It gives the account in one line.
func (in *input) readSuite(paths []string) (*formats.Import, error) {
	x, err := in.read(paths)
	if err != nil {
		return nil, err
	}
	say("%s", x.Summary())
	if warn(x.Warnings); len(x.Tests) == 0 {
		return nil, fmt.Errorf("%s: there are no tests", strings.Join(paths, ", "))
	}
	return x, nil
}

// output is where a command's result goes.
type output struct {
	path, format string
	explain      bool
}

func (o *output) pathFlag(f *pflag.FlagSet) {
	f.StringVarP(&o.path, "output", "o", "", "write to `FILE` rather than standard output")
}

func (o *output) reportFlags(f *pflag.FlagSet) {
	choice(f, &o.format, "format", "the output (default table, or by the extension of -o)", report.Formats...)
	o.pathFlag(f)
	f.BoolVar(&o.explain, "explain", false, "give the reason for each test kept, and the stand-in for each dropped")
}

// settle chooses the format, before any work is done.
func (o *output) settle() error {
	if extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(o.path)), "."); o.format == "" && slices.Contains(report.Formats, extension) {
		o.format = extension
	} else if o.format == "" {
		o.format = "table"
	}
	if o.format == "xlsx" && o.path == "" && isTerminal(os.Stdout) {
		return usagef("a workbook cannot be shown on a terminal: add -o FILE.xlsx")
	}
	return nil
}

// spare refuses to write over a file that is being read.
func (o *output) spare(inputs ...[]string) error {
	target, err := os.Stat(o.path)
	for _, path := range slices.Concat(inputs...) {
		if source, statErr := os.Stat(path); err == nil && statErr == nil && os.SameFile(source, target) {
			return usagef("-o %s would write over the input", o.path)
		}
	}
	return nil
}

func (o *output) write(content func(io.Writer) error) (err error) {
	file := os.Stdout
	if o.path != "" && o.path != "-" {
		if file, err = os.Create(o.path); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, file.Close()) }()
	}
	buffered := bufio.NewWriterSize(guarded(file), 1<<16)
	if err := content(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// progress draws a bar on a terminal, and nothing elsewhere.
type progress struct {
	bar   *progressbar.ProgressBar
	stage string
}

// show is a minimize.Progress.
func (p *progress) show(stage string, done, total int) {
	if !isTerminal(os.Stderr) {
		return
	}
	if stage != p.stage {
		p.clear()
		if total == 0 {
			total = -1 // a spinner
		}
		p.stage, p.bar = stage, progressbar.NewOptions(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(stage),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetSpinnerChangeInterval(100*time.Millisecond))
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn is no reason to stop
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	*p = progress{}
}
