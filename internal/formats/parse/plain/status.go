package plain

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/suite"
)

// graded is a letter with a number, such as the priority P1. The letter alone may be a status.
var graded = regexp.MustCompile(`^\W*\pL\W*\d`)

// Status maps a system's word for the outcome of a run to ours, or to "".
func Status(word string) string {
	if strings.ContainsFunc(word, func(r rune) bool { return r < ' ' || r > unicode.MaxASCII }) {
		word = width.Fold.String(ColourCode.ReplaceAllString(word, ""))
	}
	switch Trim(strings.TrimSuffix(word, "\uFE0F")) {
	case "✓", "✔", "✅":
		return suite.Passed
	case "✗", "✘", "❌":
		return suite.Failed
	}
	if strings.Contains(word, "?") || strings.ContainsAny(word, "0123456789") && graded.MatchString(word) {
		return ""
	}
	for _, kind := range []headers.Kind{headers.Passed, headers.Failed, headers.Blocked, headers.Skipped} {
		if headers.Is(kind, word) {
			return string(kind)
		}
	}
	return ""
}

// remarked is a few words, and then a remark.
var remarked = regexp.MustCompile(`(?s)^(.{2,30}?)\s*(?:[(（\[:：,;\n]|\s[-–—]\s|\.\s|\swith\s)(.*)$`)

// Verdict is Status for a cell that a person has filled in, and that may say more: "Failed (P3)", "Pass, but slow" or "Automation passed".
// It is "" where that leaves doubt, and takes more to be sure of a pass than of a failure.
func Verdict(cell string) string {
	const longest = 500
	status := Status(cell)
	if status != "" || len(cell) > longest {
		return status
	}
	start, remark := cell, ""
	if parts := remarked.FindStringSubmatch(cell); parts != nil {
		start, remark = parts[1], parts[2]
	}
	status = cmp.Or(Status(start), qualified(start))
	casts := func(word string) bool {
		return headers.Is(headers.Doubt, word) || len(word) > 1 && Status(word) == suite.Failed
	}
	if status == suite.Passed && slices.ContainsFunc(wordsIn(remark), casts) {
		return ""
	}
	return status
}

// qualified reads a status among a few other words. Those beside a pass must only say who or what ran the test.
func qualified(text string) (status string) {
	const mostWords = 4
	words := wordsIn(text)
	if len(words) > mostWords || strings.Contains(text, "?") {
		return ""
	}
	isPlain := true
	for _, word := range words {
		own := Status(word)
		switch {
		case headers.Is(headers.Qualifier, word):
		case headers.Is(headers.No, word) || headers.Is(headers.Doubt, word) && own == "":
			return ""
		case own == "" || len(word) == 1:
			isPlain = false
		case status != "" && status != own:
			return ""
		default:
			status = own
		}
	}
	if status == suite.Passed && !isPlain {
		return ""
	}
	return status
}

func wordsIn(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) })
}
