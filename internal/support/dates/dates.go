// Package dates reads dates as people, spreadsheets and runners write them. It never
// chooses between the two readings of one such as 03/04/2026: only the dates beside it can.
package dates

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
)

// Reading is what a date means with its day first, and with its month first.
// One that cannot be is zero, and the two are equal if the order makes no difference.
type Reading struct {
	DayFirst, MonthFirst time.Time
	// YearFirst is a third reading, of one such as 26-03-09. It is seldom meant.
	YearFirst time.Time
	// Dotted is true of one such as 03.04.2026, whose day comes first unless something says otherwise.
	Dotted bool
}

// IsAmbiguous reports whether the date may be either of two.
func (r Reading) IsAmbiguous() bool {
	return !r.DayFirst.IsZero() && !r.MonthFirst.IsZero() && !r.DayFirst.Equal(r.MonthFirst)
}

// Plain returns a date that can be read in only one way, and else zero.
func Plain(s string) time.Time {
	r, err := Read(s)
	if err != nil || r.IsAmbiguous() && !r.Dotted {
		return time.Time{}
	}
	return cmp.Or(r.DayFirst, r.MonthFirst)
}

// Read reads a date, with its time and zone if it has them. With no zone it is in the local one.
func Read(s string) (Reading, error) {
	text := strings.ToLower(strings.Join(strings.Fields(width.Fold.String(s)), " "))
	if t := fromNumber(text); !t.IsZero() {
		return Reading{DayFirst: t, MonthFirst: t}, nil
	}
	day, c, ok := cutClock(text)
	r := readDay(day, c)
	if !ok || r.DayFirst.IsZero() && r.MonthFirst.IsZero() {
		return Reading{}, fmt.Errorf("%.40q is not a date such as 2026-03-09 10:00", s)
	}
	return r, nil
}

// fromNumber reads the days of a spreadsheet, and the seconds or milliseconds of Unix, for the years 1982 to 2100.
func fromNumber(s string) time.Time {
	n, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	switch {
	case err != nil:
	case n >= 30_000 && n < 73_000:
		return time.Date(1899, time.December, 30, 0, 0, int(math.Round(n*24*3600)), 0, time.Local)
	case n >= 4e8 && n < 4.1e9:
		return time.UnixMilli(int64(n * 1000))
	case n >= 4e11 && n < 4.1e12:
		return time.UnixMilli(int64(n))
	}
	return time.Time{}
}

var (
	compact  = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)$`)
	token    = regexp.MustCompile(`\d+|\pL+`)
	withDots = regexp.MustCompile(`^\D*\d+\. ?\d+\.`)
)

// readDay reads what is left of a date without its time.
func readDay(s string, c clock) Reading {
	s = compact.ReplaceAllString(s, "$1-$2-$3")
	var numbers []int
	month := 0
	yearFirst := false
	for _, word := range token.FindAllString(s, -1) {
		n, err := strconv.Atoi(word)
		switch {
		case err == nil:
			yearFirst = yearFirst || len(numbers) == 0 && len(word) == 4
			numbers = append(numbers, n)
		case months[word] > 0:
			month = months[word] // the last, since "mar" is a Tuesday too
		case !fillers[word]:
			return Reading{}
		}
	}
	var t time.Time
	switch {
	case len(numbers) == 2 && yearFirst:
		t = c.on(numbers[0], month, numbers[1])
	case len(numbers) == 2:
		t = c.on(numbers[1], month, numbers[0])
	case len(numbers) != 3 || month > 0:
	case yearFirst:
		t = c.on(numbers[0], numbers[1], numbers[2])
	default:
		return Reading{
			DayFirst:   c.on(numbers[2], numbers[1], numbers[0]),
			MonthFirst: c.on(numbers[2], numbers[0], numbers[1]),
			YearFirst:  c.on(numbers[0], numbers[1], numbers[2]),
			Dotted:     withDots.MatchString(s),
		}
	}
	return Reading{DayFirst: t, MonthFirst: t}
}
