package forecast

import (
	"github.com/winnow/winnow/schema"
)

// Odds is a Gauge in a form that can be stored with an answer, so its fields must keep their names.
type Odds struct {
	// Tests are those in scope, and Chances has the chance of each.
	Tests   []string
	Chances []float64
	Public  Curve
	// These are the project's record.
	Faults                      []float64
	Releases, Partial, Imported int
}

// Odds returns the gauge's, given its scope and the ids of those tests.
func (g *Gauge) Odds(scope []int32, ids []string) *Odds {
	r := g.record
	o := &Odds{Tests: ids, Public: g.public, Faults: r.faults, Releases: r.releases, Partial: r.partial, Imported: r.imported}
	for _, t := range scope {
		o.Chances = append(o.Chances, g.chances[t])
	}
	return o
}

// Risk returns that of running some tests.
func (o *Odds) Risk(ran map[string]bool) *schema.Risk {
	var places []int32
	for place, id := range o.Tests {
		if ran[id] {
			places = append(places, int32(place))
		}
	}
	if len(places) == 0 {
		return &schema.Risk{Basis: "no test has run"}
	}
	r := &record{faults: o.Faults, releases: o.Releases, partial: o.Partial, imported: o.Imported}
	return (&Gauge{record: r, public: o.Public, chances: o.Chances, tests: len(o.Tests)}).Risk(places)
}
