package tables

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// assign gives each column its field, and the table its layout.
func (t *Table) assign() {
	t.vendor = t.findVendor()
	t.noteIfFilledIn()
	t.classifyColumns()
	t.inferColumns()
	t.rankColumns()
	t.setAsideNames()
	t.chooseTitle()
	t.Kind = t.findLayout()
	if t.Kind == ofResults {
		t.assignResultColumns()
	}
	isBare := t.Kind == OfTests && !t.HasSteps() && t.Has(FieldID)
	t.MaybeLinks = t.Kind == ofLinks || isBare && t.Has(FieldRequirements) && !t.vendor.linksToParents
	t.MaybeRequirements = isBare && !t.MaybeLinks
	t.account()
	t.orderText()
	t.nameFormat()
	t.findTimeStyle()
}

func (t *Table) classifyColumns() {
	t.names = map[string]bool{}
	t.unread = nil
	for i, header := range t.Header.Cells {
		t.names[strings.ToLower(plain.Trim(header))] = true
		c := Classify(i, header, t.Options)
		if field, ok := t.vendor.fields[c.Key]; ok && (c.Rank >= 0 || c.Field == "") && len(t.Options.Columns[field]) == 0 {
			c.Field = field
			c.Rank = 0
		}
		c.Refine(t.Sampled(i), t.Options.Results)
		switch {
		case c.Role == roleRequirementName:
			t.requirementNames = append(t.requirementNames, c)
		case c.Field == "":
			t.unread = append(t.unread, i)
		case c.Field != FieldIgnore:
			t.columns[c.Field] = append(t.columns[c.Field], c)
		}
	}
}

// rankColumns puts the best of each field first, and drops the others where a field has only one.
func (t *Table) rankColumns() {
	for field, columns := range t.columns {
		if field != FieldRequirements {
			slices.SortStableFunc(columns, func(a, b Column) int { return a.Rank - b.Rank })
		}
	}
	if ids := t.columns[FieldID]; len(ids) > 1 {
		t.columns[FieldID] = append(ids[:1], slices.DeleteFunc(ids[1:], func(c Column) bool { return c.Weak })...)
	}
	for _, field := range []string{fieldSeconds, FieldPriority, FieldStepNumber, fieldRelease} {
		t.columns[field] = t.columns[field][:min(1, len(t.columns[field]))]
	}
}

// setAsideNames keeps a column of requirements' names from adding any, where another has their ids.
func (t *Table) setAsideNames() {
	columns := t.columns[FieldRequirements]
	hasIDs := func(c Column) bool {
		return t.mostly(c.index, plain.HoldsOnlyIDs) || c.Role == roleRequirementID && len(t.Sampled(c.index)) > 0
	}
	if !slices.ContainsFunc(columns, hasIDs) {
		return
	}
	t.columns[FieldRequirements] = slices.DeleteFunc(columns, func(c Column) bool {
		hasNames := c.Rank >= 0 && len(t.Sampled(c.index)) > 0 && !hasIDs(c) && !t.repeatsColumn(c)
		if hasNames {
			t.requirementNames = append(t.requirementNames, c)
		}
		return hasNames
	})
}

// repeatsColumn reports whether another has the same header, as where Jira has one for each link.
func (t *Table) repeatsColumn(c Column) bool {
	return plain.CountIf(t.Header.Cells, func(header string) bool { return plain.OneLine(plain.Trim(header)) == c.header }) > 1
}

// chooseTitle keeps the best, or takes a description for one.
func (t *Table) chooseTitle() {
	titles := t.columns[FieldTitle]
	descriptions := t.columns[FieldDescription]
	switch {
	case len(titles) > 1:
		t.columns[FieldTitle] = titles[:1]
		for _, c := range titles[1:] {
			c.Field = FieldDescription
			if !c.Weak && c.Role != roleSomeTitle {
				t.columns[FieldDescription] = append(t.columns[FieldDescription], c)
			}
		}
	case len(titles) == 1:
	case len(t.requirementNames) > 0 && !t.Has(FieldID) && !t.HasSteps():
		t.columns[FieldTitle] = t.requirementNames[:1]
	case len(descriptions) > 0 && descriptions[0].Rank >= 0:
		t.columns[FieldTitle] = descriptions[:1]
		t.columns[FieldDescription] = descriptions[1:]
	}
}

// account notes the columns that the layout reads, and the others.
func (t *Table) account() {
	t.Used = map[string][]string{}
	t.Ignored = nil
	read := map[int]bool{}
	for _, field := range t.Kind.fields {
		for _, c := range t.columns[field] {
			t.Used[field] = append(t.Used[field], c.header)
			read[c.index] = true
		}
	}
	for _, i := range t.marked {
		t.Used["links"] = append(t.Used["links"], t.Header.Cell(i))
		read[i] = true
	}
	for i := range t.Header.Cells {
		if !read[i] && t.Header.Cell(i) != "" {
			t.Ignored = append(t.Ignored, plain.OneLine(t.Header.Cell(i)))
		}
	}
}

// orderText puts what frames the steps first and last, and numbered steps in their order.
func (t *Table) orderText() {
	var steps []Column
	for _, field := range TextFields[2:5] {
		for n, c := range t.columns[field] {
			if c.step == 0 && len(t.columns[field]) == len(t.columns[FieldSteps]) && c.Key == t.columns[field][0].Key {
				c.step = n // Step, Expected, Step, Expected
			}
			steps = append(steps, c)
		}
	}
	slices.SortStableFunc(steps, func(a, b Column) int { return a.step - b.step })
	t.text = slices.Concat(t.columns[FieldDescription], t.columns[fieldPrecondition], steps, t.columns[fieldAfter])
}
