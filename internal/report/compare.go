package report

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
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
}

// Compare compares two explained reports.
func Compare(from, to *Report) Comparison {
	added, removed := suite.Difference(from.Selected, to.Selected)
	c := Comparison{From: from.Name(), To: to.Name(), Same: len(to.Selected) - len(added), Added: []MovedTest{}, Removed: []MovedTest{}, Edits: []MovedTest{}}
	m := move{from: decisionsOf(from), to: decisionsOf(to), rules: changedRules(from.Method.Rules, to.Method.Rules)}
	for _, id := range added {
		c.Added = append(c.Added, MovedTest{id, to.Test(id).Title, m.whyAdded(id)})
	}
	for _, id := range removed {
		c.Removed = append(c.Removed, MovedTest{id, from.Test(id).Title, m.whyRemoved(id)})
	}
	for _, t := range to.Suite.Tests {
		if edit := m.edit(t.ID); edit != "" {
			c.Edits = append(c.Edits, MovedTest{t.ID, t.Title, edit})
		}
	}
	for _, t := range from.Suite.Tests {
		if to.Test(t.ID) == nil {
			c.Edits = append(c.Edits, MovedTest{t.ID, t.Title, deleted})
		}
	}
	return c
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
	rules    []string
}

const deleted = "deleted"

// edit says what was done to a test itself, or nothing.
func (m move) edit(id string) string {
	switch before, after := m.from.Test(id), m.to.Test(id); {
	case after == nil:
		return deleted
	case before == nil:
		return "new"
	case after.IsEditOf(before):
		return "edited"
	case after.Priority != before.Priority:
		return "given another priority"
	}
	return ""
}

// isOfRelease reports whether a reason to keep a test is a fact of one release, and so a cause by itself.
func isOfRelease(reason string) bool {
	return slices.Contains([]string{"pinned", "retest", "unfinished", "changed", "failed", "rotation", "needed", "matches", "history"}, reason)
}

func (m move) whyAdded(id string) string {
	now := m.to.kept[id]
	before, wasInScope := m.from.dropped[id]
	var causes []string
	if edit := m.edit(id); edit != "" {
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
	if isOfRelease(now.Reason) {
		return strings.Join(append(causes, now.Detail), ", and ")
	}
	if len(causes) > 0 {
		return strings.Join(causes, ", and ")
	}
	if edit := m.edit(before.Nearest); hasLike(before) && edit != "" {
		return "its stand-in " + before.Nearest + " was " + edit
	}
	if hasLike(before) && m.to.dropped[before.Nearest].Excluded {
		return "its stand-in " + before.Nearest + " is excluded"
	}
	return m.otherCause(len(m.to.Selected) > len(m.from.Selected)) + "; it is kept as: " + now.Detail
}

func (m move) whyRemoved(id string) string {
	before := m.from.kept[id]
	now, isInScope := m.to.dropped[id]
	switch edit := m.edit(id); {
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
	case isOfRelease(before.Reason):
		return "what kept it (" + before.Detail + ") has passed, and " + Why(now)
	case edit != "":
		return edit + ", and " + Why(now)
	}
	if edit := m.edit(now.Nearest); hasLike(now) && edit != "" {
		return now.Nearest + " is " + edit + ", and takes its place"
	}
	return m.otherCause(len(m.to.Selected) < len(m.from.Selected)) + ", and " + Why(now)
}

// otherCause is for a test that nothing happened to. withSize is true if it moved the way that the selection's size did.
func (m move) otherCause(withSize bool) string {
	before, now := m.from.Method, m.to.Method
	switch {
	case m.from.Budget != m.to.Budget && withSize:
		return "the budget went from " + m.from.Budget + " to " + m.to.Budget
	case before.Strategy != now.Strategy || before.StrategyVersion != now.StrategyVersion || embedderOf(before) != embedderOf(now) || before.Seed != now.Seed:
		return "the method is another"
	case len(m.rules) > 0:
		return "the rules differ in " + suite.Join(m.rules)
	}
	return "other tests moved"
}

// changedRules names those that bear on the selection, and differ between two answers.
func changedRules(from, to schema.Rules) []string {
	a, b := schema.Settings{Rules: from}, schema.Settings{Rules: to}
	changed := map[string]bool{}
	for _, lost := range []map[string]json.RawMessage{settings.Lost(a, b), settings.Lost(b, a)} {
		for name, value := range lost {
			if isOff := slices.Contains([]string{"[]", "0", "false"}, string(value)); !isOff && name != "split" {
				changed[name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(changed))
}
