// Package document has what every reader fills in: the tests, requirements and results of one file or sheet, and its account.
package document

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// IDOrName names a test with no id by its title, or else by its place.
func IDOrName(t *suite.Test, place string) string {
	if t.ID != "" {
		return t.ID
	}
	return cmp.Or(fmt.Sprintf("%.200s", plain.OneLine(t.Title)), place)
}

// ReferenceMark brackets a reference to shared steps until all files are read. It is a noncharacter.
const ReferenceMark = "\uFDD0"

// Reference stands for the shared steps with an id, or for fallback if no file has them.
func Reference(id, fallback string) string {
	return ReferenceMark + id + ReferenceMark + fallback + ReferenceMark
}

// LinkedBy returns the requirements that some sources link to.
func LinkedBy(docs []*Document) map[string]bool {
	linked := map[string]bool{}
	add := func(id string) {
		if linked[id] {
			return
		}
		linked[id] = true
		for _, bare := range plain.WithoutSummary(id) {
			linked[bare] = true
		}
	}
	for _, doc := range docs {
		for i := range doc.Suite.Tests {
			for _, id := range doc.Suite.Tests[i].Requirements {
				add(id)
			}
		}
		for _, link := range doc.LinkPairs {
			add(link[1])
		}
	}
	return linked
}

// AddTestUnless is AddTest, but counts a retired test apart.
func (doc *Document) AddTestUnless(isRetired bool, place string, t suite.Test) {
	if !isRetired {
		doc.AddTest(place, t)
		return
	}
	doc.Options.Expansion.Add(sizeOfTest(&t))
	t.ID = IDOrName(&t, place)
	doc.RetiredTests = append(doc.RetiredTests, t)
}

// Document is what one file or sheet holds.
type Document struct {
	Account
	Suite        suite.Suite
	Options      Options
	Places       []string // where each test is, such as "row 7"
	RetiredTests []suite.Test
	Unnamed      []int // the tests whose id was made from their title
	// LinkPairs are a table's pairs of test and requirement. If it may be a
	// traceability sheet they are applied in place of its tests.
	LinkPairs  [][2]string
	MaybeLinks bool
	// LinkWarnings take the place of the other warnings if the links are applied.
	LinkWarnings Warnings
	// MaybeRequirements is true of a list with no steps and no links, which other files may link to.
	MaybeRequirements bool
	Strict            bool // our own format, in which a repeated id is an error
	// HasStatuses is true of a table of tests with a column for how they went. Repeats has the ids of its tests that a fuller table has too.
	HasStatuses bool
	Repeats     map[string]bool
	// Shared has steps that tests refer to, by id.
	Shared map[string]string
	// Folder is what the file says of all tests in and below its folder.
	Folder Folder
	Events *Events
	// Fields are those that it is known to have, whether or not they have values.
	Fields FieldSet

	// In a file of events, Kept has the fields that no event sets, and Deleted the entities that it deletes.
	Kept    map[ledger.Key][]string
	Deleted []ledger.Key
	// Reported are the results of a runner's report or a table, which are not yet sorted into runs.
	Reported []Reported
	IsTable  bool
	// alarm is where a report first says that something failed.
	alarm string
	// IsPlan is true of a table that Winnow wrote, and that has results now. Plan is the answer that it names, if any.
	IsPlan bool
	Plan   suite.PlanRef
	// Digest is a hash of the file's bytes, and Batch is shared by the documents of one file or folder.
	Digest uint64
	Batch  int

	// Doubt is a warning about the encoding.
	Doubt    string
	Warnings Warnings
}

// Folder is what one file says of its folder, as an __init__.robot does.
type Folder struct {
	Name string
	Tags []string
}

// New returns an empty document for a reader to fill.
func New(file string, options Options) *Document {
	return &Document{Account: Account{File: file}, Options: options, Fields: FieldSet{}, Shared: map[string]string{}}
}

// Name names the file and the sheet, for a message.
func (doc *Document) Name() string {
	if doc.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q", doc.File, doc.Sheet)
	}
	return doc.File
}

// Warn notes a warning. Those with the same message are given once, with all their places.
func (doc *Document) Warn(message string, places ...string) {
	doc.Warnings.Add(message, places...)
}

// AddTest counts the test towards the limit on expansion, which each reader checks as it goes.
func (doc *Document) AddTest(place string, t suite.Test) {
	doc.Options.Expansion.Add(sizeOfTest(&t))
	if t.ID == "" {
		doc.Unnamed = append(doc.Unnamed, len(doc.Suite.Tests))
	}
	doc.Suite.Tests = append(doc.Suite.Tests, t)
	doc.Places = append(doc.Places, place)
}

// Ignore lists a field that was not read.
func (doc *Document) Ignore(name string) {
	if !slices.Contains(doc.Ignored, name) {
		doc.Ignored = append(doc.Ignored, name)
	}
}

// Locate returns the location of some lines of the source. Its path is from the
// working folder if it lies below that, so that it holds in another checkout too.
func (doc *Document) Locate(lines ...int) string {
	if doc.File == StandardInput {
		return ""
	}
	path := filepath.Clean(doc.File)
	if here, err := os.Getwd(); err == nil && filepath.IsAbs(path) {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			path = relative
		}
	}
	path = filepath.ToSlash(path)
	if strings.Contains(path, `\`) && !strings.Contains(path, "/") { // which would read as a path from Windows
		path = "./" + path
	}
	return suite.Location{Path: path, Lines: lines}.String()
}
