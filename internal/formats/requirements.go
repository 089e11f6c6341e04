package formats

import (
	"cmp"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/suite"
)

// findRequirementLists reads a list of ids and titles as requirements, not as tests, if other files link
// to its ids or to others like them. Bare numbers may match by chance.
func findRequirementLists(docs []*document.Document) {
	if len(docs) < 2 || !slices.ContainsFunc(docs, func(doc *document.Document) bool { return doc.MaybeRequirements }) {
		return
	}
	linked := document.LinkedBy(docs)
	isLinked := func(t suite.Test) bool { return linked[t.ID] && plain.IsNamedID(t.ID) }
	families := requirementFamilies(docs, isLinked)
	for _, doc := range docs {
		isOfFamily := len(doc.Suite.Tests) == 1 && families[plain.FamilyOf(doc.Suite.Tests[0].ID)]
		if doc.MaybeRequirements && (isOfFamily || slices.ContainsFunc(doc.Suite.Tests, isLinked)) {
			turnIntoRequirements(doc)
		}
	}
}

// requirementFamilies returns the families of the ids that are linked to, unless something that links has an id of the family too.
func requirementFamilies(docs []*document.Document, isLinked func(suite.Test) bool) map[string]bool {
	families := map[string]bool{}
	for _, doc := range docs {
		for _, t := range doc.Suite.Tests {
			if doc.MaybeRequirements && isLinked(t) {
				families[plain.FamilyOf(t.ID)] = true
			}
		}
	}
	for _, doc := range docs {
		for _, t := range doc.Suite.Tests {
			if slices.ContainsFunc(t.Requirements, func(id string) bool { return plain.FamilyOf(id) == plain.FamilyOf(t.ID) }) {
				delete(families, plain.FamilyOf(t.ID))
			}
		}
	}
	return families
}

func turnIntoRequirements(doc *document.Document) {
	for _, t := range doc.Suite.Tests {
		doc.Suite.Requirements = append(doc.Suite.Requirements, suite.Requirement{ID: cmp.Or(t.ID, t.Title), Title: t.Title, Text: t.Steps, Priority: t.Priority})
	}
	doc.Suite.Tests = nil
	doc.RetiredTests = nil
	doc.Warnings.Messages = slices.DeleteFunc(doc.Warnings.Messages, func(w string) bool { return w == tables.NoSteps(doc.Options) })
	doc.Notes = append(doc.Notes, "read as requirements, since tests link to its ids")
}

// dropSummaries makes "REQ-7 Sign in" a link to REQ-7. The plain CSV may name requirements in
// any way, so there it does that only for an id that also stands alone somewhere.
func dropSummaries(docs []*document.Document) {
	standing := sync.OnceValue(func() map[string]int { return standingOf(docs) })
	for _, doc := range docs {
		if doc.Format == eventsFormat {
			continue
		}
		shortened := map[string][]string{}
		shorten := func(text string) []string {
			ids, ok := shortened[text]
			if !ok {
				ids = plain.WithoutSummary(text)
				if ids == nil || standing()[text] == tables.IsDefined || doc.Strict && standing()[ids[0]] == 0 {
					ids = []string{text}
				}
				shortened[text] = ids
			}
			return ids
		}
		rewriteLinks(doc, shorten)
	}
}

func standingOf(docs []*document.Document) map[string]int {
	standing := map[string]int{}
	for _, doc := range docs {
		for _, r := range doc.Suite.Requirements {
			standing[r.ID] = tables.IsDefined
		}
		for i := range doc.Suite.Tests {
			for _, id := range doc.Suite.Tests[i].Requirements {
				standing[id] = max(standing[id], tables.IsLinkedTo)
			}
		}
	}
	return standing
}

func rewriteLinks(doc *document.Document, rewrite func(string) []string) {
	isRewritten := func(id string) bool { return rewrite(id)[0] != id }
	for _, tests := range [][]suite.Test{doc.Suite.Tests, doc.RetiredTests} {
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
	for _, link := range doc.LinkPairs {
		for _, id := range rewrite(link[1]) {
			links = append(links, [2]string{link[0], id})
		}
	}
	doc.LinkPairs = links
}
