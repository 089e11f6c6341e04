package report

import (
	"github.com/winnow/winnow/internal/suite"
)

// Comparison is how the selection of one answer differs from that of another.
type Comparison struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Same counts the tests that both select.
	Same    int      `json:"same"`
	Added   []Change `json:"added"`
	Removed []Change `json:"removed"`
}

// Change is a test that only one of two answers selects.
type Change struct {
	ID    string `json:"id"`
	Title string `json:"title"`
	Why   string `json:"why"`
}

// Compare compares two explained reports.
func Compare(from, to *Report) Comparison {
	added, removed := suite.Difference(from.Selected, to.Selected)
	c := Comparison{From: from.Name(), To: to.Name(), Same: len(to.Selected) - len(added), Added: []Change{}, Removed: []Change{}}
	why := map[string]string{}
	for _, k := range to.Kept {
		if why[k.ID] = k.Detail; from.Test(k.ID) == nil {
			why[k.ID] = "new, and " + k.Detail
		}
	}
	for _, d := range to.Dropped {
		if why[d.ID] = d.Nearest + " stands in for it"; d.Excluded {
			why[d.ID] = "excluded"
		}
	}
	for _, id := range added {
		c.Added = append(c.Added, Change{id, to.Test(id).Title, why[id]})
	}
	for _, id := range removed {
		if to.Test(id) == nil {
			why[id] = "deleted"
		} else if why[id] == "" {
			why[id] = "out of scope"
		}
		c.Removed = append(c.Removed, Change{id, from.Test(id).Title, why[id]})
	}
	return c
}
