// Package formats reads the files that testers export into one suite, and gives
// an account of each. Whatever it leaves out or has to guess is in that account.
package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/charset"
	"github.com/winnow/winnow/internal/formats/limit"
	"github.com/winnow/winnow/internal/suite"
)

// Options settle what cannot be guessed.
type Options struct {
	// Columns maps a field, one of Fields, to the headers that hold it.
	Columns map[string][]string
	// Sheets names the sheets of a workbook to read.
	Sheets []string
	// Encoding is that of text files with no byte order mark. By default it is found out.
	Encoding string
	// ExpandOutlines makes each example of a Gherkin outline a test.
	ExpandOutlines bool
	// RequirementsFrom is "section" or "labels" to use those in place of links.
	RequirementsFrom string
	// NeedsTests reads a lone table as tests, if it may be either those or their results.
	NeedsTests bool
	// ForProject says that the files go to a project, which may have the tests that a traceability sheet names.
	ForProject bool
	// Results reads tables as the results of runs, whatever other columns they have. So are those of ResultFiles.
	Results     bool
	ResultFiles []string
	// Run and Configuration are given to the results that name none.
	Run           string
	Configuration string
	// DateOrder is DayFirst or MonthFirst, for a table whose dates do not show which.
	DateOrder string
	// MaxUnpacked lowers the limit of that name.
	MaxUnpacked int64
	// MaxExpanded is the most text that a file may expand to. The default is limit.Bytes.
	MaxExpanded int64
	// SheetsFound, unless nil, gets the names of all workbooks' sheets, even if none can be read.
	SheetsFound *[]string

	expansion *limit.Expansion
	// inFolder is true of a file that the user did not name, and which may be anything.
	inFolder bool
}

// errUnknown is wrapped by the error for a file of no format that is read here.
var errUnknown = errors.New("not a format that Winnow reads")

// extensions are those of the files that are read from a folder.
var extensions = []string{".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".md", ".markdown", ".xml", ".json", ".jsonl", ".ndjson", ".feature", ".robot", ".trx", ".reqif", ".reqifz"}

// Read combines files, folders and standard input ("-") into one suite. Each
// file's format is chosen by its content.
func Read(paths []string, stdin io.Reader, options Options) (*Import, error) {
	if err := prepare(&options); err != nil {
		return nil, err
	}
	var sources []*source
	var warnings []string
	for batch, path := range slices.Concat(paths, options.ResultFiles) {
		own := options
		own.NeedsTests = options.NeedsTests && len(paths) == 1
		own.Results = options.Results || batch >= len(paths)
		read, err := readPath(path, stdin, own, &warnings)
		if err != nil {
			return nil, err
		}
		if batch >= len(paths) {
			if read = onlyResults(read); len(read) == 0 {
				return nil, fmt.Errorf("--results: there are no results in %s", path)
			}
		}
		for _, s := range read {
			s.batch = batch
		}
		sources = append(sources, read...)
	}
	if err := checkSheets(&options); err != nil {
		return nil, err
	}
	return combine(sources, options, warnings)
}

func readPath(path string, stdin io.Reader, options Options, warnings *[]string) ([]*source, error) {
	if path == "-" {
		return readStream(standardInput, stdin, options)
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	if info.IsDir() {
		return readFolder(path, options, warnings)
	}
	return readFile(path, options)
}

const standardInput = "standard input"

// onlyResults drops all else from some sources. It returns nil if they have none.
func onlyResults(sources []*source) []*source {
	if !slices.ContainsFunc(sources, (*source).hasResults) {
		return nil
	}
	for _, s := range sources {
		s.Suite = suite.Suite{Results: s.Suite.Results}
		s.events = nil
		s.deleted = nil
	}
	return sources
}

func (s *source) hasResults() bool { return len(s.reported)+len(s.Suite.Results) > 0 }

// ReadOne is Read for one file's content.
func ReadOne(name string, r io.Reader, options Options) (*Import, error) {
	if err := prepare(&options); err != nil {
		return nil, err
	}
	sources, err := readStream(name, r, options)
	if err = cmp.Or(err, checkSheets(&options)); err != nil {
		return nil, err
	}
	return combine(sources, options, nil)
}

func prepare(o *Options) error {
	o.expansion = &limit.Expansion{PerFile: cmp.Or(o.MaxExpanded, limit.Bytes)}
	o.SheetsFound = cmp.Or(o.SheetsFound, &[]string{})
	return checkOptions(o)
}

func checkOptions(o *Options) error {
	for name := range o.Columns {
		if !slices.Contains(Fields, name) {
			return fmt.Errorf("--column: %q is not one of %s", name, strings.Join(Fields, ", "))
		}
	}
	if !slices.Contains([]string{"", "links", "section", "labels"}, o.RequirementsFrom) {
		return fmt.Errorf("--requirements-from: %q is not links, section or labels", o.RequirementsFrom)
	}
	if err := charset.Check(o.Encoding); err != nil {
		return fmt.Errorf("--encoding: %w", err)
	}
	return nil
}
