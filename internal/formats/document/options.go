package document

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/winnow/winnow/internal/formats/parse/charset"
	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// Peek is how much of a file its format is judged by.
const Peek = 256 << 10

// InMemory lets bytes be read as a file is.
func InMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// Options settle what cannot be guessed.
type Options struct {
	// Columns maps a field, one of Fields, to the headers that hold it.
	Columns map[string][]string
	// Sheets names the sheets of a workbook to read.
	Sheets []string
	// Encoding names the encoding of text files with no byte order mark. By default it is found out.
	Encoding string
	// ExpandOutlines makes each example of a Gherkin outline a test.
	ExpandOutlines bool
	// RequirementsFrom is "section" or "labels" to use those in place of links.
	RequirementsFrom string
	// NeedsTests reads a lone table as tests, if it may be either those or their results.
	NeedsTests bool
	// ForProject says that the files go to a project, which may have the tests that a traceability sheet names.
	ForProject bool
	// Results reads tables as the results of runs, whatever other columns they have. So are those of ResultFiles.
	Results     bool
	ResultFiles []string
	// Project, unless empty, is the one that a filled-in plan must be of.
	Project string
	// Release, Run and Configuration are given to the results that name none.
	Release       string
	Run           string
	Configuration string
	// DateOrder is DayFirst or MonthFirst, for a table whose dates do not show which.
	DateOrder string
	// MaxUnpacked lowers the limit of that name.
	MaxUnpacked int64
	// MaxExpanded is the most text that a file may expand to. The default is limit.Bytes.
	MaxExpanded int64
	// SheetsFound, unless nil, gets the names of all workbooks' sheets, even if none can be read.
	SheetsFound *[]string
	// Form says where a page has these options, as in "under “Sheets and columns”". Without it, messages name flags.
	Form string

	// Expansion counts the text that reading has made so far. Read sets it.
	Expansion *limit.Expansion
	// Watch, unless nil, bounds the time and the memory that each file takes.
	Watch *limit.Watch
	// InFolder is true of a file that the user did not name, and which may be anything.
	InFolder bool
}

// With tells the user how to settle something: with some flags, or in the form of a page.
func (o Options) With(flags string) string { return cmp.Or(o.Form, "with "+flags) }

// ForFlags returns a part of a message that only makes sense on the command line, or "" for a page.
func (o Options) ForFlags(text string) string {
	if o.Form != "" {
		return ""
	}
	return text
}

// EncodingDoubt words the doubt about a file's encoding, if there is any, with its remedy.
func (o Options) EncodingDoubt(text charset.Text) string {
	if text.Doubt == "" {
		return ""
	}
	return text.Doubt + "; if letters look wrong, name its encoding " + o.With("--encoding")
}

// ErrUnknownFormat is wrapped by the error for a file of no format that is read here.
var ErrUnknownFormat = errors.New("not a format that Winnow reads")

// ErrEmpty is wrapped by the error for a file with nothing in it.
var ErrEmpty = errors.New("the file is empty")

// StandardInput is the name of the file "-" in messages.
const StandardInput = "standard input"
