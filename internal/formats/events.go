package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// eventLog reads Winnow's own events as the service would read one partition.
type eventLog struct {
	project string
	seen    map[[2]string]bool
	events  []logged
}

type logged struct {
	event.Checked
	number int
	value  any
}

func (l *eventLog) add(data []byte) error {
	e, err := event.Decode(data, nil)
	if err != nil || e.Foreign() {
		return err
	}
	if l.seen == nil {
		l.project, l.seen = e.Project, map[[2]string]bool{}
	}
	if e.Project != l.project {
		return fmt.Errorf("it is of the project %q, and earlier events are of %q; a file must hold one project", e.Project, l.project)
	}
	if l.seen[[2]string{e.Source, e.ID}] {
		return nil
	}
	l.seen[[2]string{e.Source, e.ID}] = true
	if e.At.IsZero() && len(l.events) > 0 {
		e.At = l.events[len(l.events)-1].At
	}
	value, err := event.Value(e.Type, e.Data)
	e.Data = nil
	l.events = append(l.events, logged{e, len(l.events) + 1, value})
	return err
}

func (l *eventLog) fold(s *source) {
	winners := map[string]*logged{}
	var order []string
	var open *logged
	imported := map[string]bool{}
	for i := range l.events {
		e := &l.events[i]
		kind := strings.Split(e.Type, ".")[1]
		switch {
		case kind == "test" || kind == "requirement":
			key := kind + " " + e.Entity
			if imported[key] = imported[key] || open != nil; winners[key] == nil {
				order = append(order, key)
			}
			if old := winners[key]; old == nil || cmp.Or(cmp.Compare(e.Version, old.Version), e.At.Compare(old.At)) >= 0 {
				winners[key] = e
			}
		case kind == "result":
			result, _ := e.value.(suite.Result)
			s.Suite.Results = append(s.Suite.Results, result)
		case e.Type == schema.ImportStarted:
			open, imported = e, map[string]bool{}
		case e.Type == schema.ImportFinished && open != nil && open.Import == e.Import:
			for key, winner := range winners {
				if e.Replace && !imported[key] && winner.Type == schema.TestUpserted {
					winner.value = nil
				}
			}
			open = nil
		case kind != "import":
			s.ignore(e.Type)
		}
	}
	if open != nil {
		s.warn(partial)
	}
	for _, key := range order {
		switch value := winners[key].value.(type) {
		case suite.Test:
			value.Requirements = slices.DeleteFunc(value.Requirements, func(id string) bool {
				r := winners["requirement "+id]
				return r != nil && r.Type == schema.RequirementDeleted
			})
			s.addTest("event "+strconv.Itoa(winners[key].number), value)
		case suite.Requirement:
			s.Suite.Requirements = append(s.Suite.Requirements, value)
		}
	}
}
