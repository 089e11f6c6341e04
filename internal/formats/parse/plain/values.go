// Package plain makes plain values of what people and tools write in a field: text, ids, labels, durations and statuses.
package plain

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/suite"
)

// Digits matches a small number.
var Digits = regexp.MustCompile(`\d{1,6}`)

// LineEnd matches the ends of lines that are more than a line feed.
var LineEnd = regexp.MustCompile(`\r+\n?`)

var safetyScale = regexp.MustCompile(`^(asil|sil|dal|safetyclass)`)

// OnScale names the scale of a value such as "D", which only its header does.
func OnScale(header, value string) string {
	scale := safetyScale.FindString(header)
	if scale == "" || len(value) > len("B(D)") || strings.EqualFold(value, "QM") || strings.HasPrefix(strings.ToLower(value), scale) {
		return value
	}
	return strings.Replace(strings.ToUpper(scale), "SAFETYCLASS", "Class", 1) + " " + value
}

// ColourCode matches a terminal's code for a colour, also where its escape has been made visible.
var ColourCode = regexp.MustCompile("[\x1b␛]\\[[0-9;]*[A-Za-z]")

// PlatformWord is in the names that stand for a configuration wherever they are.
var PlatformWord = regexp.MustCompile(`(?i)^(mobile |desktop |google |microsoft )?` +
	`(chrome|chromium|firefox|webkit|safari|edge|opera|android|ios|iphone|ipad|windows|linux|macos)( ?\d{1,2})?$|^(ecu|hil|dut|bench|rig|board)[ _-]?\w{1,8}$`)

// ValueOf returns the one group of a pattern that matches, or "".
func ValueOf(pattern *regexp.Regexp, text string) string {
	groups := pattern.FindStringSubmatch(text)
	if groups == nil {
		return ""
	}
	return strings.Join(groups[1:], "")
}

// OneLine collapses white space, and the control characters that no id may have.
func OneLine(s string) string {
	if isPlainLine(s) {
		return s
	}
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

// isPlainLine is true of printable ASCII with single spaces, and none at its ends.
func isPlainLine(s string) bool {
	last := byte(' ')
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' || s[i] == ' ' && last == ' ' {
			return false
		}
		last = s[i]
	}
	return last != ' '
}

// Trim removes spaces and invisible characters from both ends.
func Trim(s string) string { return grid.Trim(s) }

// NonEmpty returns the items that have any text.
func NonEmpty(items ...string) []string {
	kept := make([]string, 0, len(items))
	for _, item := range items {
		if item = Trim(item); item != "" {
			kept = append(kept, item)
		}
	}
	return kept
}

// Lines joins the parts that are not blank, a line for each.
func Lines(parts ...string) string { return strings.Join(NonEmpty(parts...), "\n") }

// Distinct keeps the first of each item. Its result is never nil.
func Distinct(items []string) []string {
	if len(items) < 2 {
		return NonEmpty(items...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(NonEmpty(items...), func(item string) bool {
		again := seen[item]
		seen[item] = true
		return again
	})
}

// Nothing matches what people write in a field that has no value.
var Nothing = regexp.MustCompile(`(?i)^(n/?a|#n/a|none|null|nil|nan|tbd|undefined|[-–—?]+)$`)

// CountIf counts the items that pass a test.
func CountIf(items []string, test func(string) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// SplitLabels reads a list that commas, semicolons or lines part.
func SplitLabels(s string) []string {
	return NonEmpty(strings.FieldsFunc(s, func(r rune) bool { return r == ',' || r == ';' || unicode.IsControl(r) })...)
}

// The ways in which numbers and times are written.
var (
	decimalComma      = regexp.MustCompile(`^(\d+|\d{1,3}(\.\d{3})+),\d+$`)
	thousands         = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	PointThousands    = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
	pointsInThousands = regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+$`)
	PlainNumber       = regexp.MustCompile(`^\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	clock             = regexp.MustCompile(`^(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?$`)
	quantity          = regexp.MustCompile(`^(\d+(?:[.,]\d+)?)\s*(\pL+)\.?[\s,]*`)
)

// ParseNumber reads a number with a decimal point or comma. commas says that the
// file's own habit is the decimal comma, which settles 1,234.
func ParseNumber(s string, commas bool) (float64, error) {
	n := strings.NewReplacer(" ", "", "\u00A0", "", "\u202F", "", "'", "").Replace(s)
	switch {
	case decimalComma.MatchString(n) && thousands.MatchString(n) && !commas:
		return 0, fmt.Errorf("%q may be a decimal or have a thousands separator; write it with a point, or with no comma", s)
	case decimalComma.MatchString(n):
		n = strings.NewReplacer(".", "", ",", ".").Replace(n)
	case thousands.MatchString(n):
		n = strings.ReplaceAll(n, ",", "")
	}
	if !PlainNumber.MatchString(n) {
		return 0, fmt.Errorf("%.40q is not a duration such as 90, 1m 45s or 0:01:45", s)
	}
	return strconv.ParseFloat(n, 64)
}

// ShowsDecimalCommas reports whether a number can only be of those who write 1.200,5.
func ShowsDecimalCommas(s string) bool {
	return decimalComma.MatchString(s) && !thousands.MatchString(s) || pointsInThousands.MatchString(s) && !PointThousands.MatchString(s)
}

// TimeStyle is how a column or field writes durations.
type TimeStyle struct {
	Unit   float64 // seconds in a bare number
	Commas bool
	// Points is true where other values show that a point parts thousands.
	Points     bool
	MinuteLead bool // 1:45 is minutes and seconds, not hours and minutes
}

// Seconds reads a duration such as 90, "1m 45s" or "0:01:45". Blank is 0.
func Seconds(s string) (float64, error) { return TimeStyle{Unit: 1}.Seconds(s) }

// Seconds reads a duration that is written in this style.
func (style TimeStyle) Seconds(s string) (seconds float64, err error) {
	s = Trim(s)
	if n, plain := strconv.ParseUint(s, 10, 32); plain == nil {
		seconds = float64(n) * style.Unit
	} else if s != "" && !Nothing.MatchString(s) {
		seconds, err = style.parse(width.Fold.String(s))
	}
	if err == nil && seconds > suite.MaxSeconds {
		return 0, fmt.Errorf("%.40q is more than a year", s)
	}
	return seconds, err
}

func (style TimeStyle) parse(s string) (seconds float64, err error) {
	number := func(s string) float64 {
		n, _ := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64) // the patterns have checked it; "" is 0
		return n
	}
	if m := clock.FindStringSubmatch(s); m != nil {
		if m[3] == "" && style.MinuteLead {
			return 60*number(m[1]) + number(m[2]), nil
		}
		return 3600*number(m[1]) + 60*number(m[2]) + number(m[3]), nil
	}
	rest := strings.TrimPrefix(strings.ToLower(s), "pt") // ISO 8601
	for m := quantity.FindStringSubmatch(rest); m != nil && headers.Seconds(m[2]) > 0; m = quantity.FindStringSubmatch(rest) {
		if seconds, rest = seconds+number(m[1])*headers.Seconds(m[2]), rest[len(m[0]):]; rest == "" {
			return seconds, nil
		}
	}
	if style.Points && pointsInThousands.MatchString(s) {
		s = strings.ReplaceAll(s, ".", "")
	}
	seconds, err = ParseNumber(s, style.Commas)
	return seconds * style.Unit, err
}
