package results

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Strays returns the results for which find has no test.
func Strays(reported []suite.Result, find func(*suite.Result) Match) (strays []Stray) {
	for _, r := range lastAttempts(reported) {
		if match := find(r); len(match.Tests) == 0 {
			strays = append(strays, Stray{*r, match.Candidates})
		}
	}
	return strays
}

// StraysInTheirReleases drops the strays that are of a test which only their release has. testsOf is asked of the first few releases.
func StraysInTheirReleases(strays []Stray, testsOf func(release string) []suite.Test) []Stray {
	const mostAsked = 3
	matchers := map[string]*Matcher{}
	return slices.DeleteFunc(strays, func(s Stray) bool {
		if s.Release != "" && matchers[s.Release] == nil && len(matchers) < mostAsked {
			matchers[s.Release] = NewMatcher(testsOf(s.Release))
		}
		return matchers[s.Release] != nil && len(matchers[s.Release].Find(&s.Result).Tests) > 0
	})
}

// Account puts strays into words.
type Account struct {
	// Warnings count and name them all.
	Warnings []string
	// Lost is "", or names those whose failure would stand if they had a test.
	Lost string
}

// AccountOf words what the user should know of strays, which are given oldest first.
func AccountOf(strays []Stray) (a Account) {
	var unknown, ambiguous tally
	for i := range strays {
		s := &strays[i]
		if len(s.Candidates) > 0 {
			ambiguous.add(fmt.Sprintf("%s could be %s", s.Label(), strings.Join(s.Candidates[:min(3, len(s.Candidates))], " or ")), s)
		} else {
			unknown.add(s.Label(), s)
		}
	}
	if unknown.results > 0 {
		a.Warnings = append(a.Warnings, suite.Count(unknown.results, "result")+" matched no test: "+unknown.String())
	}
	if ambiguous.results > 0 {
		a.Warnings = append(a.Warnings, suite.Count(ambiguous.results, "result")+" matched no test, being ambiguous: "+ambiguous.String())
	}
	var lost []string
	for _, s := range StandingAmong(strays) {
		lost = append(lost, s.Label())
	}
	if len(lost) > 0 {
		a.Lost = suite.Count(len(lost), "failure") + " cannot count, having matched no test: " + suite.Join(sorted(lost))
	}
	return a
}

// StandingAmong returns the last failure of each name that would stand if it had a test, in order of name.
func StandingAmong(strays []Stray) (standing []Stray) {
	labelled := make([]ofTest, len(strays))
	last := map[string]Stray{}
	for i := range strays {
		s := &strays[i]
		labelled[i] = ofTest{s.Label(), &s.Result}
		if s.Status == suite.Failed {
			last[s.Label()] = *s
		}
	}
	for _, label := range slices.Sorted(maps.Keys(failing(labelled))) {
		standing = append(standing, last[label])
	}
	return standing
}

// All returns the warnings, and then Lost if there is that.
func (a Account) All() []string {
	if a.Lost == "" {
		return a.Warnings
	}
	return append(slices.Clone(a.Warnings), a.Lost)
}

// Label names a stray in a message.
func (s *Stray) Label() string {
	if s.Class == "" {
		return fmt.Sprintf("%.200s", s.Test)
	}
	return fmt.Sprintf("%.200s (of %.100s)", s.Test, s.Class)
}

// tally counts results, and lists their names with the failed ones first.
type tally struct {
	results        int
	failed, others []string
}

func (t *tally) add(label string, s *Stray) {
	t.results++
	if s.Status == suite.Failed {
		t.failed = append(t.failed, label)
	} else {
		t.others = append(t.others, label)
	}
}

func (t *tally) String() string {
	failed := sorted(t.failed)
	others, _ := suite.Difference(failed, sorted(t.others))
	return suite.Join(slices.Concat(failed, others))
}
