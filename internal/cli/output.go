package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/connect/checkout"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// output is where a command's result goes.
type output struct {
	*Console
	path, format string
	explain      bool
	strict       bool
}

func (o *output) pathFlag(f *pflag.FlagSet) {
	f.StringVarP(&o.path, "output", "o", "", "write to `FILE` rather than standard output")
}

// recordFlags are those of a command that writes one of report.RecordFormats.
func (o *output) recordFlags(f *pflag.FlagSet) {
	choice(f, &o.format, "format", "the output (default table, or by the extension of -o)", report.RecordFormats...)
	o.pathFlag(f)
}

func (o *output) reportFlags(f *pflag.FlagSet) {
	section(f, "Output", func(f *pflag.FlagSet) {
		choice(f, &o.format, "format", "the output (default table, or by the extension of -o)", report.Formats...)
		o.pathFlag(f)
		f.BoolVar(&o.explain, "explain", false, "give the reason for each test kept, and the stand-in for each dropped")
		f.BoolVar(&o.strict, "strict", false, "exit with 1 if the answer is weaker than what was asked; it is written all the same")
	})
}

// binaryExtensions promise a format that is not text.
var binaryExtensions = strings.Fields("pdf doc docx odt rtf xls xlsx xlsm xlsb ods numbers ppt pptx odp png jpg jpeg gif zip gz tgz bz2 xz zst 7z tar " +
	"parquet avro sqlite db npy npz")

// checkExtension refuses an -o whose name promises what the command would not write there, unless --format says that it is meant.
func checkExtension(cmd *cobra.Command) error {
	path := cmd.Flags().Lookup("output")
	format := cmd.Flags().Lookup("format")
	if path == nil || cmd.Name() == "evaluate" || format != nil && format.Changed {
		return nil
	}
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(path.Value.String())), ".")
	writesWorkbooks := cmd.Flags().Lookup("strict") != nil || cmd.Name() == "review"
	switch {
	case !slices.Contains(binaryExtensions, extension) || extension == "xlsx" && writesWorkbooks:
		return nil
	case writesWorkbooks:
		return usagef("-o %s: Winnow writes no .%s; end the name in .html, .xlsx, .csv or .json, or choose with --format", path.Value, extension)
	}
	return usagef("-o %s: winnow %s writes text, and no .%s; give the file another name", path.Value, cmd.Name(), extension)
}

// settle chooses the format, before any work is done.
func (o *output) settle() error {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(o.path)), ".")
	if o.format == "" && slices.Contains(report.Formats, extension) && !report.IsForRunner(extension) {
		o.format = extension
	} else if o.format == "" {
		o.format = "table"
	}
	if o.format == "xlsx" && o.path == "" && isTerminal(o.Stdout) {
		return usagef("a workbook cannot be shown on a terminal: add -o FILE.xlsx")
	}
	return nil
}

// settleAmong is settle for a command that writes only some formats. what names its output.
func (o *output) settleAmong(formats []string, what string) error {
	if err := o.settle(); err != nil {
		return err
	}
	if !slices.Contains(formats, o.format) {
		return usagef("%s can be written as %s", what, strings.Join(formats, ", "))
	}
	return nil
}

// judge is the error of --strict.
func (o *output) judge(shortfalls []string) error {
	if !o.strict || len(shortfalls) == 0 {
		return nil
	}
	return fmt.Errorf("--strict: the answer is weaker than what was asked\n%s", strings.Join(shortfalls, "\n"))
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
	to := o.Stdout
	if o.path != "" && o.path != "-" {
		file, createErr := os.Create(o.path)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		to = file
	}
	buffered := bufio.NewWriterSize(guarded(to), 1<<16)
	if err := content(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// writeList writes the list for a runner, with the places that the selected tests have in a checkout.
func (o *output) writeList(rec *schema.Recommendation, here checkout.Checkout) error {
	tests, err := here.Relocated(rec.Selected)
	if err != nil {
		return fmt.Errorf("finding the selected tests in the files here: %w", err)
	}
	return o.writeReport(report.New(rec, &suite.Suite{Tests: tests}))
}

// writeReport also fails under --strict if the answer, or the list for a runner, falls short.
func (o *output) writeReport(r *report.Report) error {
	shortfalls := r.Shortfalls
	lacking, err := r.Check(o.format)
	if err != nil {
		return err
	}
	if lacking != "" {
		o.say("warning: %s", lacking)
		shortfalls = append(shortfalls, lacking)
	}
	err = o.write(func(w io.Writer) error { return r.Write(w, o.format, o.explain) })
	return cmp.Or(err, o.judge(shortfalls))
}
