package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Most tests that come or go had nothing done to them. They follow the budget, make room for another, or move with the ranking.

// explainTheRest gives a cause to each test of a comparison that has none of its own.
func (m move) explainTheRest(c *Comparison) {
	hasCause := func(t MovedTest) bool { return t.Why != "" }
	came := slices.DeleteFunc(slices.Clone(c.Added), func(t MovedTest) bool { return !hasCause(t) })
	went := slices.DeleteFunc(slices.Clone(c.Removed), func(t MovedTest) bool { return !hasCause(t) })
	ranking := m.rankingCause(c.Edits)
	m.pairSwaps(c, ranking)

	growth := len(c.Added) - len(c.Removed)
	for i := range c.Removed {
		if t := &c.Removed[i]; !hasCause(*t) {
			t.Why = cmp.Or(m.setting(growth < 0), m.roomFor(t.ID, &came), ranking(t.ID)) + ", and " + Why(m.to.dropped[t.ID])
		}
	}
	for i := range c.Added {
		if t := &c.Added[i]; !hasCause(*t) {
			t.Why = cmp.Or(m.setting(growth > 0), m.roomFrom(t.ID, &went), ranking(t.ID)) + "; it is kept as: " + m.to.kept[t.ID].Detail
		}
	}
}

// pairSwaps finds the near equals that have changed places, where neither has a cause.
func (m move) pairSwaps(c *Comparison, ranking func(id string) string) {
	idle := map[string]*MovedTest{}
	for i := range c.Added {
		if c.Added[i].Why == "" {
			idle[c.Added[i].ID] = &c.Added[i]
		}
	}
	for i := range c.Removed {
		went := &c.Removed[i]
		now := m.to.dropped[went.ID]
		came := idle[now.Nearest]
		if went.Why != "" || came == nil || !hasLike(now) {
			continue
		}
		delete(idle, came.ID)
		cause := cmp.Or(m.setting(false), ranking(went.ID))
		went.SwappedWith = came.ID
		came.SwappedWith = went.ID
		went.Why = "swapped with its near equal " + came.ID + ", since " + cause
		came.Why = "swapped with its near equal " + went.ID + ", since " + cause
	}
}

// roomFor names the test that took the place of one that went, among those that came for a cause.
func (m move) roomFor(id string, came *[]MovedTest) string {
	other, found := takePartner(m.from.Test(id), came, m.to.Report)
	switch {
	case !found:
		return ""
	case other.Why == created:
		return "made room for the new " + other.ID
	}
	return "made room for " + other.ID + " (" + other.Why + ")"
}

// roomFrom names the test whose place one that came has taken, among those that went for a cause.
func (m move) roomFrom(id string, went *[]MovedTest) string {
	other, found := takePartner(m.to.Test(id), went, m.from.Report)
	switch {
	case !found:
		return ""
	case other.Why == deleted:
		return "takes the place of the deleted " + other.ID
	}
	return "takes the place of " + other.ID + " (" + other.Why + ")"
}

// takePartner takes one of some tests of a report out of their list: one of the same requirement as t, or else the first.
func takePartner(t *suite.Test, others *[]MovedTest, of *Report) (partner MovedTest, found bool) {
	const lookedAt = 200
	list := *others
	if len(list) == 0 {
		return partner, false
	}
	isKin := func(other MovedTest) bool {
		return slices.ContainsFunc(of.Test(other.ID).Requirements, func(id string) bool { return slices.Contains(t.Requirements, id) })
	}
	at := max(0, slices.IndexFunc(list[:min(len(list), lookedAt)], isKin))
	partner = list[at]
	list[at] = list[0]
	*others = list[1:]
	return partner, true
}

// setting says which one differs, if any. withSize is true of a test that moved the way that the selection's size did.
func (m move) setting(withSize bool) string {
	before, now := m.from.Method, m.to.Method
	switch {
	case m.from.Budget != m.to.Budget && withSize:
		return "the budget went from " + m.from.Budget + " to " + m.to.Budget
	case before.Strategy != now.Strategy || before.StrategyVersion != now.StrategyVersion || embedderOf(before) != embedderOf(now) || before.Seed != now.Seed:
		return "the method is another"
	case len(m.rules) > 0:
		return "the rules differ in " + suite.Join(m.rules)
	}
	return ""
}

// changedRules names those that differ between two answers, but for the ones whose tests say so themselves, and the number of shards.
func changedRules(from, to schema.Rules) (names []string) {
	a, b := RulesInWords(from), RulesInWords(to)
	for _, rule := range slices.Concat(a, b) {
		isSame := slices.Contains(a, rule) && slices.Contains(b, rule)
		if !isSame && !slices.Contains([]string{pinnedTests, excludedTests, shardCount}, rule.Name) {
			names = append(names, "“"+rule.Name+"”")
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// rankingCause returns what says why a test has another place in the ranking. An edit to a test of its own requirement is the likeliest cause.
func (m move) rankingCause(edits []MovedTest) func(id string) string {
	const moved = "the ranking moved with "
	edits = slices.DeleteFunc(slices.Clone(edits), func(t MovedTest) bool { return m.bearingEdit(t.ID) == "" })
	editOf := map[string]string{}
	for _, edit := range edits {
		for _, requirement := range cmp.Or(m.to.Test(edit.ID), m.from.Test(edit.ID)).Requirements {
			editOf[requirement] = fmt.Sprintf("%s of the same requirement, which is %s", edit.ID, edit.Why)
		}
	}
	general := m.news(edits)
	return func(id string) string {
		for _, requirement := range m.to.Test(id).Requirements {
			if editOf[requirement] != "" {
				return moved + editOf[requirement]
			}
		}
		return moved + general
	}
}

// news lists all else that the two answers knew differently.
func (m move) news(edits []MovedTest) string {
	const named = 2
	var news []string
	add := func(what string, ids []string) {
		if len(ids) > 0 {
			news = append(news, what+" "+suite.JoinFirst(ids, named))
		}
	}
	var edited []string
	for _, t := range edits {
		edited = append(edited, t.ID)
	}
	add("the edits to", edited)
	add("the failures of", differing(failuresOf(m.from.Report), failuresOf(m.to.Report)))
	add("the changes", differing(changesOf(m.from.Report), changesOf(m.to.Report)))
	rules := [2]schema.Rules{m.from.Method.Rules, m.to.Method.Rules}
	add("the pins and exclusions of", differing(slices.Concat(rules[0].Pin, rules[0].Exclude), slices.Concat(rules[1].Pin, rules[1].Exclude)))
	switch {
	case len(news) > 0:
		return strings.Join(news, ", and with ")
	case len(m.from.Suite.Results) != len(m.to.Suite.Results):
		return "the new results"
	case m.from.Budget != m.to.Budget:
		return "the budget"
	}
	return "the age of earlier edits and results"
}

// differing returns the ids that one list has more often than the other.
func differing(a, b []string) []string {
	counts := map[string]int{}
	for _, id := range a {
		counts[id]++
	}
	for _, id := range b {
		counts[id]--
	}
	maps.DeleteFunc(counts, func(_ string, count int) bool { return count == 0 })
	return slices.Sorted(maps.Keys(counts))
}

func failuresOf(r *Report) (tests []string) {
	for i := range r.Suite.Results {
		if result := &r.Suite.Results[i]; result.Status == suite.Failed {
			tests = append(tests, result.Test)
		}
	}
	return tests
}

func changesOf(r *Report) (titles []string) {
	for _, c := range r.Changes {
		titles = append(titles, fmt.Sprintf("“%s”", Cell(c.Title, 30)))
	}
	return titles
}
