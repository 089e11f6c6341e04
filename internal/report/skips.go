package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Skips says in a sentence why tests are skipped. It is empty if none is, or the report is not explained.
func (r *Report) Skips() string {
	if len(r.Dropped) == 0 {
		return ""
	}
	counts := map[string]int{}
	alike := 0
	for _, d := range r.Dropped {
		counts[d.Why]++
		if d.Alike {
			alike++
		}
	}
	line := fmt.Sprintf("Skipped: %d redundant, and %d for the budget", counts[schema.Redundant], counts[schema.ForBudget])
	if alike > 0 {
		line += fmt.Sprintf(" (%d with a similar test that runs)", alike)
	}
	if n := counts[schema.Excluded]; n > 0 {
		line += fmt.Sprintf("; %d excluded", n)
	}
	return line + "."
}

// Why says in words why a test is skipped.
func Why(d schema.Dropped) string {
	switch {
	case d.Why == schema.Excluded:
		return "excluded"
	case d.Why == schema.Redundant:
		return d.Nearest + " stands in for it"
	case d.Opposite:
		return d.Nearest + " reads alike, but has another outcome or value"
	case d.Alike:
		return d.Nearest + " is similar, but may miss its faults"
	}
	return "nothing like it runs; the nearest is " + d.Nearest
}

// IsNear reports whether a skipped test is near enough to a kept one that its own steps are few, and worth listing.
func IsNear(d schema.Dropped) bool { return hasLike(d) || d.Opposite }

// hasLike reports whether a test was skipped for another that expects the same.
func hasLike(d schema.Dropped) bool { return d.Why == schema.Redundant || d.Alike }

// Gap is a flaw in the suite or in the selection.
type Gap struct {
	IDs    []string
	Detail string
}

// GapList is the gaps of one kind.
type GapList struct {
	// One and Many name the kind.
	One, Many string
	Gaps      []Gap
	// isOfChanges is true if each gap's Detail is the title of a change.
	isOfChanges bool
	// IsMinor is true of a flaw in the suite that does not weaken the selection.
	IsMinor bool
}

// IDs returns the ids of each gap as one text.
func (l GapList) IDs() (texts []string) {
	for _, gap := range l.Gaps {
		text := suite.Join(gap.IDs)
		if len(gap.IDs) > 1 {
			text = "[" + text + "]"
		} else if l.isOfChanges {
			text = suite.ChangeName(text, gap.Detail)
		}
		texts = append(texts, text)
	}
	return texts
}

// HasDetails reports whether the ids of its gaps say too little by themselves.
func (l GapList) HasDetails() bool {
	return slices.ContainsFunc(l.Gaps, func(g Gap) bool { return len(g.IDs) > 1 })
}

// GapLists returns every kind of gap that the answer could have, the gravest first.
func (r *Report) GapLists() (lists []GapList) {
	each := func(ids []string, detail func(id string) string) (gaps []Gap) {
		for _, id := range ids {
			gaps = append(gaps, Gap{IDs: []string{id}, Detail: detail(id)})
		}
		return gaps
	}
	changeTitles := map[string]string{}
	for _, c := range r.Changes {
		changeTitles[c.ID] = c.Title
	}
	requirementTitles := map[string]string{}
	for _, requirement := range r.Suite.Requirements {
		requirementTitles[requirement.ID] = requirement.Title
	}
	ofChange := func(id string) string { return changeTitles[id] }
	ofRequirement := func(id string) string { return requirementTitles[id] }
	ofTest := func(id string) string { return r.tests[id].Title }
	var split, duplicates []Gap
	for _, p := range r.Gaps.Split {
		detail := fmt.Sprintf("of %s, %s runs, and %s, which %s, does not", p.Requirement, p.Kept, p.Dropped, p.Detail)
		split = append(split, Gap{IDs: []string{p.Kept, p.Dropped}, Detail: detail})
	}
	for _, group := range r.Gaps.Duplicates {
		duplicates = append(duplicates, Gap{IDs: group, Detail: ofTest(group[0])})
	}
	if len(r.Changes) > 0 {
		lists = append(lists, GapList{
			One:         "change that no kept test speaks to",
			Many:        "Changes that no kept test speaks to",
			Gaps:        each(r.Unmatched(), ofChange),
			isOfChanges: true,
		})
	}
	return append(lists,
		GapList{One: "requirement with no kept test", Many: "Requirements with no kept test", Gaps: each(r.Requirements.Missed, ofRequirement)},
		GapList{One: "requirement with no test", Many: "Requirements with no test", Gaps: each(r.Requirements.Untested, ofRequirement)},
		GapList{One: "opposites that were split", Many: "Opposites that were split", Gaps: split},
		GapList{One: "stub", Many: "Stubs, whose steps are yet to be written", Gaps: each(r.Gaps.Stubs, ofTest)},
		GapList{One: "test with no requirement", Many: "Tests with no requirement", Gaps: each(r.Gaps.Unlinked, ofTest), IsMinor: true},
		GapList{One: "near-duplicates", Many: "Near-duplicates worth merging", Gaps: duplicates, IsMinor: true},
	)
}

// OwnWords returns what only a skipped test has, in a line.
func OwnWords(d schema.Dropped) string {
	words := strings.Join(d.Words, " ")
	if d.Reordered {
		return strings.TrimSpace("(steps in another order) " + words)
	}
	return words
}
