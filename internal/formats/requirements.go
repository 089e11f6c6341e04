package formats

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
)

// listsRequirements is true of a table that starts with their ids, and names no tests.
func (t *table) listsRequirements() bool {
	if t.has(fieldID) || !t.has(fieldTitle) || t.columns[fieldTitle][0].role == roleTest {
		return false
	}
	return t.columns[fieldRequirements][0].index < t.columns[fieldTitle][0].index
}

func (t *table) addRequirement(r row) error {
	id := oneLine(t.value(r, fieldRequirements))
	switch {
	case id == "" || t.guessed && !isID(id):
		t.warn("rows with no requirement id were not read", r.Place())
	case t.isRetired(r):
		t.warn("retired requirements were left out", id)
	default:
		t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{
			ID:       id,
			Title:    oneLine(t.value(r, fieldTitle)),
			Text:     Text(t.value(r, fieldDescription)),
			Priority: t.priority(r),
		})
	}
	return nil
}

// linkedBy returns the requirements that some sources link to.
func linkedBy(sources []*source) map[string]bool {
	linked := map[string]bool{}
	add := func(id string) {
		if linked[id] {
			return
		}
		linked[id] = true
		for _, bare := range withoutSummary(id) {
			linked[bare] = true
		}
	}
	for _, s := range sources {
		for i := range s.Suite.Tests {
			for _, id := range s.Suite.Tests[i].Requirements {
				add(id)
			}
		}
		for _, link := range s.links {
			add(link[1])
		}
	}
	return linked
}

// asRequirements reads a sheet as requirements if it lists those that tests link to, or if its name says so.
// It need have no header. It returns nil for any other sheet.
func (t *table) asRequirements(linked map[string]bool) *table {
	ids := t.firstIDColumn()
	if ids < 0 {
		return nil
	}
	first := slices.IndexFunc(t.top, func(r row) bool { return isID(r.Cell(ids)) })
	list := &table{source: t.source, next: t.next, err: t.err, sample: t.top[first:], kind: ofRequirements, guessed: true}
	values := list.sampled(ids)
	isLinked := func(id string) bool { return linked[id] && isNamedID(id) }
	isKnown := countIf(values, isLinked) > 0 && len(distinct(values)) == len(values)
	if !isKnown && !headers.Is(headers.RequirementsSheet, t.Sheet) {
		return nil
	}
	if first > 0 {
		list.header = t.top[first-1]
	}
	list.assignRequirementColumns(ids)
	return list
}

// firstIDColumn returns the leftmost column of ids. One of bare numbers counts only if there is no other. It is -1 if there is none.
func (t *table) firstIDColumn() int {
	const leftmost = 4
	all := table{sample: t.top}
	for _, is := range []func(string) bool{isNamedID, isID} {
		for i := range leftmost {
			if values := all.sampled(i); len(values) > 0 && 2*countIf(values, is) >= len(values) {
				return i
			}
		}
	}
	return -1
}

// assignRequirementColumns takes the first text after the ids for the title, where no header says.
func (t *table) assignRequirementColumns(ids int) {
	t.columns = map[string][]column{}
	t.classifyColumns()
	t.rankColumns()
	for field := range t.columns {
		t.columns[field] = slices.DeleteFunc(t.columns[field], func(c column) bool { return c.index == ids })
	}
	t.columns[fieldID] = nil
	t.columns[fieldRequirements] = []column{{index: ids, header: t.nameOf(ids)}}
	t.columns[fieldDescription] = slices.Concat(t.columns[fieldDescription], t.columns[fieldExpected])
	t.columns[fieldExpected] = nil
	t.chooseTitle()
	if !t.has(fieldTitle) {
		t.columns[fieldTitle] = []column{{index: ids + 1, header: t.nameOf(ids + 1)}}
	}
	t.Format = strings.TrimPrefix(t.Format, "plain ")
	t.maybeLinks = false
	t.maybeRequirements = false
	t.Notes = []string{"read as requirements"}
	t.account()
}

