// Package checkout compares the test files at hand with a suite that a service has. It says what a branch or a
// tag lays over that suite, and where a runner finds the selected tests here. docs/runners.md states the rules for users.
package checkout

import (
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// extensions are those of the files that runners run tests from.
var extensions = []string{".feature", ".feature.md", ".robot"}

// Checkout is the working folder, beside a suite that was made elsewhere or earlier.
type Checkout struct {
	// Known is that suite.
	Known []suite.Test
	// Options say how files are read.
	Options document.Options
}

// fileOf returns the file of a test, as pathFromHere writes it. It is empty unless a runner runs the test from it.
func fileOf(t *suite.Test) string {
	file := suite.ParseLocation(t.Location).Path
	if extensionOf(file) == "" {
		return ""
	}
	return pathFromHere(file)
}

func extensionOf(file string) string {
	for _, extension := range extensions {
		if strings.HasSuffix(strings.ToLower(file), extension) {
			return extension
		}
	}
	return ""
}

// pathFromHere writes a path as readers write locations.
func pathFromHere(path string) string {
	return suite.ParseLocation(document.New(path, document.Options{}).Locate()).Path
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// isWithin reports whether a file is one of some paths, or lies below one.
func isWithin(file string, paths map[string]bool) bool {
	for ; file != ""; file = path.Dir(file) {
		if paths[file] || file == path.Dir(file) {
			return paths[file]
		}
	}
	return false
}

// read returns what some files and folders have, with the ids that the known suite has for the same tests.
// The files are not the whole suite, so they would else number tests with equal names in another way.
func (c Checkout) read(paths []string, within map[string]bool) (event.Update, error) {
	if len(paths) == 0 {
		return event.Update{}, nil
	}
	options := c.Options
	options.ResultFiles = nil
	options.NeedsTests = true
	read, err := formats.Read(paths, strings.NewReader(""), options)
	if err != nil {
		return event.Update{}, err
	}
	update := read.Changes()
	ids := align(update.Tests, c.Known, within)
	kept := map[ledger.Key][]string{}
	for i := range update.Tests {
		t := &update.Tests[i]
		kept[ledger.Key{Kind: ledger.Test, ID: ids[i]}] = update.KeptOf(t)
		t.ID = ids[i]
	}
	update.Keep = kept
	return update, nil
}

// readFiles is read for files that may be gone. It reads the folders whose __init__.robot says something of them too.
func (c Checkout) readFiles(files map[string]bool) (event.Update, error) {
	roots := map[string]bool{}
	for file := range files {
		if exists(file) {
			roots[rootOf(file)] = true
		}
	}
	within := maps.Clone(files)
	maps.Copy(within, roots)
	update, err := c.read(slices.Sorted(maps.Keys(roots)), within)
	update.Tests = slices.DeleteFunc(update.Tests, func(t suite.Test) bool { return !files[fileOf(&t)] })
	return update, err
}

// rootOf returns the highest folder above a Robot Framework file that has an __init__.robot, or else the file.
func rootOf(file string) (root string) {
	root = file
	for folder := path.Dir(file); extensionOf(file) == ".robot" && path.Base(folder) != ".."; folder = path.Dir(folder) {
		if exists(path.Join(folder, "__init__.robot")) {
			root = folder
		}
		if folder == path.Dir(folder) {
			break
		}
	}
	return root
}
