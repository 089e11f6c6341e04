package dates

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// clock is a time of day.
type clock struct {
	sinceMidnight time.Duration
	zone          *time.Location
}

var (
	clockPattern = regexp.MustCompile(`(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.? ?m\b\.?)?` +
		`(?: ?(?:gmt|utc)?([-+])(\d\d?)(?::?(\d\d))?\b(?: \(.*\)| [a-z]{3,4}\b)?| ?([a-z]{1,4})\b)?`)
	compactClock = regexp.MustCompile(`^(\d{8})[t_ ](\d\d)(\d\d)(\d\d)`)
)

// cutClock takes the time of day out of a date. With none it is midnight.
func cutClock(s string) (rest string, c clock, ok bool) {
	c.zone = time.Local
	s = compactClock.ReplaceAllString(s, "$1 $2:$3:$4")
	found := clockPattern.FindStringSubmatch(s)
	if found == nil {
		return s, c, true
	}
	hour := number(found[1])
	minute := number(found[2])
	second := number(found[3])
	half, sign, zone := found[4], found[5], found[8]
	ok = hour < 24 && minute < 60 && second < 61 && (half == "" || hour <= 12)
	if half != "" && hour == 12 {
		hour = 0
	}
	if half == "p" {
		hour += 12
	}
	c.sinceMidnight = time.Duration((3600*hour + 60*minute + second) * float64(time.Second)).Round(time.Microsecond)

	if hours, known := zones[zone]; known {
		c.zone = time.FixedZone("", int(3600*hours))
		zone = ""
	} else if sign != "" {
		c.zone = time.FixedZone("", int(number(sign+"1")*(3600*number(found[6])+60*number(found[7]))))
	}
	return strings.TrimSpace(strings.Replace(s, found[0], " "+zone+" ", 1)), c, ok
}

// number reads what a pattern has checked. "" is 0.
func number(s string) float64 {
	n, _ := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return n
}

// on returns the clock's time on a day, or zero if there is no such day.
func (c clock) on(year, month, day int) time.Time {
	if year < 100 {
		year += 2000
	}
	noon := time.Date(year, time.Month(month), day, 12, 0, 0, 0, time.UTC)
	if year < 1970 || year > 2200 || int(noon.Month()) != month || noon.Day() != day {
		return time.Time{}
	}
	seconds := int(c.sinceMidnight / time.Second)
	return time.Date(year, time.Month(month), day, 0, 0, seconds, int(c.sinceMidnight%time.Second), c.zone)
}
