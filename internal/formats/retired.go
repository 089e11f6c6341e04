package formats

import (
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
)

// retire gives an account of the retired tests, once all others are known. A requirement that only they cover is untested.
func (c *combiner) retire(docs []*document.Document) {
	for _, doc := range docs {
		for _, t := range doc.RetiredTests {
			if _, isLive := c.index[t.ID]; !isLive && suite.CheckID(t.ID) == nil && !c.retired[t.ID] {
				c.retired[t.ID] = true
				c.Retired = append(c.Retired, t.ID)
				c.orphans = append(c.orphans, t.Requirements...)
			}
			doc.Retired++
			doc.Warn("retired tests were left out", t.ID)
		}
	}
}

// defineOrphans defines the requirements that no live test links to, and no file defines.
func (c *combiner) defineOrphans() {
	if len(c.orphans) == 0 {
		return
	}
	known := map[string]bool{}
	for _, r := range c.AllRequirements() {
		known[r.ID] = true
	}
	for _, id := range c.orphans {
		if !known[id] && suite.CheckID(id) == nil {
			known[id] = true
			c.Requirements = append(c.Requirements, suite.Requirement{ID: id})
		}
	}
}
