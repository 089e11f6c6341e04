package tables

import (
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// mark is what a cell of a matrix holds.
type mark int

const (
	unknownMark mark = iota
	// noMark is a blank, a dash or a word for no.
	noMark
	// tick is a sign or a word for yes.
	tick
	// letterX and cross mean yes. Among ticks a cross means no, and so does an x if nothing else does.
	letterX
	cross
	// verdict is a result, which shows that the test covers the requirement.
	verdict
)

var (
	tickSign  = regexp.MustCompile(`^[1✓✔☑✅√●•○◯〇◎⭕*+oO]$`)
	xSign     = regexp.MustCompile(`^[xXхХ]$`) // Latin and Cyrillic
	crossSign = regexp.MustCompile(`^[×✗✘✕✖❌☒]$`)
)

func markOf(cell string) mark {
	bare := strings.Trim(width.Fold.String(cell), "()[] \uFE0F")
	switch {
	case bare == "" || bare == "0" || bare == "☐" || plain.Nothing.MatchString(bare):
		return noMark
	case tickSign.MatchString(bare):
		return tick
	case xSign.MatchString(bare):
		return letterX
	case crossSign.MatchString(bare):
		return cross
	case plain.Digits.MatchString(bare):
		return unknownMark
	case isNo(bare) || headers.Is(headers.Uncovered, bare):
		return noMark
	case isYes(bare):
		return tick
	case plain.Status(bare) != "":
		return verdict
	}
	return unknownMark
}

// isSign is true of a mark that can make a link, and can be little else.
func (m mark) isSign() bool { return m == tick || m == letterX || m == cross }

// marks counts those of a matrix.
type marks [verdict + 1]int

// links reports whether a mark makes a link, by those that it stands among.
func (all *marks) links(m mark) bool {
	switch m {
	case cross:
		return all[tick] == 0
	case letterX:
		return all[tick] == 0 || all[noMark] > 0
	default:
		return m == tick || m == verdict
	}
}

// doubt is a warning, or "".
func (all *marks) doubt() string {
	if all[letterX] > 0 && !all.links(letterX) || all[cross] > 0 && !all.links(cross) {
		return "the matrix has both ticks and crosses, and only the ticks were read as links"
	}
	return ""
}
