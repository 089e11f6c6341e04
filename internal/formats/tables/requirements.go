package tables

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// listsRequirements is true of a table that starts with their ids, and names no tests.
func (t *Table) listsRequirements() bool {
	if t.Has(FieldID) || !t.Has(FieldTitle) || t.columns[FieldTitle][0].Role == RoleTest {
		return false
	}
	return t.columns[FieldRequirements][0].index < t.columns[FieldTitle][0].index
}

func (t *Table) addRequirement(r Row) error {
	id := plain.OneLine(t.value(r, FieldRequirements))
	switch {
	case id == "" || t.guessed && !plain.IsID(id):
		t.Warn("rows with no requirement id were not read", r.Place())
	case t.isRetired(r):
		t.Warn("retired requirements were left out", id)
	default:
		t.Suite.Requirements = append(t.Suite.Requirements, suite.Requirement{
			ID:       id,
			Title:    plain.OneLine(t.value(r, FieldTitle)),
			Text:     plain.Text(t.value(r, FieldDescription)),
			Priority: t.priority(r),
		})
	}
	return nil
}

// asRequirements reads a sheet as requirements if it lists those that tests link to, or if its name says so.
// It need have no header. It returns nil for any other sheet.
func (t *Table) asRequirements(linked map[string]bool) *Table {
	ids := t.firstIDColumn()
	if ids < 0 {
		return nil
	}
	first := slices.IndexFunc(t.top, func(r Row) bool { return plain.IsID(r.Cell(ids)) })
	list := &Table{Document: t.Document, next: t.next, err: t.err, Sample: t.top[first:], Kind: ofRequirements, guessed: true}
	values := list.Sampled(ids)
	isLinked := func(id string) bool { return linked[id] && plain.IsNamedID(id) }
	isKnown := plain.CountIf(values, isLinked) > 0 && len(plain.Distinct(values)) == len(values)
	if !isKnown && !headers.Is(headers.RequirementsSheet, t.Sheet) {
		return nil
	}
	if first > 0 {
		list.Header = t.top[first-1]
	}
	list.assignRequirementColumns(ids)
	return list
}

// firstIDColumn returns the leftmost column of ids. One of bare numbers counts only if there is no other. It is -1 if there is none.
func (t *Table) firstIDColumn() int {
	const leftmost = 4
	all := Table{Sample: t.top}
	for _, is := range []func(string) bool{plain.IsNamedID, plain.IsID} {
		for i := range leftmost {
			if values := all.Sampled(i); len(values) > 0 && 2*plain.CountIf(values, is) >= len(values) {
				return i
			}
		}
	}
	return -1
}

// assignRequirementColumns takes the first text after the ids for the title, where no header says.
func (t *Table) assignRequirementColumns(ids int) {
	t.columns = map[string][]Column{}
	t.classifyColumns()
	t.rankColumns()
	for field := range t.columns {
		t.columns[field] = slices.DeleteFunc(t.columns[field], func(c Column) bool { return c.index == ids })
	}
	t.columns[FieldID] = nil
	t.columns[FieldRequirements] = []Column{{index: ids, header: t.nameOf(ids)}}
	t.columns[FieldDescription] = slices.Concat(t.columns[FieldDescription], t.columns[FieldExpected])
	t.columns[FieldExpected] = nil
	t.chooseTitle()
	if !t.Has(FieldTitle) {
		t.columns[FieldTitle] = []Column{{index: ids + 1, header: t.nameOf(ids + 1)}}
	}
	t.Format = strings.TrimPrefix(t.Format, "plain ")
	t.MaybeLinks = false
	t.MaybeRequirements = false
	t.Notes = []string{"read as requirements"}
	t.account()
}

// How a requirement's id stands in some sources.
const (
	IsLinkedTo = 1 + iota
	IsDefined
)
