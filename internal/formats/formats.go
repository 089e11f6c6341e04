// Package formats reads the files that testers export into one suite, and gives
// an account of each. Whatever it leaves out or has to guess is in that account.
package formats

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/robot"
	"github.com/winnow/winnow/internal/suite"
)

// Limits on one file, beside suite.MaxText for one test.
const (
	MaxBytes    = 1 << 30
	MaxUnpacked = 512 << 20
	MaxDepth    = 100
	MaxColumns  = 16384
)

// Options settle what cannot be guessed.
type Options struct {
	// Columns maps a field, one of Fields, to the headers that hold it.
	Columns map[string][]string
	// Sheets names the sheets of a workbook to read.
	Sheets []string
	// ExpandOutlines makes each example of a Gherkin outline a test.
	ExpandOutlines bool
	// RequirementsFrom is "section" or "labels" to use those in place of links.
	RequirementsFrom string
	// NeedsTests reads a lone table as tests, if it may be either those or their results.
	NeedsTests bool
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
	// MaxExpanded is the most text that a file may expand to. The default is MaxBytes.
	MaxExpanded int64
	// SheetsFound, unless nil, gets the names of all workbooks' sheets, even if none can be read.
	SheetsFound *[]string

	expansion *expansion
}

// Account says what was made of one file, or one sheet.
type Account struct {
	File   string `json:"file"`
	Sheet  string `json:"sheet,omitempty"`
	Format string `json:"format"`
	// Rows counts the rows below the header, or the records of other formats.
	Rows         int `json:"rows"`
	Tests        int `json:"tests"`
	Requirements int `json:"requirements,omitempty"`
	Links        int `json:"links,omitempty"`
	Results      int `json:"results,omitempty"`
	// Used maps each field to the columns that it was read from.
	Used    map[string][]string `json:"columns_used,omitempty"`
	Ignored []string            `json:"columns_ignored,omitempty"`
	Notes   []string            `json:"notes,omitempty"`
}

// source is what one file or sheet holds.
type source struct {
	Account
	Suite   suite.Suite
	options Options
	places  []string // where each test is, such as "row 7"
	unnamed []int    // the tests whose id was made from their title
	// links are a table's pairs of test and requirement. If it may be a
	// traceability sheet they are applied in place of its tests.
	links      [][2]string
	maybeLinks bool
	filled     []string // the rows of such a table whose first column was blank
	// maybeRequirements is true of a list with no steps and no links, which other files may link to.
	maybeRequirements bool
	strict            bool // our own format, in which a repeated id is an error
	// shared has steps that tests refer to, by id.
	shared map[string]string
	// robotTags and robotName are those that an __init__.robot gives its folder.
	robotTags []string
	robotName string
	events    *Events

	// reported are the results of a runner's report or a table, which are not yet sorted into runs.
	reported []reported
	isTable  bool
	// digest is that of the file's bytes, and batch is shared by the sources of one file or folder.
	digest   uint64
	batch    int
	inFolder bool

	warnings []string
	findings map[string][]string // a warning, and the places that it is about
}

func newSource(file string, options Options) *source {
	return &source{Account: Account{File: file}, options: options, shared: map[string]string{}, findings: map[string][]string{}}
}

func (s *source) name() string {
	if s.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q", s.File, s.Sheet)
	}
	return s.File
}

// warn notes a warning. Those with the same message are given once, with all their places.
func (s *source) warn(message string, places ...string) {
	if _, ok := s.findings[message]; !ok {
		s.warnings = append(s.warnings, message)
	}
	s.findings[message] = append(s.findings[message], places...)
}

// addTest counts the test towards the limit on expansion, which each reader checks as it goes.
func (s *source) addTest(place string, t suite.Test) {
	s.options.expansion.spent += int64(sizeOfTest(&t))
	if t.ID == "" {
		s.unnamed = append(s.unnamed, len(s.Suite.Tests))
	}
	s.Suite.Tests = append(s.Suite.Tests, t)
	s.places = append(s.places, place)
}

// errUnknown is wrapped by the error for a file of no format that is read here.
var errUnknown = errors.New("not a format that Winnow reads")

// extensions are those of the files that are read from a folder.
var extensions = []string{".csv", ".tsv", ".xlsx", ".xlsm", ".xml", ".json", ".jsonl", ".ndjson", ".feature", ".robot", ".trx", ".reqif", ".reqifz"}

