package report

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/report/diff"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

//go:embed review.html
var reviewHTML string

var reviewPage = newPage(reviewHTML)

// Review is the review of a suite, with the tests that it speaks of.
type Review struct {
	*schema.Review
	tests        map[string]*suite.Test
	requirements map[string]suite.Requirement
}

// NewReview takes a review and the suite that it is of.
func NewReview(review *schema.Review, s *suite.Suite) Review {
	r := Review{Review: review, tests: suite.Index(s.Tests), requirements: map[string]suite.Requirement{}}
	for _, requirement := range s.Requirements {
		r.requirements[requirement.ID] = requirement
	}
	return r
}

// Write writes the review in one of RecordFormats.
func (r Review) Write(w io.Writer, format string) error {
	switch format {
	case "json":
		return JSON(w, r.Review)
	case "html":
		return reviewPage.Execute(w, r)
	case "xlsx":
		return r.xlsx(w)
	}
	return r.table(w)
}

// Name is what the review is of.
func (r Review) Name() string { return cmp.Or(r.Project, "Suite") + " review" }

// Headline says in a sentence what could go.
func (r Review) Headline() string {
	line := fmt.Sprintf("%s in %s. %d can be deleted", suite.Count(len(r.Findings), "finding"), suite.Count(r.Total, "test"), r.Removable)
	if r.Seconds > 0 {
		line += fmt.Sprintf(", which saves %s of %s in each full run", suite.FormatSeconds(r.Seconds), suite.FormatSeconds(r.TotalSeconds))
	}
	if len(r.Dismissed) > 0 {
		line += fmt.Sprintf(". %s dismissed", suite.Count(len(r.Dismissed), "other finding"))
	}
	return line + "."
}

func hours(seconds float64) float64 { return math.Round(seconds/3600*100) / 100 }

// FindingList is the findings of one kind.
type FindingList struct {
	Kind, Name string
	Findings   []schema.Finding
}

var kindNames = map[string]string{
	schema.FindingDuplicate: "Duplicates",
	schema.FindingContained: "Contained in another",
	schema.FindingVariants:  "Variants",
	schema.FindingStub:      "Stubs",
	schema.FindingUnlinked:  "No requirement",
	schema.FindingUntested:  "Requirements with no test",
	schema.FindingFlaky:     "Flaky",
	schema.FindingNeverRun:  "Never run",
}

// Lists returns the kinds that have findings.
func (r Review) Lists() (lists []FindingList) {
	for _, f := range r.Findings {
		if len(lists) == 0 || lists[len(lists)-1].Kind != f.Kind {
			lists = append(lists, FindingList{Kind: f.Kind, Name: kindNames[f.Kind]})
		}
		last := &lists[len(lists)-1]
		last.Findings = append(last.Findings, f)
	}
	return lists
}

// Title is that of a finding's first test, or of its requirement.
func (r Review) Title(f schema.Finding) string {
	if len(f.Tests) == 0 {
		return r.requirements[f.Requirement].Title
	}
	return r.tests[f.Tests[0]].Title
}

// Advice says what to do about a finding.
func (r Review) Advice(f schema.Finding) string {
	tests := suite.Join(f.Tests)
	switch f.Kind {
	case schema.FindingDuplicate:
		return fmt.Sprintf("Keep %s, and delete %s.%s%s", f.Keep, suite.Join(f.Tests[1:]), r.linksToMove(f), r.otherFolders(f))
	case schema.FindingContained:
		return fmt.Sprintf("Delete %s, since %s starts with all its steps.", f.Tests[1], f.Keep)
	case schema.FindingVariants:
		if hasOtherSteps := func(id string) bool { return r.tests[id].Steps != r.tests[f.Tests[0]].Steps }; slices.ContainsFunc(f.Tests, hasOtherSteps) {
			return fmt.Sprintf("Make one test with a table of %s.", tests)
		}
		return fmt.Sprintf("Only their titles tell %s apart. Make them one test, with a table if the titles matter.", tests)
	case schema.FindingStub:
		return fmt.Sprintf("Write the steps of %s.", tests)
	case schema.FindingUnlinked:
		return fmt.Sprintf("Link %s to a requirement.", tests)
	case schema.FindingUntested:
		return fmt.Sprintf("Write a test of %s.", f.Requirement)
	case schema.FindingFlaky:
		return fmt.Sprintf("Find out what makes %s fail and pass by turns.", tests)
	}
	return fmt.Sprintf("Run %s, or decide that nobody needs to.", tests)
}

// linksToMove names the requirements that only the duplicates to delete have. It is empty, or follows a sentence.
func (r Review) linksToMove(f schema.Finding) string {
	var links []string
	for _, id := range f.Tests {
		links = append(links, r.tests[id].Requirements...)
	}
	slices.Sort(links)
	lacking, _ := suite.Difference(r.tests[f.Keep].Requirements, slices.Compact(links))
	if len(lacking) == 0 {
		return ""
	}
	return fmt.Sprintf(" Link %s to %s first.", f.Keep, suite.Join(lacking))
}

// otherFolders says so if some duplicates are filed apart, since a folder may stand for a platform. It is empty, or follows a sentence.
func (r Review) otherFolders(f schema.Finding) string {
	var sections []string
	for _, id := range f.Tests {
		sections = append(sections, cmp.Or(r.tests[id].Section, "(none)"))
	}
	slices.Sort(sections)
	if sections = slices.Compact(sections); len(sections) == 1 {
		return ""
	}
	return fmt.Sprintf(" Check that their folders make no difference: %s.", suite.Join(sections))
}

// Sides returns the first few tests of a finding that compares some, with their differences marked.
func (r Review) Sides(f schema.Finding) []diff.Side {
	const most = 4
	if f.Keep == "" && f.Kind != schema.FindingVariants {
		return nil
	}
	var ofFirst, ofOthers string
	if f.Keep != "" {
		ofFirst, ofOthers = "Keep", "Delete"
	}
	first := r.tests[f.Tests[0]]
	sides := []diff.Side{diff.Beside(ofFirst, first, r.tests[f.Tests[1]])}
	for _, id := range f.Tests[1:min(most, len(f.Tests))] {
		sides = append(sides, diff.Beside(ofOthers, r.tests[id], first))
	}
	return sides
}
