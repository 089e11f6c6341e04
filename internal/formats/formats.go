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
	var docs []*document.Document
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
		for _, doc := range read {
			doc.Batch = batch
		}
		docs = append(docs, read...)
	}
	if err := checkSheets(&options); err != nil {
		return nil, err
	}
	return combine(docs, options, warnings)
}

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
			return fmt.Errorf("%sthere is no sheet %q; there are %q", o.ForFlags("--sheet: "), sheet, *o.SheetsFound)
		}
	}
	return nil
}
