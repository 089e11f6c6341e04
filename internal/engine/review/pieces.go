package review

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// piece is a part of a line.
type piece struct {
	text string
	kind kind
}

type kind uint8

const (
	// prose is a plain word, in lower case.
	prose kind = iota
	// value is what a test enters or expects: a number, a name in code or a quotation. It is kept as it is written.
	value
	sign
)

// style says how a line is written.
type style uint8

const (
	inProse style = iota
	// inKeywords is Robot Framework's: a keyword, and then values that wide gaps set apart.
	inKeywords
	// inTable is a row, whose cells are values.
	inTable
	// verbatim is a line that is one value, as those of a quoted block are.
	verbatim
)

var (
	// lead is what only numbers or marks a step. A dash before a number may be its sign.
	lead = regexp.MustCompile(`(?i)^(?:(?:step\s*\d+\s*[.):]|\d+[.)]|[*•])\s+|(?:\d+[.)]|-\s)\s*(\pL))`)
	// part is a quotation, an option such as -R, a number with its sign, a word or a name, or any other sign.
	part = regexp.MustCompile(`"[^"]*"|\B'[^']*'\B|` + "`[^`]*`" + `|«[^»]*»|\B--?\pL[\pL\pN]*|` +
		`(?:\B[-−+])?\d+(?:[.,:/-]\d+)*\b|[\pL\pN\pM_]+(?:[./@][\pL\pN\pM_]+)*|[^\s\pZ]`)
	fullStop = regexp.MustCompile(`([^\s.])(?:\.(?:[\s\pZ]|$)|。)`)
	// straight undoes what word processors do to quotation marks.
	straight = strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "‘", "'", "’", "'")
	// bits is a unit that only its case tells from one of bytes.
	bits    = regexp.MustCompile(`^[KMGT]b(?:ps|it)?$`)
	wideGap = regexp.MustCompile(`\t\s*| \s+`)
	// copyMark is what tools and people add to the title of a copy.
	copyMark = regexp.MustCompile(`(?i)^\s*(?:copy of\s|(?:copy|clone)\s*[-:–]|[(\[](?:copy|clone|duplicate)[)\]])|` +
		`(?:(?:\s[-–])?\scopy|[(\[](?:copy|clone|duplicate)(?: \d+)?[)\]]|\(\d\))\s*$`)
	// formula starts a title, and adds nothing to it.
	formula = regexp.MustCompile(`(?i)^\s*(?:(?:verify|ensure)(?: that)?|(?:check|test) that)\s`)
)

func titlePieces(title string) []piece {
	return piecesOf(formula.ReplaceAllString(copyMark.ReplaceAllString(title, ""), ""))
}

func stepPieces(step string, s style) []piece {
	trimmed := strings.TrimSpace(step)
	switch s {
	case verbatim:
		return []piece{{step, value}}
	case inTable:
		return valuesOf(strings.Split(trimmed, "|"))
	}
	step = lead.ReplaceAllString(trimmed, "$1")
	if s == inProse {
		return piecesOf(step)
	}
	cells := wideGap.Split(step, -1)
	keyword := 0
	for keyword+1 < len(cells) && strings.HasSuffix(strings.TrimRight(cells[keyword], " ="), "}") { // the variables that it sets
		keyword++
	}
	return append(piecesOf(strings.Join(cells[:keyword+1], " ")), valuesOf(cells[keyword+1:])...)
}

func valuesOf(cells []string) (pieces []piece) {
	for _, cell := range cells {
		pieces = append(pieces, piece{strings.TrimSpace(cell), value})
	}
	return pieces
}

// piecesOf leaves out spaces, and the full stops that end sentences.
func piecesOf(text string) (pieces []piece) {
	text = straight.Replace(norm.NFC.String(text))
	stops := fullStop.FindAllStringSubmatchIndex(text, -1)
	for _, at := range part.FindAllStringIndex(text, -1) {
		found := text[at[0]:at[1]]
		first, size := utf8.DecodeRuneInString(found)
		_, isStop := slices.BinarySearchFunc(stops, at[0], func(stop []int, start int) int { return stop[3] - start })
		switch {
		case isStop:
		case size == len(found) && !unicode.IsLetter(first) && !unicode.IsNumber(first):
			pieces = append(pieces, piece{found, sign})
		case isPlainWord(found) && !bits.MatchString(found):
			pieces = append(pieces, piece{strings.ToLower(found), prose})
		default:
			pieces = append(pieces, piece{found, value})
		}
	}
	return pieces
}

// isPlainWord is false of anything with a digit or a sign, and of a word such as "mV" or "userName", whose case means something.
func isPlainWord(word string) bool {
	followsLower := false
	for _, r := range word {
		if !unicode.IsLetter(r) && !unicode.IsMark(r) || followsLower && unicode.IsUpper(r) {
			return false
		}
		followsLower = unicode.IsLower(r)
	}
	return true
}
