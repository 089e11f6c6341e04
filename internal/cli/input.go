package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/charset"
	"github.com/winnow/winnow/internal/formats/tables"
)

// input is how a command reads suites and results.
type input struct {
	*Console
	options document.Options
}

// suiteFlags are those of a command that reads no results.
func (in *input) suiteFlags(f *pflag.FlagSet) {
	section(f, "Reading files", func(f *pflag.FlagSet) {
		o := &in.options
		o.Columns = map[string][]string{}
		o.Watch = in.watch()
		pairs(f, "column", "read a field from a column, as `FIELD=HEADER`, such as steps=Procedure", func(field, header string) error {
			if !slices.Contains(tables.Fields, field) {
				return fmt.Errorf("the field must be one of %s", strings.Join(tables.Fields, ", "))
			}
			o.Columns[field] = append(o.Columns[field], header)
			return nil
		})
		f.StringArrayVar(&o.Sheets, "sheet", nil, "read the workbook's sheet with this `NAME`")
		encodingFlag(f, &o.Encoding)
		f.BoolVar(&o.ExpandOutlines, "expand-outlines", false, "make each example of a Gherkin outline a test")
		requirementsFlag(f, &o.RequirementsFrom)
	})
}

func (in *input) flags(f *pflag.FlagSet) {
	in.suiteFlags(f)
	section(f, "Reading files", func(f *pflag.FlagSet) {
		o := &in.options
		f.StringArrayVar(&o.ResultFiles, "results", nil, "a runner's report, a folder of them or a table of results, as a `FILE`; give several oldest first")
		f.StringVar(&o.Run, "run", "", "take all results for one run with this `NAME`, in which any failure stands")
		f.StringVar(&o.Configuration, "configuration", "", "the `NAME` of what the tests ran on, such as a browser, for results that name none")
		choice(f, &o.DateOrder, "date-order", "how to read a result's date such as 03/04/2026", tables.DayFirst, tables.MonthFirst)
	})
}

func encodingFlag(f *pflag.FlagSet, name *string) {
	set := func(given string) error {
		*name = given
		return charset.Check(given)
	}
	f.Var(value{kind: "string", set: set}, "encoding", "the `NAME` of the text files' encoding, such as gbk or windows-1251 (default found out)")
}

func requirementsFlag(f *pflag.FlagSet, from *string) {
	choice(f, from, "requirements-from", "what stands for requirements (default links)", "links", "section", "labels")
}

// results are the files of --results.
func (in *input) results() []string { return in.options.ResultFiles }

// read reads the files, and the results beside them.
func (in *input) read(paths []string) (*formats.Import, error) {
	return formats.Read(paths, in.Stdin, in.options)
}

// readSuite is read for a command that needs tests. It gives the account in one line.
func (in *input) readSuite(paths []string) (*formats.Import, error) {
	options := in.options
	options.NeedsTests = true
	x, err := formats.Read(paths, in.Stdin, options)
	if err != nil {
		return nil, err
	}
	in.say("%s", x.Summary())
	in.warn(x.Warnings)
	if len(x.Tests) == 0 {
		return nil, fmt.Errorf("%s: there are no tests", strings.Join(paths, ", "))
	}
	return x, nil
}

// readBaseline reads an earlier form of the suite.
func (in *input) readBaseline(paths []string) (*formats.Import, error) {
	options := in.options
	options.NeedsTests = true
	options.ResultFiles = nil
	return formats.Read(paths, in.Stdin, options)
}
