package review

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

// sumUp names the findings, sets the dismissed ones aside, and adds up the others.
func (r *reviewer) sumUp(found []finding, dismissed map[string]*schema.Signature) *schema.Review {
	review := &schema.Review{Total: len(r.tests), Findings: []schema.Finding{}, Folders: []schema.Folder{}}
	for _, seconds := range r.seconds {
		review.TotalSeconds += seconds
	}
	named := make([]schema.Finding, len(found))
	parallel.For(len(found), func(i int) { named[i] = r.name(&found[i]) })
	r.tellApart(named, found)
	folders := map[string]*schema.Folder{}
	for i, f := range named {
		if signature, isDismissed := dismissed[f.ID]; isDismissed {
			f.Dismissal = signature
			review.Dismissed = append(review.Dismissed, f)
			continue
		}
		review.Findings = append(review.Findings, f)
		review.Removable += len(found[i].removable())
		review.Seconds += f.Seconds
		r.addToFolders(folders, &found[i])
	}
	slices.SortFunc(review.Findings, byKindAndSaving)
	slices.SortFunc(review.Dismissed, byKindAndSaving)
	for _, folder := range folders {
		review.Folders = append(review.Folders, *folder)
	}
	slices.SortFunc(review.Folders, func(a, b schema.Folder) int {
		return cmp.Or(cmp.Compare(b.Seconds, a.Seconds), b.Removable-a.Removable, b.Findings-a.Findings, cmp.Compare(a.Name, b.Name))
	})
	review.Warnings = r.warnings()
	return review
}

func (r *reviewer) name(f *finding) schema.Finding {
	named := schema.Finding{ID: r.idOf(f), Kind: f.kind, Tests: []string{}}
	for _, t := range f.tests {
		named.Tests = append(named.Tests, r.tests[t].ID)
	}
	if len(f.removable()) > 0 {
		named.Keep = named.Tests[0]
	}
	for _, t := range f.removable() {
		named.Seconds += r.secondsOf(t)
	}
	if f.requirement != nil {
		named.Requirement = f.requirement.ID
	}
	return named
}

// tellApart gives other ids to findings that have the same, as variants do that were copied to another requirement.
func (r *reviewer) tellApart(named []schema.Finding, found []finding) {
	counts := map[string]int{}
	for _, f := range named {
		counts[f.ID]++
	}
	for i := range named {
		if counts[named[i].ID] > 1 {
			first := found[i].tests[0]
			named[i].ID = r.idOf(&found[i], r.subject(first), r.context(first))
		}
	}
}

// idOf must not change, since dismissals are stored under it. It leaves the ids of tests out, so that a dismissal outlasts a renaming.
func (r *reviewer) idOf(f *finding, more ...string) string {
	const length = 6
	var texts []string
	for _, t := range f.tests {
		texts = append(texts, r.tests[t].Text())
	}
	slices.Sort(texts)
	if f.requirement != nil {
		texts = append(texts, f.requirement.ID, f.requirement.Title, f.requirement.Text)
	}
	hash := sha256.New()
	for _, text := range slices.Concat(texts, []string{f.kind}, more) {
		fmt.Fprintf(hash, "%d:%s", len(text), text)
	}
	return hex.EncodeToString(hash.Sum(nil)[:length])
}

func (r *reviewer) secondsOf(test int32) float64 {
	if r.seconds == nil {
		return 0
	}
	return r.seconds[test]
}

// addToFolders counts a finding once in each folder that it asks for work in, and each saving where its test is.
func (r *reviewer) addToFolders(folders map[string]*schema.Folder, f *finding) {
	tests := f.tests
	if len(f.removable()) > 0 {
		tests = f.removable()
	}
	for _, group := range groupBy(tests, func(t int32) string { return r.tests[t].Area() }) {
		name := r.tests[group[0]].Area()
		if folders[name] == nil {
			folders[name] = &schema.Folder{Name: name}
		}
		folders[name].Findings++
		if len(f.removable()) == 0 {
			continue
		}
		for _, t := range group {
			folders[name].Removable++
			folders[name].Seconds += r.secondsOf(t)
		}
	}
}

func byKindAndSaving(a, b schema.Finding) int {
	return cmp.Or(
		slices.Index(schema.FindingKinds, a.Kind)-slices.Index(schema.FindingKinds, b.Kind),
		cmp.Compare(b.Seconds, a.Seconds),
		len(b.Tests)-len(a.Tests),
		slices.Compare(a.Tests, b.Tests),
		cmp.Compare(a.Requirement, b.Requirement),
	)
}

func (r *reviewer) warnings() (warnings []string) {
	if r.seconds == nil {
		warnings = append(warnings, "no test has a duration, so the time that could be saved is not known")
	}
	if !slices.Contains(r.hasRun, true) {
		warnings = append(warnings, "no test has a result, so flaky tests and those that never ran are not listed")
	} else if len(r.strays) > 0 {
		warnings = append(warnings, suite.Count(len(r.strays), "result")+" matched no test, so a test that is listed as never run may have run under another name")
	}
	return warnings
}
