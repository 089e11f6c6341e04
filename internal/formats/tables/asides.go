package tables

import (
	"cmp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// A file with tests often has other tables of much the same shape: input classes, risks, bugs, or help on filling it in.

// WithoutAsides returns those of a file's tables that list tests, judged beside each other. hasOthers says that the file has tests elsewhere too.
// Tables of links, requirements and results stay.
func WithoutAsides(tables []*Table, hasOthers bool) []*Table {
	sure := slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return !t.isSurelyOfTests() })
	if len(sure) == 0 && !hasOthers {
		return tables
	}
	return slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool {
		isKin := func(other *Table) bool { return t.HasTestIDs() && other.family() == t.family() }
		switch {
		case t.Kind != OfTests || t.MaybeLinks || t.mayListRequirements() || slices.Contains(sure, t) || slices.ContainsFunc(sure, isKin):
			return false
		case t.isNamedAsAside() || t.listsBugs():
			return true
		case t.explainsItsColumns():
			return slices.ContainsFunc(sure, (*Table).hasNumberedIDs)
		}
		return !t.isWhole()
	})
}

// isSurelyOfTests is true of a table whose ids are those of tests, or that has all that a test has.
func (t *Table) isSurelyOfTests() bool {
	switch {
	case t.Kind == ofForms:
		return true
	case t.Kind != OfTests || t.listsBugs() || t.explainsItsColumns():
		return false
	}
	isTemplate := t.isNamedAsAside() && len(t.Sample) < 3
	return t.namesTests() && !isTemplate || t.isWhole() && !t.isNamedAsAside()
}

// mayListRequirements is true of one with no steps, unless its name says otherwise. Whether tests link to it shows later.
func (t *Table) mayListRequirements() bool {
	return t.MaybeRequirements && !t.isNamedAsAside() && !t.listsBugs()
}

func (t *Table) namesTests() bool {
	isOfTests := func(c Column) bool { return c.Role == roleTestID || c.Role == RoleTest }
	return slices.ContainsFunc(slices.Concat(t.columns[FieldID], t.columns[FieldTitle]), isOfTests) || headers.Is(headers.TestFamily, t.family())
}

// isWhole is true if each row says what it tries, and how or what comes of it. An action alone may be what to do about a risk.
func (t *Table) isWhole() bool {
	hasSteps := slices.ContainsFunc(t.columns[FieldSteps], func(c Column) bool { return !strings.HasPrefix(c.Key, "action") })
	return t.Has(FieldTitle) && (hasSteps || t.Has(FieldExpected)) || hasSteps && t.Has(FieldExpected)
}

func (t *Table) isNamedAsAside() bool { return headers.Is(headers.Aside, cmp.Or(t.Sheet, t.Heading)) }

func (t *Table) hasNumberedIDs() bool {
	return t.Has(FieldID) && t.mostly(t.columns[FieldID][0].index, plain.Digits.MatchString)
}

// explainsItsColumns is true if it has sentences where ids belong, and few or no ids.
func (t *Table) explainsItsColumns() bool {
	return t.Has(FieldID) && !t.hasNumberedIDs() && slices.ContainsFunc(t.Sampled(t.columns[FieldID][0].index), isWorded)
}

// listsBugs goes by whose ids come first, since a test may name its bug and a bug its test.
func (t *Table) listsBugs() bool {
	if headers.Is(headers.DefectID, t.family()) {
		return true
	}
	first := slices.IndexFunc(t.Header.Cells, func(header string) bool { return slices.Contains([]string{"bugid", "defectid"}, headers.Key(header)) })
	return first >= 0 && (!t.Has(FieldID) || t.columns[FieldID][0].Weak && !t.namesTests() || first < t.columns[FieldID][0].index)
}
