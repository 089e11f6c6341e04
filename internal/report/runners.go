package report

import (
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/formats/scenarios/robot"
	"github.com/winnow/winnow/internal/suite"
)

// runner is a program that can be told which tests to run.
type runner struct {
	name string
	// extensions are those of the files that it runs.
	extensions []string
	// pattern matches the paths that it would take for patterns, and so not find. It is nil if it is given no paths.
	pattern *regexp.Regexp
	// byName is true if it is given names, and not lines.
	byName bool
	write  func(r *Report, tests []*suite.Test) []string
}

// Neither runner has a way to quote a path. cucumber-js would find the file under an escaped
// one, but then run all its scenarios. It also takes a backslash for a slash.
var (
	patternInCucumber = regexp.MustCompile(`[*?\\]|\[.*\]|\{.*(,|\.\.).*\}|[+@!]\(`)
	patternInBehave   = regexp.MustCompile(`[*?[]`)
)

// runners are by the name of their format.
var runners = map[string]runner{
	"cucumber": {name: "Cucumber", extensions: []string{".feature", ".feature.md"}, pattern: patternInCucumber, write: scenarioLines},
	"behave":   {name: "behave", extensions: []string{".feature"}, pattern: patternInBehave, write: scenarioLines},
	"robot":    {name: "Robot Framework", extensions: []string{".robot"}, byName: true, write: robotArguments},
}

// IsForRunner reports whether a format is a list that a runner takes.
func IsForRunner(format string) bool {
	_, ok := runners[format]
	return ok
}

// canRun reports whether the runner can be told of a test. A line break in its path would start another argument.
func (u runner) canRun(t *suite.Test) bool {
	at := suite.ParseLocation(t.Location)
	isOurs := slices.ContainsFunc(u.extensions, func(extension string) bool { return strings.HasSuffix(strings.ToLower(at.Path), extension) })
	breaksLine := func(r rune) bool { return unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp) }
	if u.byName {
		return isOurs && t.Title != ""
	}
	return isOurs && len(at.Lines) > 0 && !strings.ContainsFunc(at.Path, breaksLine) && !u.pattern.MatchString(at.Path)
}

// Check says whether the report can be written in a format, and returns a warning if that would not have exactly the selected tests.
func (r *Report) Check(format string) (warning string, err error) {
	u, ok := runners[format]
	if !ok {
		return "", nil
	}
	tests, others := r.runnable(u)
	cause := fmt.Sprintf("no location in a %s file that %s can be given", u.extensions[0], u.name)
	switch {
	case len(r.Selected) == 0:
		return "", errors.New("format: there is no test to run, and an empty list would run all tests")
	case len(tests) == 0:
		return "", fmt.Errorf("format: every selected test has %s, and an empty list would run all tests; "+
			"read the suite from those files, or give it a column location", cause)
	case len(others) > 0:
		return fmt.Sprintf("the list lacks %s with %s: %s", suite.Count(len(others), "selected test"), cause, suite.Join(others)), nil
	}
	return "", nil
}

func (r *Report) runnable(u runner) (tests []*suite.Test, others []string) {
	for _, id := range r.Selected {
		if r.tests[id] != nil && u.canRun(r.tests[id]) {
			tests = append(tests, r.tests[id])
		} else {
			others = append(others, id)
		}
	}
	return tests, others
}

func (r *Report) forRunner(w io.Writer, format string) error {
	if _, err := r.Check(format); err != nil {
		return err
	}
	u := runners[format]
	tests, _ := r.runnable(u)
	return writeLines(w, u.write(r, tests))
}

// scenarioLines keeps the lines of each file together. behave would else run the file once for each
// stretch of them, and write each report over the last.
func scenarioLines(_ *Report, tests []*suite.Test) (lines []string) {
	var files []string
	inFile := map[string][]int{}
	for _, t := range tests {
		at := suite.ParseLocation(t.Location)
		if inFile[at.Path] == nil {
			files = append(files, at.Path)
		}
		inFile[at.Path] = append(inFile[at.Path], at.Lines...)
	}
	for _, file := range files {
		written := file
		if strings.ContainsAny(file[:1], "#-@ ") { // else it is a comment, an option or another list
			written = "./" + file
		}
		for _, line := range slices.Compact(slices.Sorted(slices.Values(inFile[file]))) {
			lines = append(lines, suite.Location{Path: written, Lines: []int{line}}.String())
		}
	}
	return lines
}

// robotArguments names each test by its suite, and by as many folders as tell it from the other tests. A full name
// starts with whatever the runner is given, so each has two patterns: for when that is above those folders, and for when it is the first.
func robotArguments(r *Report, tests []*suite.Test) (lines []string) {
	namesakes := map[string]int{}
	for i := range r.Suite.Tests {
		for _, name := range robotNames(&r.Suite.Tests[i]) {
			namesakes[robot.Normal(name)]++
		}
	}
	for _, t := range tests {
		names := robotNames(t)
		// The first that as few tests have as have the longest.
		fewest := namesakes[robot.Normal(names[len(names)-1])]
		best := slices.IndexFunc(names, func(name string) bool { return namesakes[robot.Normal(name)] == fewest })
		pattern := robot.Pattern(names[best])
		lines = append(lines, "--test *."+pattern, "--test "+pattern)
	}
	return lines
}

// robotNames returns the ends of a test's full name, from "Suite.Test" to the longest.
func robotNames(t *suite.Test) []string {
	file := suite.ParseLocation(t.Location).Path
	section := t.Section
	if section == "" {
		section = robot.SuiteName(strings.TrimSuffix(path.Base(file), path.Ext(file)))
	}
	names := []string{section + "." + t.Title}
	for _, folder := range slices.Backward(robotFolders(t)) {
		names = append(names, folder+"."+names[len(names)-1])
	}
	return names
}

// robotFolders returns the suites above a test's file.
func robotFolders(t *suite.Test) (suites []string) {
	if t.Rule != "" {
		return strings.Split(t.Rule, ".")
	}
	for folder := range strings.SplitSeq(path.Dir(suite.ParseLocation(t.Location).Path), "/") {
		if strings.Trim(folder, ".") != "" {
			suites = append(suites, robot.SuiteName(folder))
		}
	}
	return suites
}
