package formats

import (
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Import is a suite, and the account of how it was read.
type Import struct {
	suite.Suite
	Files []document.Account
	// NoSteps and NoRequirement list tests, and Repeated the ids that several had.
	NoSteps, NoRequirement, Repeated []string
	// Retired has the ids of the tests that are no longer run. They are not among the Tests.
	Retired []string
	// Partial is true if a file is one page of a longer listing.
	Partial  bool
	Warnings []string
	// Project is the one that filled-in plans are of, if any says so.
	Project string
	// Events is set if the suite was read from one file of events that has releases or changes.
	Events *document.Events
	// Links are a traceability sheet's pairs of test and requirement, of tests that no file has. They are kept only with Options.ForProject.
	Links [][2]string

	// testsGiven has the given of each of Tests, and requirementsGiven that of each requirement that a file defines.
	testsGiven        []*given
	requirementsGiven map[string]*given
	// hasAllLinks is true if the tests' links are from elsewhere than a column, so that a test with none has none.
	hasAllLinks bool
	// deletedTests and deletedRequirements are the ids that files of events delete, and that no other file has.
	deletedTests        []string
	deletedRequirements []string
}

// IsOfRunners reports whether every test was read from the file that a runner runs it from.
func (x *Import) IsOfRunners() bool {
	isOther := func(a document.Account) bool {
		return a.Tests > 0 && a.Format != scenarios.GherkinFormat && a.Format != scenarios.RobotFormat
	}
	return !slices.ContainsFunc(x.Files, isOther)
}

// Summary is the account in one line.
func (x *Import) Summary() string {
	var formats, ignored, unread []string
	rows := 0
	for _, a := range x.Files {
		rows += a.Rows
		ignored = append(ignored, a.Ignored...)
		unread = append(unread, a.Unread...)
		formats = append(formats, a.Format)
	}
	line := fmt.Sprintf("read %s of %s: %s, %s", suite.Count(rows, "row"), strings.Join(plain.Distinct(formats), " and "),
		suite.Count(len(x.Tests), "test"), suite.Count(len(x.AllRequirements()), "requirement"))
	add := func(n int, what string) {
		if n > 0 {
			line += fmt.Sprintf(", %d %s", n, what)
		}
	}
	add(len(x.Results), "results")
	add(len(x.Retired), "retired")
	add(len(x.NoSteps), "with no steps")
	add(len(x.NoRequirement), "with no requirement")
	add(len(x.Repeated), "repeated ids")
	if x.Events != nil {
		ignored = slices.DeleteFunc(ignored, func(name string) bool { return name != schema.ProjectConfigured })
	}
	if len(ignored) > 0 {
		line += "; columns ignored: " + suite.Join(slices.Compact(slices.Sorted(slices.Values(ignored))))
	}
	if len(unread) > 0 {
		line += "; sheets not read: " + suite.Join(plain.Distinct(unread))
	}
	return line
}
