package formats

import (
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Import is a suite, and the account of how it was read.
type Import struct {
	suite.Suite
	Files []Account
	// NoSteps and NoRequirement list tests, and Repeated the ids that several had.
	NoSteps, NoRequirement, Repeated []string
	// Retired has the ids of the tests that are no longer run. They are not among the Tests.
	Retired []string
	// Partial is true if a file is one page of a longer listing.
	Partial  bool
	Warnings []string
	// Events is set if the suite was read from one file of events that has releases or changes.
	Events *Events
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

// partial starts the warning about a file that is one page of a longer listing.
const partial = "it is one page of a longer listing, so the suite is incomplete unless the other pages are given too"

// Account says what was made of one file, or one sheet.
type Account struct {
	File   string `json:"file"`
	Sheet  string `json:"sheet,omitempty"`
	Format string `json:"format"`
	// Rows counts the rows below the header, or the records of other formats.
	Rows         int `json:"rows"`
	Tests        int `json:"tests"`
	Requirements int `json:"requirements,omitempty"`
	Retired      int `json:"retired,omitempty"`
	Links        int `json:"links,omitempty"`
	Results      int `json:"results,omitempty"`
	// Used maps each field to the columns that it was read from.
	Used    map[string][]string `json:"columns_used,omitempty"`
	Ignored []string            `json:"columns_ignored,omitempty"`
	// Encoding is set unless it is UTF-8.
	Encoding string `json:"encoding,omitempty"`
	// Unread has the sheets of the workbook that were passed over.
	Unread []string `json:"sheets_not_read,omitempty"`
	Notes  []string `json:"notes,omitempty"`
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
	line := fmt.Sprintf("read %s of %s: %s, %s", suite.Count(rows, "row"), strings.Join(distinct(formats), " and "),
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
		line += "; sheets not read: " + suite.Join(distinct(unread))
	}
	return line
}
