package formats

import (
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// source is what one file or sheet holds.
type source struct {
	Account
	Suite   suite.Suite
	options Options
	places  []string // where each test is, such as "row 7"
	retired []suite.Test
	unnamed []int // the tests whose id was made from their title
	// links are a table's pairs of test and requirement. If it may be a
	// traceability sheet they are applied in place of its tests.
	links      [][2]string
	maybeLinks bool
	// linkWarnings take the place of the other warnings if the links are applied.
	linkWarnings warningList
	// maybeRequirements is true of a list with no steps and no links, which other files may link to.
	maybeRequirements bool
	strict            bool // our own format, in which a repeated id is an error
	// shared has steps that tests refer to, by id.
	shared map[string]string
	// folder is what the file says of all tests in and below its folder.
	folder folderInfo
	events *Events
	// fields are those that it is known to have, whether or not they have values.
	fields fieldSet

	// kept and deleted are those of a file of events: the fields that no event sets, and the entities that it deletes.
	kept    map[ledger.Key][]string
	deleted []ledger.Key
	// reported are the results of a runner's report or a table, which are not yet sorted into runs.
	reported []reported
	isTable  bool
	// digest is that of the file's bytes, and batch is shared by the sources of one file or folder.
	digest   uint64
	batch    int
	inFolder bool

	// doubt is a warning about the encoding.
	doubt    string
	warnings warningList
}

// folderInfo is what one file says of its folder, as an __init__.robot does.
type folderInfo struct {
	name string
	tags []string
}

// newSource returns an empty document for a reader to fill.
func newSource(file string, options Options) *source {
	return &source{Account: Account{File: file}, options: options, fields: fieldSet{}, shared: map[string]string{}}
}

func (s *source) name() string {
	if s.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q", s.File, s.Sheet)
	}
	return s.File
}

// warn notes a warning. Those with the same message are given once, with all their places.
func (s *source) warn(message string, places ...string) {
	s.warnings.add(message, places...)
}

// addTest counts the test towards the limit on expansion, which each reader checks as it goes.
func (s *source) addTest(place string, t suite.Test) {
	s.options.expansion.Add(sizeOfTest(&t))
	if t.ID == "" {
		s.unnamed = append(s.unnamed, len(s.Suite.Tests))
	}
	s.Suite.Tests = append(s.Suite.Tests, t)
	s.places = append(s.places, place)
}

// ignore lists a field that was not read.
func (s *source) ignore(name string) {
	if !slices.Contains(s.Ignored, name) {
		s.Ignored = append(s.Ignored, name)
	}
}