// findRequirementLists reads a list of ids and titles as requirements, not as tests, if other files link
// to its ids or to others like them. Bare numbers may match by chance.
func findRequirementLists(sources []*source) {
	if len(sources) < 2 || !slices.ContainsFunc(sources, func(s *source) bool { return s.maybeRequirements }) {
		return
	}
	linked := linkedBy(sources)
	isLinked := func(t suite.Test) bool { return linked[t.ID] && isNamedID(t.ID) }
	families := requirementFamilies(sources, isLinked)
	for _, s := range sources {
		isOfFamily := len(s.Suite.Tests) == 1 && families[familyOf(s.Suite.Tests[0].ID)]
		if s.maybeRequirements && (isOfFamily || slices.ContainsFunc(s.Suite.Tests, isLinked)) {
			s.turnIntoRequirements()
		}
	}
}

// requirementFamilies returns those of the ids that are linked to, unless something that links has an id of the family too.
func requirementFamilies(sources []*source, isLinked func(suite.Test) bool) map[string]bool {
	families := map[string]bool{}
	for _, s := range sources {
		for _, t := range s.Suite.Tests {
			if s.maybeRequirements && isLinked(t) {
				families[familyOf(t.ID)] = true
			}
		}
	}
	for _, s := range sources {
		for _, t := range s.Suite.Tests {
			if slices.ContainsFunc(t.Requirements, func(id string) bool { return familyOf(id) == familyOf(t.ID) }) {
				delete(families, familyOf(t.ID))
			}
		}
	}
	return families
}

func (s *source) turnIntoRequirements() {
	for _, t := range s.Suite.Tests {
		s.Suite.Requirements = append(s.Suite.Requirements, suite.Requirement{ID: cmp.Or(t.ID, t.Title), Title: t.Title, Text: t.Steps, Priority: t.Priority})
	}
	s.Suite.Tests = nil
	s.retired = nil
	s.warnings.messages = slices.DeleteFunc(s.warnings.messages, func(w string) bool { return w == noSteps })
	s.Notes = append(s.Notes, "read as requirements, since tests link to its ids")
}

// dropSummaries makes "REQ-7 Sign in" a link to REQ-7. The plain CSV may name requirements in
// any way, so there it does that only for an id that also stands alone somewhere.
func dropSummaries(sources []*source) {
	standing := sync.OnceValue(func() map[string]int { return standingOf(sources) })
	for _, s := range sources {
		if s.Format == eventsFormat {
			continue
		}
		shortened := map[string][]string{}
		shorten := func(text string) []string {
			ids, ok := shortened[text]
			if !ok {
				ids = withoutSummary(text)
				if ids == nil || standing()[text] == isDefined || s.strict && standing()[ids[0]] == 0 {
					ids = []string{text}
				}
				shortened[text] = ids
			}
			return ids
		}
		s.rewriteLinks(shorten)
	}
}

// How a requirement's id stands in some sources.
const (
	isLinkedTo = 1 + iota
	isDefined
)

func standingOf(sources []*source) map[string]int {
	standing := map[string]int{}
	for _, s := range sources {
		for _, r := range s.Suite.Requirements {
			standing[r.ID] = isDefined
		}
		for i := range s.Suite.Tests {
			for _, id := range s.Suite.Tests[i].Requirements {
				standing[id] = max(standing[id], isLinkedTo)
			}
		}
	}
	return standing
}

func (s *source) rewriteLinks(rewrite func(string) []string) {
	isRewritten := func(id string) bool { return rewrite(id)[0] != id }
	for _, tests := range [][]suite.Test{s.Suite.Tests, s.retired} {
		for i := range tests {
			if !slices.ContainsFunc(tests[i].Requirements, isRewritten) {
				continue
			}
			var ids []string
			for _, id := range tests[i].Requirements {
				ids = append(ids, rewrite(id)...)
			}
			tests[i].Requirements = ids
		}
	}
	var links [][2]string
	for _, link := range s.links {
		for _, id := range rewrite(link[1]) {
			links = append(links, [2]string{link[0], id})
		}
	}
	s.links = links
}
