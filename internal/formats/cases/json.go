// Package cases reads the tests and requirements that tools export as XML or JSON: TestRail, Zephyr, TestLink, Azure DevOps and ReqIF.
package cases

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/suite"
)

// TestRailObject adds a case from TestRail's API to a document.
func TestRailObject(doc *document.Document, o plain.Object, place string) {
	t, ignored, live := TestRailCase(o)
	if slices.ContainsFunc(TestRailSteps(o), IsBareCall) {
		doc.Warn("shared steps that the file only names were not read", t.ID)
	}
	for _, name := range ignored {
		doc.Ignore(name)
	}
	t.Seconds = doc.Seconds(plain.TimeStyle{Unit: 1}, cmp.Or(o.Text("estimate"), o.Text("seconds")), place)
	doc.AddTestUnless(!live, place, t)
}

// TestRailSteps returns the steps in all of a case's fields.
func TestRailSteps(o plain.Object) (steps []plain.Object) {
	for _, key := range slices.Sorted(maps.Keys(o)) {
		steps = append(steps, o.Objects(key)...)
	}
	return steps
}

// IsBareCall is true of a step of TestRail that has the id of shared steps, and none of their text.
func IsBareCall(step plain.Object) bool {
	return step.Text("shared_step_id") != "" && step.Text("content")+step.Text("expected") == ""
}

// TestRailCase reads a case as TestRail's API gives it, and lists the fields with text that it left out.
func TestRailCase(o plain.Object) (t suite.Test, ignored []string, live bool) {
	t = suite.Test{
		ID: plain.OneLine(cmp.Or(o.Text("case_id"), o.Text("id"))), Title: plain.OneLine(o.Text("title")), Requirements: plain.SplitLabels(o.Text("refs")),
		Priority: cmp.Or(o.Text("priority"), o.Text("priority_id")), Section: cmp.Or(o.Text("section"), o.Text("section_id")),
	}
	t.Seconds, _ = plain.Seconds(o.Text("estimate")) // a bad estimate counts as none
	if t.ID != "" && strings.Trim(t.ID, "0123456789") == "" {
		t.ID = "C" + t.ID // as TestRail shows it, and as its other exports write it
	}
	for _, label := range o.Objects("labels") {
		t.Labels = append(t.Labels, plain.NonEmpty(plain.OneLine(label.Text("title")))...)
	}
	// An installation can rename its fields, so they are known by their shape, and put in order by their names.
	fields := testRailFields{text: map[string][]string{}}
	for _, key := range slices.Sorted(maps.Keys(o)) {
		fields.add(o, key)
	}
	for _, field := range tables.TextFields {
		t.Steps = plain.Lines(t.Steps, plain.Lines(fields.text[field]...))
	}
	t.Requirements = plain.Distinct(slices.Concat(t.Requirements, fields.requirements))
	return t, fields.ignored, !fields.retire
}

// testRailFields gathers what the fields of one case say.
type testRailFields struct {
	text         map[string][]string
	requirements []string
	ignored      []string
	retire       bool
}

func (f *testRailFields) add(o plain.Object, key string) {
	name, custom := strings.CutPrefix(strings.ToLower(key), "custom_")
	c := tables.Classify(0, name, document.Options{})
	f.retire = f.retire || c.HoldsStates() && c.Retires(o.Text(key))
	switch value := o[key].(type) {
	case string:
		switch {
		case name == "refs" || f.addText(c.Field, value):
		case custom && isTestRailText(name, value):
			f.addText(tables.FieldDescription, value)
		case custom && value != "":
			f.ignored = append(f.ignored, key)
		}
	case []any:
		for _, item := range value {
			if text, ok := item.(string); ok {
				f.addText(c.Field, text)
			}
		}
		for _, step := range o.Objects(key) {
			for _, part := range []string{"content", "action", "additional_info", "data", "expected", "expected_result"} {
				f.addText(tables.FieldSteps, step.Text(part))
			}
			f.requirements = append(f.requirements, plain.SplitLabels(step.Text("refs"))...)
		}
	}
}

// addText reports whether the field is one of text or of requirements.
func (f *testRailFields) addText(field, value string) bool {
	switch {
	case field == tables.FieldRequirements:
		f.requirements = append(f.requirements, plain.SplitIDs(value)...)
	case slices.Contains(tables.TextFields, field):
		f.text[field] = append(f.text[field], plain.Text(value))
	default:
		return false
	}
	return true
}

// WorkItem adds a work item of Azure DevOps to a document.
func WorkItem(doc *document.Document, o plain.Object, place string) {
	fields, id := o.Object("fields"), cmp.Or(o.Text("id"), o.Object("fields").Text("System.Id"))
	title, description := plain.OneLine(fields.Text("System.Title")), plain.Text(fields.Text("System.Description"))
	steps, err := tables.AzureSteps(fields.Text("Microsoft.VSTS.TCM.Steps"))
	if err != nil {
		doc.Warn("steps that are not well-formed XML were read as plain text", place)
		steps = plain.HTMLText(plain.HTMLText(fields.Text("Microsoft.VSTS.TCM.Steps")))
	}
	switch kind := fields.Text("System.WorkItemType"); tables.RoleOf(kind) {
	case tables.SharedSteps:
		doc.Shared[id] = cmp.Or(steps, title)
	case tables.ARequirement:
		doc.Suite.Requirements = append(doc.Suite.Requirements, suite.Requirement{ID: id, Title: title, Text: description})
	case tables.SomethingElse:
		doc.Warn("work items that are not tests were not read", id+" ("+kind+")")
	case tables.ACase:
		t := suite.Test{
			ID: id, Title: title, Steps: plain.Lines(description, steps, azureParameters(fields.Text("Microsoft.VSTS.TCM.LocalDataSource"))),
			Priority: fields.Text("Microsoft.VSTS.Common.Priority"), Labels: plain.SplitLabels(fields.Text("System.Tags")), Section: fields.Text("System.AreaPath"),
		}
		for _, relation := range o.Objects("relations") {
			if strings.EqualFold(relation.Text("rel"), "Microsoft.VSTS.Common.TestedBy-Reverse") {
				t.Requirements = append(t.Requirements, path.Base(relation.Text("url")))
			}
		}
		state := fields.Text("System.State")
		doc.AddTestUnless(tables.IsClosed(state) || headers.Is(headers.Retired, state), place, t)
	}
}

// azureParameters returns the values that a test is run with, which may be all that tells it from another.
func azureParameters(document string) string {
	var lines []string
	_ = xmltree.Walk(strings.NewReader(document), func(n *xmltree.Node) (bool, error) { // shared parameters are JSON instead, and have no values
		if n.Parent != nil && n.Parent.Name == "table1" && n.Text() != "" {
			lines = append(lines, n.Name+" = "+n.Text())
		}
		return false, nil
	})
	return plain.Lines(lines...)
}
