package tms

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// Fields has, for some of FieldNames, the names of a system's fields to read it from.
type Fields map[string][]string

// FieldNames are the fields of a test that can be read from a system's own.
var FieldNames = []string{"steps", "requirements", "labels", "priority", "section", "seconds"}

// names returns all of the system's.
func (f Fields) names() []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(f))...))))
}

// fieldReader reads the Fields of one listing.
type fieldReader struct {
	Fields
	found map[string]bool
	cases int
}

func (f Fields) reader() *fieldReader { return &fieldReader{Fields: f, found: map[string]bool{}} }

// read adds to a test's steps, requirements and labels, and replaces its other fields.
func (r *fieldReader) read(t *suite.Test, values map[string]any) error {
	r.cases++
	for _, field := range FieldNames {
		for _, name := range r.Fields[field] {
			value, ok := values[name]
			r.found[name] = r.found[name] || ok
			if err := setField(t, field, plain.TextOf(value)); err != nil {
				return fmt.Errorf("%s: %s: %w", t.ID, name, err)
			}
		}
	}
	return nil
}

func setField(t *suite.Test, field, text string) (err error) {
	if text == "" {
		return nil
	}
	switch field {
	case "steps":
		if !strings.Contains("\n"+t.Steps+"\n", "\n"+text+"\n") { // it may be among those that are always read
			t.Steps = plain.Lines(t.Steps, text)
		}
	case "requirements":
		t.Requirements = withMore(t.Requirements, plain.SplitLinks(text))
	case "labels":
		t.Labels = withMore(t.Labels, plain.SplitLabels(text))
	case "priority":
		t.Priority = text
	case "section":
		t.Section = text
	case "seconds":
		t.Seconds, err = plain.Seconds(text)
	}
	return err
}

func withMore(list, more []string) []string {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// check fails if no case had one of the fields, which is then most likely misspelt.
func (r *fieldReader) check() error {
	for _, name := range r.names() {
		if !r.found[name] && r.cases > 0 {
			return fmt.Errorf("--field: no case has a field %q", name)
		}
	}
	return nil
}
