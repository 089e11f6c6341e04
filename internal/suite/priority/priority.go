// Package priority reads the priorities of tests and requirements, on whichever scale a team has.
package priority

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Level runs from -2, the least important, through 0, which is usual, to 2.
type Level float64

// Scale is a project's own values, highest first. It may be empty.
type Scale []string

// Of returns the level of a value: by the project's scale, or else by a common one. Blank is usual.
func (s Scale) Of(value string) (_ Level, known bool) {
	value = strings.TrimSpace(value)
	if value == "" {
		return 0, true
	}
	if at := slices.IndexFunc(s, func(own string) bool { return Same(own, value) }); at >= 0 {
		return s.levelAt(at), true
	}
	return common(value)
}

// Same reports whether two values are one, whatever their letter case, spaces and full stops.
func Same(a, b string) bool {
	bare := func(value string) string { return strings.Trim(strings.Join(strings.Fields(value), ""), ".,;:!") }
	return strings.EqualFold(bare(a), bare(b))
}

// levelAt spreads two or three values as High to Low are, and more over the whole range.
func (s Scale) levelAt(place int) Level {
	if len(s) == 1 {
		return 1
	}
	top := Level(1)
	if len(s) > 3 {
		top = 2
	}
	return top - 2*top*Level(place)/Level(len(s)-1)
}

// levels has the common scales, in lower case and with no spaces. In P0 to P5 and in bare numbers the least is the highest.
var levels = byValue(map[Level]string{
	2: "blocker critical highest urgent immediate showstopper veryhigh kritisch sehrhoch critique crítica критический krytyczny " +
		"p0 0 asild sil4 dala classc ple catastrophic",
	1.5:  "asilc sil3 dalb pld",
	1:    "high major must musthave musttest important hoch haute élevée alta alto высокий wysoki 高 p1 1 asilb sil2 dalc classb plc",
	0.5:  "asila sil1 dald plb",
	0:    "medium normal moderate average should shouldhave mittel moyenne media média medio средний średni 中 p2 2 pla none undefined notset unprioritized",
	-1:   "low minor could couldhave optional nicetohave testiftime niedrig gering basse faible baja baixa bassa низкий niski 低 p3 3 qm asilqm sil0 dale classa",
	-1.5: "p4 4",
	-2:   "lowest trivial verylow wont wonthave donttest p5 5",
})

func byValue(values map[Level]string) map[string]Level {
	all := map[string]Level{}
	for level, names := range values {
		for name := range strings.FieldsSeq(names) {
			all[name] = level
		}
	}
	return all
}

var (
	// numbered is such as "1 - High", whose word counts, since some scales count up and some down.
	numbered = regexp.MustCompile(`^p?\d\s*[-.:–(]?\s*(\pL.*)$`)
	// decomposed is an ASIL that was lowered from another, as in "ASIL B(D)".
	decomposed = regexp.MustCompile(`\s*\([a-d]\)$`)
	prefix     = regexp.MustCompile(`^(priority|prio)|priority$`)
)

func common(value string) (Level, bool) {
	value = decomposed.ReplaceAllString(strings.ToLower(value), "")
	level, known := levels[key(value)]
	if found := numbered.FindStringSubmatch(value); !known && found != nil {
		level, known = levels[key(found[1])]
	}
	return level, known
}

func key(value string) string {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, value)
	return prefix.ReplaceAllString(letters, "")
}
