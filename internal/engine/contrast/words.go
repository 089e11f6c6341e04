package contrast

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// word is a word or a number of one line.
type word struct {
	text     string
	isNumber bool
	// sign is the last one before it, such as "=" or "$", or 0.
	sign rune
	meaning
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// isOfWord is true of the signs that stay within one. So "DTC_17", "file1" and "can't" are words, not numbers.
func isOfWord(r rune) bool {
	if r < utf8.RuneSelf {
		return r|0x20 >= 'a' && r|0x20 <= 'z' || isDigit(byte(r)) || r == '_' || r == '%'
	}
	return unicode.IsLetter(r) || r == '°'
}

// split leaves the words of a line in r.words.
func (r *Reader) split(line string) {
	r.words = r.words[:0]
	line = strings.ReplaceAll(line, "−", "-")
	var sign rune
	for at := 0; at < len(line); {
		c, size := utf8.DecodeRuneInString(line[at:])
		if !isOfWord(c) {
			isMinus := c == '-' && sign == '='
			if c != ' ' && c != '"' && c != '\'' && !isMinus {
				sign = c
			}
			at += size
			continue
		}
		w := word{sign: sign}
		start := at
		if isDigit(line[at]) {
			start, at, w.isNumber = numberAt(line, at)
		}
		if !w.isNumber {
			at = endOfWord(line, at)
		}
		w.text = line[start:at]
		w.meaning = r.meaningOf(w.text)
		r.words = append(r.words, w)
		sign = 0
	}
}

func endOfWord(line string, at int) int {
	for at < len(line) {
		c, size := utf8.DecodeRuneInString(line[at:])
		if !isOfWord(c) && (c != '\'' && c != '’' || !strings.HasPrefix(line[at+size:], "t")) {
			break
		}
		at += size
	}
	return at
}

// numberAt returns the bounds of what starts with a digit, with its minus. It is no number if
// it is part of a name, a date or an address, or goes on in anything but a short unit.
func numberAt(line string, at int) (start, end int, isNumber bool) {
	const longestUnit = 4
	start = at
	end = at
	for end < len(line) && (isDigit(line[end]) || strings.IndexByte(".,:-/", line[end]) >= 0 && end+1 < len(line) && isDigit(line[end+1])) {
		end++
	}
	unit := line[end:endOfWord(line, end)]
	inName := at > 0 && strings.IndexByte("-/.#@", line[at-1]) >= 0
	if at > 0 && line[at-1] == '-' && (at == 1 || strings.IndexByte(` ("'=`, line[at-2]) >= 0) {
		start--
		inName = false
	}
	digits := line[at:end]
	isNumber = !inName && !strings.ContainsAny(digits, ":-/") && strings.Count(digits, ".") <= 1 &&
		len(unit) <= longestUnit && !strings.ContainsAny(unit, "0123456789_") && !strings.HasPrefix(unit, "x")
	return start, end, isNumber
}

// meaningOf looks a word up in lower case, without making a copy of it.
func (r *Reader) meaningOf(text string) meaning {
	const longest = 32
	if len(text) > longest {
		return meaning{}
	}
	r.lower = r.lower[:0]
	for _, c := range text {
		switch {
		case c >= 'A' && c <= 'Z':
			r.lower = append(r.lower, byte(c)|0x20)
		case c < utf8.RuneSelf:
			r.lower = append(r.lower, byte(c))
		case c == '’':
			r.lower = append(r.lower, '\'')
		default:
			r.lower = utf8.AppendRune(r.lower, unicode.ToLower(c))
		}
	}
	if m, ok := vocabulary[string(r.lower)]; ok {
		return m
	}
	if len(text) > len("Error") && (strings.HasSuffix(text, "Error") || strings.HasSuffix(text, "Exception")) {
		return vocabulary["exception"]
	}
	return meaning{}
}
