package report

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Comparison is how the selection of one answer differs from that of another.
type Comparison struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Same counts the tests that both select.
	Same    int         `json:"same"`
	Added   []MovedTest `json:"added"`
	Removed []MovedTest `json:"removed"`
	// Edits are the tests that were added to the suite, edited or deleted, whether they run or not.
	Edits []MovedTest `json:"edits"`
}

// MovedTest is a test that differs between two answers.
type MovedTest struct {
	ID    string `json:"id"`
	Title string `json:"title"`
	Why   string `json:"why"`
	// SwappedWith is the near equal that it has changed places with, if nothing happened to either.
	SwappedWith string `json:"swapped_with,omitempty"`
}

// Compare compares two explained reports.
func Compare(from, to *Report) Comparison {
	added, removed := suite.Difference(from.Selected, to.Selected)
	c := Comparison{From: from.Name(), To: to.Name(), Same: len(to.Selected) - len(added), Edits: []MovedTest{}}
	m := move{from: decisionsOf(from), to: decisionsOf(to), rules: changedRules(from.Method.Rules, to.Method.Rules)}
	for _, t := range to.Suite.Tests {
		if edit := m.edit(t.ID); edit != "" {
			c.Edits = append(c.Edits, MovedTest{ID: t.ID, Title: t.Title, Why: edit})
		}
	}
	for _, t := range from.Suite.Tests {
		if to.Test(t.ID) == nil {
			c.Edits = append(c.Edits, MovedTest{ID: t.ID, Title: t.Title, Why: deleted})
		}
	}
	c.Added = moved(to, added, m.whyAdded)
	c.Removed = moved(from, removed, m.whyRemoved)
	m.explainTheRest(&c)
	return c
}

func moved(r *Report, ids []string, why func(id string) string) []MovedTest {
	tests := make([]MovedTest, len(ids))
	for i, id := range ids {
		tests[i] = MovedTest{ID: id, Title: r.Test(id).Title, Why: why(id)}
	}
	return tests
}

// decisions is a report with what became of each test in its scope.
type decisions struct {
	*Report
	kept    map[string]schema.Kept
	dropped map[string]schema.Dropped
	carried map[string]bool
}

func decisionsOf(r *Report) decisions {
	d := decisions{Report: r, kept: map[string]schema.Kept{}, dropped: map[string]schema.Dropped{}, carried: suite.Set(r.Carried)}
	for _, k := range r.Kept {
		d.kept[k.ID] = k
	}
	for _, dropped := range r.Dropped {
		d.dropped[dropped.ID] = dropped
	}
	return d
}

// move finds the causes of what differs between two answers.
type move struct {
	from, to decisions
	// rules names those that differ.
	rules []string
}

const (
	deleted = "deleted"
	created = "new"
)

// edit says what was done to a test itself, or nothing.
func (m move) edit(id string) string {
	before, after := m.from.Test(id), m.to.Test(id)
	switch {
	case after == nil:
		return deleted
	case before == nil:
		return created
	}
	fields := after.ChangedFields(before)
	if len(fields) == 0 {
		return ""
	}
	return "edited (" + strings.Join(fields, ", ") + ")"
}

// bearingEdit is edit, but for one that moved the test only within its file.
func (m move) bearingEdit(id string) string {
	if edit := m.edit(id); edit != "edited (location)" {
		return edit
	}
	return ""
}

// isOfRelease reports whether a reason to keep a test is a fact of one release, and so a cause by itself.
func isOfRelease(reason string) bool {
	return slices.Contains([]string{"pinned", "retest", "unfinished", "changed", "failed", "rotation", "needed", "matches", "history"}, reason)
}

// whyAdded is empty if nothing happened to the test or to its stand-in.
func (m move) whyAdded(id string) string {
	now := m.to.kept[id]
	before, wasInScope := m.from.dropped[id]
	edit := m.bearingEdit(id)
	var causes []string
	if edit != "" {
		causes = append(causes, edit)
	}
	switch {
	case before.Excluded:
		causes = append(causes, "its exclusion lapsed")
	case m.from.carried[id]:
		causes = append(causes, "no longer carried")
	case !wasInScope && m.from.Test(id) != nil:
		causes = append(causes, "now in scope")
	}
	repeatsEdit := edit != "" && (now.Reason == "changed" || strings.HasPrefix(now.Detail, "new or edited"))
	if isOfRelease(now.Reason) && !repeatsEdit {
		causes = append(causes, now.Detail)
	}
	switch {
	case len(causes) > 0:
		return strings.Join(causes, ", and ")
	case hasLike(before) && m.bearingEdit(before.Nearest) != "":
		return "its stand-in " + before.Nearest + " was " + m.edit(before.Nearest)
	case hasLike(before) && m.to.dropped[before.Nearest].Excluded:
		return "its stand-in " + before.Nearest + " is excluded"
	}
	return ""
}

// whyRemoved is empty if nothing happened to the test or to its stand-in.
func (m move) whyRemoved(id string) string {
	before := m.from.kept[id]
	now, isInScope := m.to.dropped[id]
	switch edit := m.bearingEdit(id); {
	case edit == deleted:
		return edit
	case m.to.carried[id]:
		return "carried, having " + m.to.WhyCarried()
	case !isInScope:
		return "out of scope"
	case now.Excluded:
		return Why(now)
	case before.Reason == "pinned":
		return "its pin lapsed, and " + Why(now)
	case isOfRelease(before.Reason) && !m.isCutForBudget(before):
		return "what kept it (" + before.Detail + ") has passed, and " + Why(now)
	case edit != "":
		return edit + ", and " + Why(now)
	case hasLike(now) && m.bearingEdit(now.Nearest) != "" && m.from.kept[now.Nearest].ID == "":
		return now.Nearest + " is " + m.edit(now.Nearest) + ", and takes its place"
	}
	return ""
}

// isCutForBudget is true of a test that a change or a failure spoke for, where the budget has shrunk. Those may well still stand.
func (m move) isCutForBudget(before schema.Kept) bool {
	hasShrunk := m.from.Budget != m.to.Budget && len(m.to.Selected) < len(m.from.Selected)
	return hasShrunk && slices.Contains([]string{"matches", "history", "needed"}, before.Reason)
}
