package plain

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/formats/parse/headers"
)

var (
	// Key is the usual shape of an id, such as TC1, REQ-7 or B01.2.
	Key = regexp.MustCompile(`^#?[\pL\d_./:-]*\d[\pL\d_./:-]*$`)
	// NamedKey starts with an id that has a prefix, as "REQ-7 (login)" does.
	NamedKey  = regexp.MustCompile(`^\pL[\pL_.-]*\d`)
	bracketed = regexp.MustCompile(`^\[\s*(?:(?:'[^',]*'|"[^",]*"|[\w.-]*\d\s*,\s*[\w.-]*\d(?:\s*,\s*[\w.-]*\d)*)\s*,?\s*)*\]$`)
)

// SplitIDs reads a list of ids. Semicolons and line breaks always part them.
// Commas, bars and spaces do only between things that look like ids, since a
// requirement may be named by a sentence.
func SplitIDs(s string) (ids []string) {
	if strings.HasPrefix(s, "[") && bracketed.MatchString(s) { // ['R-1', 'R-2'], as a script writes it
		s = strings.NewReplacer("[", "", "]", "", "'", "", `"`, "", ",", ";").Replace(s)
	}
	for _, part := range NonEmpty(strings.FieldsFunc(s, func(r rune) bool { return r == ';' || r == '；' || r == '\n' || r == '\r' })...) {
		if listed := splitAtWideCommas(part); listed != nil {
			ids = append(ids, listed...)
			continue
		}
		if !strings.ContainsAny(part, ",| \t") {
			ids = append(ids, part)
			continue
		}
		words := strings.FieldsFunc(part, func(r rune) bool { return r == ',' || r == '|' || unicode.IsSpace(r) })
		listed := NonEmpty(strings.Split(part, ",")...)
		switch keys := CountIf(words, Key.MatchString); {
		case keys == len(words):
			ids = append(ids, words...)
		case keys > 1 && CountIf(words, isNamedKey)+CountIf(words, isConnector) == len(words):
			ids = append(ids, slices.DeleteFunc(words, isConnector)...)
		case len(listed) > 1 && (len(listed) == len(words) && keys > 0 || allLookLikeIDs(listed)):
			for _, id := range listed {
				ids = append(ids, OneLine(id))
			}
		default:
			ids = append(ids, OneLine(part))
		}
	}
	return slices.DeleteFunc(ids, func(id string) bool { return id == "" || len(id) < 10 && Nothing.MatchString(id) })
}

// splitAtWideCommas returns nil unless the commas of Chinese and Japanese stand between ids.
func splitAtWideCommas(text string) []string {
	if !strings.Contains(text, "、") && !strings.Contains(text, "，") {
		return nil
	}
	listed := NonEmpty(strings.FieldsFunc(text, func(r rune) bool { return r == '、' || r == '，' || r == ',' })...)
	if CountIf(listed, IsID) < len(listed) {
		return nil
	}
	return listed
}

// SplitLinks is SplitIDs for requirements, where an id may be followed by its summary.
func SplitLinks(s string) (ids []string) {
	for _, link := range SplitIDs(s) {
		if bare := WithoutSummary(link); bare != nil {
			ids = append(ids, bare...)
		} else {
			ids = append(ids, link)
		}
	}
	return ids
}

func isNamedKey(word string) bool { return Key.MatchString(word) && NamedKey.MatchString(word) }

func allLookLikeIDs(items []string) bool {
	return CountIf(items, endsInDigit) == len(items) || CountIf(items, NamedKey.MatchString) == len(items)
}

func isConnector(word string) bool { return word == "and" || word == "&" || word == "/" || word == "+" }

func endsInDigit(s string) bool { return unicode.IsDigit(rune(s[len(s)-1])) }

// spacedKey is an id with a space before its number, such as "TC 001".
var spacedKey = regexp.MustCompile(`^\pL[\pL_.-]{0,15} #?\d[\d._-]*\pL?$`)

// IsID reports whether a whole text has the form of an id.
func IsID(s string) bool { return Key.MatchString(s) || spacedKey.MatchString(s) }

// IsNamedID leaves out bare numbers, which may be anything.
func IsNamedID(s string) bool {
	return isNamedKey(s) || spacedKey.MatchString(s)
}

// StartsWithID reports whether the first item in a cell is an id.
func StartsWithID(cell string) bool {
	ids := SplitIDs(cell)
	return len(ids) > 0 && IsID(ids[0])
}

// HoldsOnlyIDs reports whether a cell is a list of ids, and nothing else.
func HoldsOnlyIDs(cell string) bool {
	ids := SplitIDs(cell)
	return CountIf(ids, IsID) == len(ids)
}

// LooseID is the same for "TC 001", "TC-001" and "tc001".
func LooseID(id string) string {
	prefix := strings.TrimRight(id, "0123456789.-_")
	return headers.Key(prefix) + strings.Join(Digits.FindAllString(id, -1), ".")
}

// FamilyOf is the same for ids that differ only in their numbers.
func FamilyOf(id string) string { return headers.Key(id) }

// summarised finds an id and the words after it, as in "REQ-7 Sign in", "[REQ-7] Sign in", "R7: Sign in" and ZenTao's "Sign in(#7)".
// An id with no dash needs two digits or a sign after it, since "S3 upload" is a name.
var summarised = regexp.MustCompile(`^(?:` + strings.Join([]string{
	`\[(\pL[\pL\d_.-]*\d)\]\s*\S.*`,
	`(\p{Lu}[\p{Lu}\d_.-]*[-_][\d.]*\d)[.:：]?[\s:：(（]+\S.*`,
	`(\p{Lu}{1,6}\d[\d.]*\d)\s+\S.*`,
	`(\p{Lu}{1,6} ?[\d.]*\d|#\d+)(?:[:：]\s*\pL|\s[-–—]\s|\s\().*`,
	`.+\(#(\d+)\)`,
}, "|") + `)$`)

// WithoutSummary returns the id that a text starts with, and any more of its family that are listed after it. It is nil if there is none.
func WithoutSummary(text string) (ids []string) {
	for part := range strings.SplitSeq(text, ",") {
		id := ValueOf(summarised, Trim(part))
		if id == "" && len(ids) == 0 {
			return nil
		}
		id = cmp.Or(id, Trim(part))
		if len(ids) == 0 || IsID(id) && FamilyOf(id) == FamilyOf(ids[0]) {
			ids = append(ids, id)
		}
	}
	return ids
}
