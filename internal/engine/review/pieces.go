package review

import (
	"regexp"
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
	// verbatim is a line of a quoted block.
	verbatim
)

var (
	// lead is what only numbers a step, or joins it to the one before.
	lead = regexp.MustCompile(`(?i)^\s*(?:(?:step\s*\d+\s*[.):]|\d+[.)]|[-*•])\s+)?(?:(?:given|when|then|and|but)\s+)?`)
	// part is a quotation, a number with its sign, a word or a name, or any other sign.
	part = regexp.MustCompile(`"[^"]*"|\B'[^']*'\B|` + "`[^`]*`" + `|“[^”]*”|„[^“]*“|«[^»]*»|` +
		`(?:\B[-−+])?\d+(?:[.,:/-]\d+)*\b|[\pL\pN\pM_]+(?:[./@][\pL\pN\pM_]+)*|[^\s\pZ]`)
	wideGap = regexp.MustCompile(`\t\s*| \s+`)
	// copyMark is what tools add to the title of a copy.
	copyMark = regexp.MustCompile(`(?i)^\s*(?:copy of\s|(?:copy|clone)\s*[-:–]|[(\[](?:copy|clone|duplicate)[)\]])|` +
		`(?:\s[-–]\s*copy|[(\[](?:copy|clone|duplicate)(?: \d+)?[)\]])\s*$`)
)

func titlePieces(title string) []piece { return piecesOf(copyMark.ReplaceAllString(title, "")) }

func stepPieces(step string, s style) []piece {
	trimmed := strings.TrimSpace(step)
	switch {
	case trimmed == "":
		return nil
	case s == verbatim:
		return []piece{{step, value}}
	case strings.HasPrefix(trimmed, "|"):
		return valuesOf(strings.Split(trimmed, "|"))
	}
	step = strings.TrimSpace(step[len(lead.FindString(step)):])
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

// piecesOf leaves out spaces and full stops.
func piecesOf(text string) (pieces []piece) {
	for _, found := range part.FindAllString(norm.NFC.String(text), -1) {
		first, size := utf8.DecodeRuneInString(found)
		switch {
		case found == "." || found == "。":
		case size == len(found) && !unicode.IsLetter(first) && !unicode.IsNumber(first):
			pieces = append(pieces, piece{found, sign})
		case isPlainWord(found):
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
