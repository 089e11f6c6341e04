// Package formats reads the files that testers export into one suite, and gives
// an account of each. Whatever it leaves out or has to guess is in that account.
package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/charset"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/suite"
)

// extensions are those of the files that are read from a folder.
var extensions = []string{
	".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".md", ".markdown",
	".xml", ".json", ".jsonl", ".ndjson", ".feature", ".robot", ".trx", ".reqif", ".reqifz",
}

// Read combines files, folders and standard input ("-") into one suite. Each
// file's format is chosen by its content.
func Read(paths []string, stdin io.Reader, options document.Options) (*Import, error) {
	if err := prepare(&options); err != nil {
		return nil, err
	}
	defer options.Watch.End()
	tests, err := readAll(paths, false, stdin, options)
	if err != nil {
		return nil, err
	}
	results, err := readAll(options.ResultFiles, true, stdin, options)
	if err = cmp.Or(err, checkSheets(&options)); err != nil {
		return nil, err
	}
	for _, doc := range results.docs {
		doc.Batch += len(paths)
	}
	return combine(slices.Concat(tests.docs, results.docs), options, slices.Concat(tests.warnings, results.warnings))
}

// reading is what some paths have.
type reading struct {
	docs     []*document.Document
	warnings []string
}

// readAll reads the suite's own paths, or those of results.
// A runner may leave an empty report, and a team an empty feature. Any other empty export may have been cut short, and is an error.
func readAll(paths []string, areResults bool, stdin io.Reader, options document.Options) (all reading, err error) {
	options.NeedsTests = options.NeedsTests && len(paths) == 1 && !areResults
	options.Results = options.Results || areResults
	var empty []string
	for i, path := range paths {
		read, err := readPath(path, stdin, options, &all.warnings)
		if err != nil && (len(paths) == 1 || !errors.Is(err, document.ErrEmpty)) {
			return all, err
		}
		if areResults {
			if !slices.ContainsFunc(read, (*document.Document).HasResults) && slices.ContainsFunc(read, hasTests) {
				return all, fmt.Errorf("--results: there are no results in %s", path)
			}
			read = onlyResults(read)
		}
		if len(read) == 0 {
			empty = append(empty, path)
		}
		for _, doc := range read {
			doc.Batch = i
		}
		all.docs = append(all.docs, read...)
	}
	isExport := func(path string) bool { return filepath.Ext(path) != ".feature" }
	switch {
	case len(empty) == 0:
	case len(all.docs) == 0 && areResults:
		return all, fmt.Errorf("--results: there are no results in %s", suite.Join(empty))
	case len(all.docs) == 0 || slices.ContainsFunc(all.docs, hasTests) && slices.ContainsFunc(empty, isExport):
		return all, fmt.Errorf("%s: %w", suite.Join(empty), document.ErrEmpty)
	}
	all.warnings = append(all.warnings, passedOver(empty)...)
	return all, nil
}

func hasTests(doc *document.Document) bool { return len(doc.Suite.Tests) > 0 }

func readPath(path string, stdin io.Reader, options document.Options, warnings *[]string) ([]*document.Document, error) {
	if path == "-" {
		return readStream(document.StandardInput, stdin, options)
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

// onlyResults drops all else from some sources. It returns nil if they have none.
func onlyResults(docs []*document.Document) []*document.Document {
	if !slices.ContainsFunc(docs, (*document.Document).HasResults) {
		return nil
	}
	for _, doc := range docs {
		doc.Suite = suite.Suite{Results: doc.Suite.Results}
		doc.Events = nil
		doc.Deleted = nil
	}
	return docs
}

// ReadOne is Read for one file's content.
func ReadOne(name string, r io.Reader, options document.Options) (*Import, error) {
	if err := prepare(&options); err != nil {
		return nil, err
	}
	defer options.Watch.End()
	docs, err := readStream(name, r, options)
	if err = cmp.Or(err, checkSheets(&options)); err != nil {
		return nil, err
	}
	return combine(docs, options, nil)
}

func prepare(o *document.Options) error {
	o.Expansion = &limit.Expansion{PerFile: cmp.Or(o.MaxExpanded, limit.Bytes)}
	o.SheetsFound = cmp.Or(o.SheetsFound, &[]string{})
	return checkOptions(o)
}

func checkOptions(o *document.Options) error {
	for name := range o.Columns {
		if !slices.Contains(tables.Fields, name) {
			return fmt.Errorf("--column: %q is not one of %s", name, strings.Join(tables.Fields, ", "))
		}
	}
	if !slices.Contains([]string{"", "links", "section", "labels"}, o.RequirementsFrom) {
		return fmt.Errorf("--requirements-from: %q is not links, section or labels", o.RequirementsFrom)
	}
	if err := charset.Check(o.Encoding); err != nil {
		return fmt.Errorf("%sencoding: %w", o.ForFlags("--"), err)
	}
	return nil
}

// checkSheets refuses the name of a sheet that no workbook had. One workbook may have the tests, and another their results.
func checkSheets(o *document.Options) error {
	for _, sheet := range o.Sheets {
		if len(*o.SheetsFound) > 0 && !tables.IsAmongSheets(*o.SheetsFound, sheet) {
			return fmt.Errorf("%sthere is no sheet %q; there are %.60q", o.ForFlags("--sheet: "), sheet, (*o.SheetsFound)[:min(len(*o.SheetsFound), 100)])
		}
	}
	return nil
}