// Read combines files, folders and standard input ("-") into one suite. Each
// file's format is chosen by its content.
func Read(paths []string, stdin io.Reader, options Options) (*Import, error) {
	if err := options.prepare(); err != nil {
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
	if err := options.checkSheets(); err != nil {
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
	}
	return sources
}

func (s *source) hasResults() bool { return len(s.reported)+len(s.Suite.Results) > 0 }

// ReadOne is Read for one file's content.
func ReadOne(name string, r io.Reader, options Options) (*Import, error) {
	if err := options.prepare(); err != nil {
		return nil, err
	}
	sources, err := readStream(name, r, options)
	if err = cmp.Or(err, options.checkSheets()); err != nil {
		return nil, err
	}
	return combine(sources, options, nil)
}

func (o *Options) prepare() error {
	o.expansion = newExpansion(*o)
	o.SheetsFound = cmp.Or(o.SheetsFound, &[]string{})
	return o.check()
}

func (o Options) check() error {
	for name := range o.Columns {
		if !slices.Contains(Fields, name) {
			return fmt.Errorf("--column: %q is not one of %s", name, strings.Join(Fields, ", "))
		}
	}
	if !slices.Contains([]string{"", "links", "section", "labels"}, o.RequirementsFrom) {
		return fmt.Errorf("--requirements-from: %q is not links, section or labels", o.RequirementsFrom)
	}
	return nil
}

func readFile(path string, options Options) ([]*source, error) {
	file, err := os.Open(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	return readStream(path, file, options)
}

var errTooLarge = fmt.Errorf("larger than the limit of %d MiB for a file", MaxBytes>>20)

// capped fails, where io.LimitReader would end in silence.
type capped struct {
	io.Reader
	left int64
	err  error
}

func (c *capped) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.left -= int64(n); c.left < 0 {
		return 0, c.err
	}
	return n, err
}

// peek is how much of a file its format is judged by.
const peek = 256 << 10

func readStream(name string, r io.Reader, options Options) ([]*source, error) {
	digest := xxhash.New()
	sources, err := readContent(name, io.TeeReader(r, digest), options)
	for _, s := range sources {
		s.digest = digest.Sum64()
	}
	return sources, err
}

func readContent(name string, r io.Reader, options Options) ([]*source, error) {
	raw := bufio.NewReaderSize(&capped{options.expansion.count(r), MaxBytes, errTooLarge}, peek)
	head, _ := raw.Peek(peek) // an error comes again when the rest is read
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return readArchive(name, raw, options)
	}
	s := newSource(name, options)
	if err := s.readText(raw, head); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return []*source{s}, nil
}

const (
	// oldExcel is how such a file starts.
	oldExcel     = "\xD0\xCF\x11\xE0"
	readAsLegacy = "it is not UTF-8, and was read as Windows-1252; if letters look wrong, save it as UTF-8"
)

var errOldExcel = errors.New("an old Excel file (.xls), or a workbook with a password: save it as .xlsx with no password, or as CSV")

func (s *source) readText(raw io.Reader, head []byte) error {
	if bytes.HasPrefix(head, []byte(oldExcel)) {
		return errOldExcel
	}
	decoder := newDecoder(head)
	text := bufio.NewReaderSize(decoder.reader(raw), peek)
	head, err := text.Peek(peek)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	switch start := bytes.TrimSpace(head); {
	case strings.EqualFold(filepath.Ext(s.File), ".robot") || robot.LooksLike(start):
		err = s.readRobot(text)
	case len(start) == 0:
		return errors.New("the file is empty")
	case bytes.IndexByte(head[:min(len(head), 512)], 0) >= 0 && bytes.Count(head, []byte{0}) > 2 || bytes.HasPrefix(start, []byte("%PDF")):
		return fmt.Errorf("%w: it is not text", errUnknown)
	case looksLikeXML.Match(start):
		err = s.readXML(text)
	case looksLikeMessages.Match(start):
		err = s.readMessages(text)
	case looksLikeCucumberJSON(start):
		err = s.readCucumberJSON(text)
	case looksLikeJSON.Match(start):
		err = s.readJSON(text)
	case wrapped.Match(start):
		return errors.New("it starts with a comment or a Markdown fence, which JSON and XML cannot have; remove those lines")
	case gherkinLanguage(start) != "":
		err = s.readGherkin(text, gherkinLanguage(start))
	default:
		err = s.readCSV(text, head)
	}
	if decoder.legacy {
		s.warn(readAsLegacy)
	}
	return err
}
