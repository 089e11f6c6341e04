// Package limit bounds what reading a file may cost.
package limit

import (
	"fmt"
	"io"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Limits on one file, beside suite.MaxText for one test.
const (
	Bytes    = 1 << 30
	Unpacked = 512 << 20
	Depth    = 100
	Columns  = 16384
	Sheets   = 1000
	// RowBytes allows for columns that are not part of the test's text.
	RowBytes = 4 * suite.MaxText
)

// The errors of the limits that several formats can pass.
var (
	ErrLongText = fmt.Errorf("more than the limit of %d KiB of text for one test", suite.MaxText>>10)
	ErrDeep     = fmt.Errorf("nested deeper than the limit of %d levels", Depth)
	ErrSheets   = fmt.Errorf("more than the limit of %d sheets", Sheets)
	ErrWide     = fmt.Errorf("more than the limit of %d columns", Columns)
)

// Reader fails with Err, where io.LimitReader would end in silence.
type Reader struct {
	From io.Reader
	Left int64
	Err  error
}

func (r *Reader) Read(p []byte) (int, error) {
	n, err := r.From.Read(p)
	r.Left -= int64(n)
	if r.Left < 0 {
		return 0, r.Err
	}
	return n, err
}

// ReadAll reads a file that has to be held whole. what names its kind.
func ReadAll(r io.Reader, most int64, what string) ([]byte, error) {
	return io.ReadAll(&Reader{From: r, Left: most, Err: TooLarge(most, what)})
}

// TooLarge is the error of a file of some kind.
func TooLarge(most int64, what string) error {
	return fmt.Errorf("larger than the limit of %d MiB for %s", most>>20, what)
}

// Backgrounds, outlines, shared strings, shared steps, merged cells and links all
// repeat text, so a small file can describe a huge suite. Files may expand to
// freeExpansion, and expansionRatio times their size beyond that.
const (
	freeExpansion  = 64 << 20
	expansionRatio = 50
	// ItemBytes is what one item of a list costs, beside its text.
	ItemBytes = 16
)

// UnpackedFrom is the most that an archive of some size may unpack to.
func UnpackedFrom(size int64) int64 { return min(Unpacked, freeExpansion/2+2*expansionRatio*size) }

// Expansion counts what the files of one import have expanded to.
type Expansion struct {
	// PerFile is the limit of each file, whatever its size.
	PerFile int64

	files, read int64
	spent       int64
}

// AddFile raises the limit for a file of some size.
func (e *Expansion) AddFile(size int64) {
	e.files++
	e.read += size
}

// Allows fails if the files may not expand to so much.
func (e *Expansion) Allows(bytes int64) error {
	most := min(e.files*e.PerFile, freeExpansion+expansionRatio*e.read)
	if bytes > most {
		return fmt.Errorf("it expands to more than the limit of %d MiB for its size, by repeating shared text, cells or links", most>>20)
	}
	return nil
}

// Add counts bytes that were made.
func (e *Expansion) Add(bytes int) { e.spent += int64(bytes) }

// Check fails once those are too many.
func (e *Expansion) Check() error { return e.Allows(e.spent) }

// Spend is Add and Check.
func (e *Expansion) Spend(bytes int) error {
	e.Add(bytes)
	return e.Check()
}

// Brief returns an error's message, without its middle if a file has made it too long to read.
func Brief(err error) string {
	const most = 4000
	message := err.Error()
	if len(message) <= most {
		return message
	}
	return strings.ToValidUTF8(message[:most/2]+" … "+message[len(message)-most/2:], "")
}
