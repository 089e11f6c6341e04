package formats

import (
	"slices"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// find returns the place of the test that a sheet names, also in another spelling or with its title after it.
func (c *combiner) find(name string) (int, bool) {
	if at, ok := c.index[name]; ok {
		return at, true
	}
	if ids := plain.WithoutSummary(name); ids != nil {
		name = ids[0]
	}
	if !plain.IsNamedID(name) {
		return 0, false
	}
	for ; c.looselyIndexed < len(c.Tests); c.looselyIndexed++ {
		loose := plain.LooseID(c.Tests[c.looselyIndexed].ID)
		c.loose[loose] = append(c.loose[loose], c.looselyIndexed)
	}
	if places := c.loose[plain.LooseID(name)]; len(places) == 1 {
		return places[0], true
	}
	return 0, false
}

// holdsLinks reports whether a table that may be a traceability sheet is one.
func (c *combiner) holdsLinks(doc *document.Document) bool {
	isKnown := func(link [2]string) bool {
		_, ok := c.index[link[0]]
		return ok
	}
	return doc.MaybeLinks && (len(doc.Suite.Tests)+len(doc.RetiredTests) == 0 || slices.ContainsFunc(doc.LinkPairs, isKnown))
}

// turnRound swaps the sides of links of which only the second names tests, as in a matrix with no word in its corner.
func (c *combiner) turnRound(links [][2]string) {
	namesTests := func(side int) bool {
		return slices.ContainsFunc(links, func(link [2]string) bool {
			_, ok := c.find(link[side])
			return ok && plain.IsNamedID(link[side])
		})
	}
	if namesTests(0) || !namesTests(1) {
		return
	}
	for i, link := range links {
		links[i] = [2]string{link[1], link[0]}
	}
}

// link gives the tests of other files the links of a traceability sheet.
func (c *combiner) link(doc *document.Document) {
	doc.Format = "a traceability sheet"
	doc.Suite.Tests = nil
	doc.RetiredTests = nil
	doc.Warnings = doc.LinkWarnings
	if doc.Used["links"] != nil {
		c.turnRound(doc.LinkPairs)
	}
	for _, link := range doc.LinkPairs {
		test, requirement := link[0], link[1]
		at, ok := c.find(test)
		if ok && requirement != "" {
			c.Tests[at].Requirements = append(c.Tests[at].Requirements, requirement)
			c.hasAllLinks = true
			doc.Links++
			continue
		}
		c.orphans = append(c.orphans, requirement)
		switch {
		case ok || test == "" || c.retired[test]:
		case doc.Options.ForProject:
			c.Links = append(c.Links, link)
		default:
			doc.Warn("it links tests that no file has", test)
		}
	}
}
