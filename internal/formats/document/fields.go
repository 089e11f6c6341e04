package document

import (
	"fmt"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// A file speaks only of the fields that it has. Where it is sent to a project, the others stay as they are.

// FieldSet has fields of tests and requirements, by their names in events.
type FieldSet map[string]bool

// memberFields has the fields that elements of XML and members of JSON stand for, in tools' exports of tests.
var memberFields = map[string]string{
	"references": "requirements", "refs": "requirements", "issues": "requirements", "requirements": "requirements", "relations": "requirements",
	"estimate": "seconds", "estimatedtime": "seconds", "estimated_exec_duration": "seconds",
	"priority": "priority", "priority_id": "priority", "importance": "priority",
	"labels": "labels", "keywords": "labels",
}

// NoteMember notes the field of an element or a member, which may be empty.
func (doc *Document) NoteMember(name string) {
	if field := memberFields[name]; field != "" {
		doc.Fields[field] = true
	}
}

// Add adds the fields that another set has.
func (f FieldSet) Add(more FieldSet) {
	for field, isThere := range more {
		f[field] = f[field] || isThere
	}
}

// Seconds reads an estimate in someone else's format, where a bad one must not stop the import.
func (doc *Document) Seconds(style plain.TimeStyle, value, place string) float64 {
	seconds, err := style.Seconds(value)
	if err != nil {
		doc.Warn("durations that cannot be read were left out", fmt.Sprintf("%s (%v)", place, err))
	}
	return seconds
}
