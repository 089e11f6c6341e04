package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/support/dates"
)

// The orders of a date such as 03/04/2026.
const (
	DayFirst   = "day-first"
	MonthFirst = "month-first"
	yearFirst  = "year-first"
)

// writtenDate is zero for a row that has none.
type writtenDate struct {
	dates.Reading
	text string
}

func (d writtenDate) in(order string) time.Time {
	if order == yearFirst {
		return cmp.Or(d.YearFirst, d.DayFirst)
	}
	if order == MonthFirst {
		return cmp.Or(d.MonthFirst, d.DayFirst)
	}
	return cmp.Or(d.DayFirst, d.MonthFirst)
}

// dateOrder returns how the column's dates are to be read: as one that can be read in
// only one way shows, or else as the user or the header says. It guesses only if the results are in one order either way.
func (t *resultRows) dateOrder() (string, error) {
	if t.Options.DateOrder == "" && t.startWithTheYear() {
		t.Warn("its dates have no century, and were read with the year first, which makes them most recent" +
			t.Options.ForFlags("; --date-order says otherwise"))
		return yearFirst, nil
	}
	ambiguous := slices.IndexFunc(t.dates, writtenDate.IsAmbiguous)
	if ambiguous < 0 {
		return DayFirst, nil
	}
	named := func(i int) string { return fmt.Sprintf("%.40q in %s", t.dates[i].text, t.Reported[i].Place) }
	dayFirst := slices.IndexFunc(t.dates, func(d writtenDate) bool { return d.MonthFirst.IsZero() && !d.DayFirst.IsZero() })
	monthFirst := slices.IndexFunc(t.dates, func(d writtenDate) bool { return d.DayFirst.IsZero() && !d.MonthFirst.IsZero() })
	header := t.columns[fieldDate][0].Key
	switch {
	case dayFirst >= 0 && monthFirst >= 0:
		return "", fmt.Errorf("%s has the day first, and %s the month, so %s cannot be read", named(dayFirst), named(monthFirst), named(ambiguous))
	case dayFirst >= 0:
		return DayFirst, nil
	case monthFirst >= 0:
		return MonthFirst, nil
	case t.Options.DateOrder != "":
		return t.Options.DateOrder, nil
	case strings.Contains(header, "ddmm"):
		return DayFirst, nil
	case strings.Contains(header, "mmdd"):
		return MonthFirst, nil
	case t.dates[ambiguous].Dotted:
		return DayFirst, nil
	}

	remedy := t.Options.ForFlags("give --date-order "+DayFirst+" or "+MonthFirst+", ") +
		"add (dd/mm/yyyy) or (mm/dd/yyyy) to the header, or write dates as 2026-03-09"
	if !t.sortAlike() {
		return "", fmt.Errorf("%s could be read with the day or the month first, and that decides which results are newer: %s", named(ambiguous), remedy)
	}
	order := t.likelierOrder()
	t.Warn(fmt.Sprintf("dates such as %s could be read with the day or the month first, and were read %s; to be sure, %s", named(ambiguous), order, remedy))
	return order, nil
}

// startWithTheYear reports whether every date can be read so, with none to come, and the oldest is then more recent than otherwise.
func (t *resultRows) startWithTheYear() bool {
	var oldest, oldestOtherwise time.Time
	for _, d := range t.dates {
		if d.text == "" {
			continue
		}
		if d.YearFirst.IsZero() || time.Until(d.YearFirst) > 24*time.Hour {
			return false
		}
		otherwise := d.in(DayFirst)
		if oldest.IsZero() || d.YearFirst.Before(oldest) {
			oldest = d.YearFirst
		}
		if oldestOtherwise.IsZero() || otherwise.Before(oldestOtherwise) {
			oldestOtherwise = otherwise
		}
	}
	return oldest.Year() > oldestOtherwise.Year()
}

// sortAlike reports whether the dates are in the same order under both readings.
func (t *resultRows) sortAlike() bool {
	sorted := slices.SortedFunc(slices.Values(t.dates), func(a, b writtenDate) int { return a.DayFirst.Compare(b.DayFirst) })
	return slices.IsSortedFunc(sorted, func(a, b writtenDate) int { return a.MonthFirst.Compare(b.MonthFirst) })
}

// likelierOrder is the one under which the dates lie closer together.
func (t *resultRows) likelierOrder() string {
	span := func(order string) time.Duration {
		var all []time.Time
		for _, d := range t.dates {
			if d.text != "" {
				all = append(all, d.in(order))
			}
		}
		return slices.MaxFunc(all, time.Time.Compare).Sub(slices.MinFunc(all, time.Time.Compare))
	}
	if span(MonthFirst) < span(DayFirst) {
		return MonthFirst
	}
	return DayFirst
}
