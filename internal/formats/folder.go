package formats

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/formats/scenarios/robot"
	"github.com/winnow/winnow/internal/suite"
)

// allureExtra is a file that Allure keeps beside its results. An attachment may be a table of anything.
var allureExtra = regexp.MustCompile(`^[0-9a-f-]{16,}-(container\.json|attachment(\.\w+)*)$`)

// aboutTheFolder is a page that may show tests, but only as examples or as an index.
var aboutTheFolder = regexp.MustCompile(`(?i)^(readme|changelog|contributing|license)\.|template`)

func readFolder(root string, options document.Options, warnings *[]string) (docs []*document.Document, err error) {
	paths, err := filesIn(root)
	if err != nil {
		return nil, err
	}
	options.InFolder = true
	var unknown, empty []string
	for _, path := range paths {
		if !isCandidate(path) || hasMarkdownName(path) && (options.Results || aboutTheFolder.MatchString(filepath.Base(path))) {
			unknown = append(unknown, path)
			continue
		}
		read, err := readFile(path, options)
		switch {
		case errors.Is(err, document.ErrUnknownFormat):
			unknown = append(unknown, path)
		case errors.Is(err, document.ErrEmpty):
			empty = append(empty, path)
		case err != nil:
			return nil, err
		}
		docs = append(docs, read...)
	}
	if len(docs) == 0 {
		return nil, fmt.Errorf("%s: the folder has no file that Winnow reads (%s)", root, strings.Join(extensions, " "))
	}
	if !slices.ContainsFunc(docs, func(doc *document.Document) bool { return doc.IsTable || len(doc.Suite.Tests) > 0 }) {
		// Runners keep logs, pages and pictures beside their reports.
		unknown = slices.DeleteFunc(unknown, func(path string) bool { return !isCandidate(path) || hasMarkdownName(path) })
	}
	if len(unknown) > 0 {
		*warnings = append(*warnings, "not read, being of no known format: "+suite.Join(unknown))
	}
	*warnings = append(*warnings, passedOver(empty)...)
	scenarios.NameRobotFolders(docs)
	return docs, scenarios.InheritRobotTags(docs)
}

// passedOver is a warning about some files, if there are any.
func passedOver(empty []string) []string {
	if len(empty) == 0 {
		return nil
	}
	return []string{"passed over, having no tests or results: " + suite.Join(empty)}
}

func isCandidate(path string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// filesIn lists the files below a folder in order, but for hidden ones and those that are only for Allure or Robot Framework itself.
func filesIn(root string) (paths []string, err error) {
	err = filepath.WalkDir(root+string(os.PathSeparator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		hidden := filepath.Clean(path) != filepath.Clean(root) && (strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$"))
		if hidden && entry.IsDir() {
			return filepath.SkipDir
		}
		if !hidden && !entry.IsDir() && !allureExtra.MatchString(name) && !robot.IsPassedOver(strings.TrimPrefix(path, filepath.Clean(root))) {
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}
