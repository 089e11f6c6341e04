package plain

import (
	"bytes"
	"regexp"
)

// SlowToParse is more nesting on one line than any changelog has. The parser's time for that is quadratic.
var SlowToParse = regexp.MustCompile(`(?m)^[ \t>*+\-\d.)]{200}[ \t>*+\-\d.)]*[ \t>]`)

// LineCounter returns the line of each offset, for offsets that do not fall.
func LineCounter(source []byte) func(offset int) int {
	line := 1
	counted := 0
	return func(offset int) int {
		offset = min(max(offset, counted), len(source))
		line += bytes.Count(source[counted:offset], []byte("\n"))
		counted = offset
		return line
	}
}
