package changes

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// version is what a heading or a release's name says of one.
type version struct {
	// numbers have no zeros at their end, so that 4.2 is 4.2.0.
	numbers []int
	// stage is finalStage, or lower for a candidate, whose number is then candidate.
	stage, candidate int
}

// stages are in the order in which a version goes through them.
var stages = map[string]int{"dev": 1, "alpha": 2, "a": 2, "m": 2, "beta": 3, "b": 3, "pre": 4, "preview": 4, "rc": 5}

const finalStage = 6

var (
	dottedVersion = regexp.MustCompile(`(?i)(\d+(?:\.\d+)+)(?:[-._ ]?(dev|alpha|beta|preview|pre|rc|[abm])(?:[-._ ]?(\d{1,6})|\b))?`)
	otherVersion  = regexp.MustCompile(`\d{4}-\d\d-\d\d|\d+`)
	unreleased    = regexp.MustCompile(`(?i)\b(unreleased|upcoming|next release|in development)\b|\$NEXT`)
)

func versionOf(text string) version {
	v := version{stage: finalStage}
	numbers := otherVersion.FindString(text)
	if found := dottedVersion.FindStringSubmatch(text); found != nil {
		numbers = found[1]
		v.stage = cmp.Or(stages[strings.ToLower(found[2])], finalStage)
		v.candidate, _ = strconv.Atoi(found[3]) // 0 if it has none
	}
	for _, part := range plain.Digits.FindAllString(numbers, -1) {
		n, _ := strconv.Atoi(part) // it is a few digits
		v.numbers = append(v.numbers, n)
	}
	for len(v.numbers) > 1 && v.numbers[len(v.numbers)-1] == 0 {
		v.numbers = v.numbers[:len(v.numbers)-1]
	}
	return v
}

func (v version) compare(other version) int {
	return cmp.Or(slices.Compare(v.numbers, other.numbers), v.stage-other.stage, v.candidate-other.candidate)
}

func (s *section) isUnreleased() bool { return unreleased.MatchString(s.heading) }

func (s *section) isEmpty() bool { return len(s.entries) == 0 }

// fillIn gives entries to the versions that have none: its headings, or to a final version those of its candidates.
func (c *changelog) fillIn() {
	const longestCategory = 3
	versions := c.sections[1:]
	hasLists := slices.ContainsFunc(versions, func(s *section) bool { return !s.isEmpty() })
	for _, s := range versions {
		if s.isUnreleased() && hasLists { // its headings wait for their entries
			s.titles = slices.DeleteFunc(s.titles, func(e entry) bool { return text.Count(e.text) <= longestCategory })
		}
		if s.isEmpty() {
			s.entries = s.titles
		}
	}
	candidates := map[string][]entry{}
	for _, s := range versions {
		if s.version.stage < finalStage {
			candidates[fmt.Sprint(s.version.numbers)] = append(candidates[fmt.Sprint(s.version.numbers)], s.joined()...)
		}
	}
	for _, s := range versions {
		if s.isEmpty() && s.version.stage == finalStage {
			s.entries = candidates[fmt.Sprint(s.version.numbers)]
		}
	}
}

// named returns the version that a release's name is, or else that which it is a candidate of. It is nil if there is neither.
func (c *changelog) named(release string) *section {
	if !dottedVersion.MatchString(release) && !versionLine.MatchString(release) {
		return nil
	}
	wanted := versionOf(release)
	for _, v := range []version{wanted, {numbers: wanted.numbers, stage: finalStage}} {
		at := slices.IndexFunc(c.sections[1:], func(s *section) bool { return s.version.compare(v) == 0 })
		if at >= 0 {
			return c.sections[1+at]
		}
	}
	return nil
}

// newest returns what is unreleased, or else the first version that has entries, or the last if they run from old to new. It counts those that have any.
func (c *changelog) newest() (_ *section, versions int) {
	filled := slices.DeleteFunc(slices.Clone(c.sections[1:]), (*section).isEmpty)
	switch {
	case len(filled) == 0:
		return c.sections[0], 0
	case c.sections[0].listed && !c.sections[0].isEmpty(): // what is not released yet may have no heading
		c.sections[0].heading = "the list at its start"
		return c.sections[0], len(filled) + 1
	}
	first, last := filled[0], filled[len(filled)-1]
	if !first.isUnreleased() && (last.isUnreleased() || first.version.compare(last.version) < 0) {
		return last, len(filled)
	}
	return first, len(filled)
}

// likelyHeadings returns the short lines with a version that stand loose between a section's lists.
func (s *section) likelyHeadings() (lines []string) {
	const longest = 80
	for _, e := range s.entries {
		if s.listed && e.isLoose && len(e.text) <= longest && dottedVersion.MatchString(e.text) {
			lines = append(lines, e.text)
		}
	}
	return lines
}
