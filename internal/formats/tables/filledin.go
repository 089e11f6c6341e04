package tables

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// Testers fill their results in beside a list of tests: one that Winnow wrote, or one of ids and titles.
// Read as tests, such a list would undo every edit since it was made.

// workHeaders are those of a sheet to work down, but for the ones that testers fill in.
var workHeaders = []string{"order", "area", "id", "title", "steps", "seconds", "dependson", "plan"}

// ownSheet is the name of a sheet of Winnow's workbook, which says nothing of where its tests ran.
var ownSheet = regexp.MustCompile(`^(Tests|To run|Shard \d+)$`)

func (t *Table) isWorkSheet() bool {
	return t.hasKeys("id", "result") && (t.hasKeys("order", "area", "dependson") || t.hasOurPlans())
}

// isOurPlan reports whether Winnow wrote the table, whatever has been added to it since.
func (t *Table) isOurPlan() bool { return t.isWorkSheet() || t.isOurAnswer() || t.hasOurPlans() }

// planColumn returns the place of the column that names the answer, or -1.
func (t *Table) planColumn() int {
	return slices.IndexFunc(t.Header.Cells, func(header string) bool { return headers.Key(header) == "plan" })
}

func (t *Table) hasOurPlans() bool {
	isRef := func(cell string) bool {
		_, err := suite.ParsePlanRef(cell)
		return err == nil
	}
	return t.planColumn() >= 0 && t.mostly(t.planColumn(), isRef)
}

// noteIfFilledIn has such a table read as results.
func (t *Table) noteIfFilledIn() {
	o := &t.Options
	switch {
	case t.isOurPlan() && (o.Results || o.ForProject):
		t.notePlan()
	case (o.Results || !o.NeedsTests) && t.hasOnlyResults():
		t.isFilledIn = true
		o.Results = true
	}
}

// notePlan sets aside Winnow's own columns, of which seconds is an estimate and no result, and looks for results in the others.
func (t *Table) notePlan() {
	o := &t.Options
	var own []string
	isNamed := len(o.Columns[FieldStatus]) > 0
	added := -1
	for i, header := range t.Header.Cells {
		switch key := headers.Key(header); {
		case key == "id" || key == "title" || key == "":
		case slices.Contains(slices.Concat(plainHeaders, answerHeaders, workHeaders), key):
			own = append(own, header)
		case isForResults(Classify(i, header, *o)):
			isNamed = true
		case added < 0 && Classify(i, header, *o).Field == "" && slices.ContainsFunc(t.Sampled(i), startsWithVerdict):
			added = i
		}
	}
	if !isNamed && added < 0 {
		return
	}
	t.isFilledIn = true
	t.IsPlan = true
	o.Results = true
	named := o.Columns
	o.Columns = map[string][]string{FieldIgnore: slices.Concat(named[FieldIgnore], own)}
	for _, field := range resultFields {
		o.Columns[field] = named[field]
	}
	if !isNamed {
		o.Columns[FieldStatus] = []string{t.Header.Cell(added)}
	}
}

// isForResults reports whether a column's header says that it has the results of tests, which a bare "Result" may.
func isForResults(c Column) bool { return c.Field == FieldStatus || c.Field == FieldExpected && c.Weak }

// hasOnlyResults reports whether a table has ids and results, and beside them no field of a test but its title.
func (t *Table) hasOnlyResults() bool {
	hasIDs, hasResults := false, false
	for i, header := range t.Header.Cells {
		c := Classify(i, header, t.Options)
		switch {
		case isForResults(c):
			isYetEmpty := len(t.Sampled(i)) == 0 && c.Key != "status" && t.Options.ForProject
			isOfOutcomes := t.holdsStatuses(i) || c.Key != "status" && t.isHalfStatuses(i)
			if !isYetEmpty && !isOfOutcomes {
				return false
			}
			hasResults = true
		case c.Field == FieldID:
			hasIDs = true
		case !slices.Contains(ofResults.fields, c.Field) && c.Field != "" && c.Field != FieldIgnore:
			return false
		}
	}
	return hasIDs && hasResults
}

// firstWord is empty if there is none.
func firstWord(cell string) string {
	words := strings.FieldsFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) })
	return append(words, "")[0]
}

// startsWithVerdict is also true of "passed once, then failed", whose row is then named rather than read as a test's text.
func startsWithVerdict(cell string) bool { return isVerdict(cell) || isVerdict(firstWord(cell)) }

func (t *Table) isHalfStatuses(column int) bool {
	values := t.Sampled(column)
	isMeantAsOne := func(cell string) bool { return isOutcome(cell) || startsWithVerdict(cell) }
	return len(values) > 0 && 2*plain.CountIf(values, isMeantAsOne) >= len(values)
}

// isOurRecord reports whether the table lists how the tests of a release stand, as the workbook of its progress does.
func (t *Table) isOurRecord() bool { return t.hasKeys("test", "standsas", "remarks") }

// planOf returns the answer that a row is of. A row that names none is of the same as the one above it.
func (t *resultRows) planOf(r Row) (suite.PlanRef, error) {
	if !t.IsPlan || t.planColumn() < 0 || r.Cell(t.planColumn()) == "" {
		return t.Plan, nil
	}
	plan, err := suite.ParsePlanRef(r.Cell(t.planColumn()))
	o := &t.Options
	switch project := cmp.Or(o.Project, t.Plan.Project, plan.Project); {
	case err != nil:
		return plan, fmt.Errorf("plan: %w", err)
	case plan.Project != project:
		return plan, fmt.Errorf("it is of a plan of the project %s, and not of %s", plan.Project, project)
	case o.Release != "" && plan.Release != "" && plan.Release != o.Release:
		return plan, fmt.Errorf("it is of the plan of %s, and not of %s; name no release, or fill in that release's own plan", plan.Release, o.Release)
	}
	t.Plan = plan
	return plan, nil
}
