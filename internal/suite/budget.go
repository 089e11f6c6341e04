package suite

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Budget is how much of a suite may be kept: a share, a count, a time, or the
// smallest cover. The zero Budget is the smallest cover.
type Budget struct {
	share   *big.Rat // exact, so that halves round up however they are written
	count   int
	seconds float64
}

var percentage = regexp.MustCompile(`^(\d{1,3}(?:\.\d{1,12})?|\.\d{1,12}) ?%$`)

// spellings are how people write the units of a budget.
var (
	spellings = regexp.MustCompile(`(\d) ?(hours?|hrs?|minutes?|mins?|seconds?|secs?|percent|per cent|tests?)\b(,| and)?`)
	signs     = map[byte]string{'h': "h", 'm': "m", 's': "s", 'p': "%", 't': ""}
	// decimalComma has too few digits behind it to part thousands.
	decimalComma = regexp.MustCompile(`^(\d+),(\d\d? ?[hms%])`)
)

// workingTime is in days of 8 hours or in weeks of 5 such days, as estimates are.
var workingTime = regexp.MustCompile(`(\d+(?:[.,]\d\d?)?) ?(?:working |work ?)?(d|days?|w|wks?|weeks?)\b(,| and)?`)

func inHours(found string) string {
	parts := workingTime.FindStringSubmatch(found)
	count, _ := strconv.ParseFloat(strings.Replace(parts[1], ",", ".", 1), 64) // the pattern has checked it
	hours := map[byte]float64{'d': 8, 'w': 40}[parts[2][0]]
	return strconv.FormatFloat(count*hours, 'f', -1, 64) + "h"
}

// spelt turns "2 hours" into "2h".
func spelt(s string) string {
	s = workingTime.ReplaceAllStringFunc(s, inHours)
	s = spellings.ReplaceAllStringFunc(s, func(found string) string {
		parts := spellings.FindStringSubmatch(found)
		return parts[1] + signs[parts[2][0]]
	})
	return decimalComma.ReplaceAllString(s, "$1.$2")
}

// ParseBudget reads "50%", "120", "8h" or "min", also with units in words, as in "2 hours".
func ParseBudget(text string) (Budget, error) {
	s := strings.ToLower(strings.TrimSpace(text))
	if s == "min" {
		return Budget{}, nil
	}
	s = spelt(s)
	if m := percentage.FindStringSubmatch(s); m != nil {
		share, _ := new(big.Rat).SetString(m[1])
		share.Quo(share, big.NewRat(100, 1))
		if share.Sign() == 0 || share.Cmp(big.NewRat(1, 1)) > 0 {
			return Budget{}, fmt.Errorf("%q is not a share above 0%% and at most 100%%", text)
		}
		return Budget{share: share}, nil
	}
	if n, err := strconv.Atoi(s); err == nil && n > 0 {
		return Budget{count: n}, nil
	}
	if d, err := time.ParseDuration(strings.ReplaceAll(s, " ", "")); err == nil && d > 0 {
		return Budget{seconds: d.Seconds()}, nil
	}
	return Budget{}, fmt.Errorf("%q is not a share (50%%), a count above zero (120), a time (8h, 90m) or min", text)
}

// IsMin reports whether b asks for the smallest cover.
func (b Budget) IsMin() bool { return b == Budget{} }

// Seconds is the time that b allows, or 0 if it is not a time.
func (b Budget) Seconds() float64 { return b.seconds }

// Tests is how many of total tests a share or a count allows. Halves round up.
func (b Budget) Tests(total int) int {
	if b.share == nil {
		return min(b.count, total)
	}
	n := new(big.Rat).Mul(b.share, big.NewRat(int64(total), 1))
	n.Add(n, big.NewRat(1, 2))
	return int(new(big.Int).Quo(n.Num(), n.Denom()).Int64())
}

// FormatSeconds writes a time as ParseBudget reads it, rounded up so that it
// can serve as a budget that fits.
func FormatSeconds(seconds float64) string {
	if seconds < 60 {
		return (time.Duration(math.Ceil(seconds*1000)) * time.Millisecond).String()
	}
	whole := int64(math.Ceil(seconds))
	var s string
	for _, part := range []struct {
		n    int64
		unit string
	}{{whole / 3600, "h"}, {whole / 60 % 60, "m"}, {whole % 60, "s"}} {
		if part.n > 0 {
			s += strconv.FormatInt(part.n, 10) + part.unit
		}
	}
	return s
}

// ParseConfidence reads a share of faults, such as "90%", as a number from 0 to 1.
func ParseConfidence(text string) (float64, error) {
	budget, err := ParseBudget(text)
	if err != nil || budget.share == nil {
		return 0, fmt.Errorf("%q is not a share above 0%% and at most 100%%, such as 90%%", text)
	}
	share, _ := budget.share.Float64()
	return share, nil
}
