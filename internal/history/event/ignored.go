package event

import (
	"bytes"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// fieldsOf has the names of the fields of each type of event that bears on an answer.
var fieldsOf = map[string][]string{
	schema.TestUpserted:        fieldNames(reflect.TypeFor[schema.Test]()),
	schema.RequirementUpserted: fieldNames(reflect.TypeFor[schema.Requirement]()),
	schema.ResultRecorded:      fieldNames(reflect.TypeFor[schema.Result]()),
	schema.ChangeRecorded:      fieldNames(reflect.TypeFor[schema.RecordedChange]()),
	schema.ProjectConfigured:   fieldNames(reflect.TypeFor[schema.Configuration]()),
	schema.ReleaseApproved:     fieldNames(reflect.TypeFor[schema.Approval]()),
	schema.ReleaseWithdrawn:    fieldNames(reflect.TypeFor[schema.Withdrawal]()),
	schema.TestWaived:          fieldNames(reflect.TypeFor[schema.Waiver]()),
	schema.FindingDismissed:    fieldNames(reflect.TypeFor[schema.Dismissal]()),
	schema.ReleaseRequested:    fieldNames(reflect.TypeFor[schema.Release]()),
}

func fieldNames(t reflect.Type) (names []string) {
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Ignored returns a warning for each field of valid data that has no effect. Tests, results and the like
// often carry fields of their own system, so there it names only those that look misspelt.
func Ignored(eventType string, data []byte) (warnings []string) {
	const most = 10
	known := fieldsOf[eventType]
	isOurs := slices.Contains([]string{schema.ReleaseRequested, schema.ReleaseApproved, schema.ProjectConfigured}, eventType)
	for key := range keys(data) {
		if known == nil || len(warnings) == most {
			break
		}
		if slices.ContainsFunc(known, func(name string) bool { return len(name) == len(key) && strings.EqualFold(name, string(key)) }) {
			continue
		}
		meant := slices.IndexFunc(known, func(name string) bool { return isMisspelt(string(key), name) })
		if meant < 0 && !isOurs {
			continue
		}
		warning := fmt.Sprintf("the field %.60q of %s is unknown, and was ignored", key, eventType)
		if meant >= 0 {
			warning += fmt.Sprintf("; was %q meant?", known[meant])
		}
		warnings = append(warnings, warning)
	}
	return warnings
}

// keys yields those of a valid JSON object, as they are written. It is many times faster than decoding it.
func keys(object []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		depth := 0
		isKey := false
		for i := 0; i < len(object); i++ {
			switch object[i] {
			case '{', '[':
				depth++
				isKey = depth == 1
			case '}', ']':
				depth--
			case ',':
				isKey = depth == 1
			case '"':
				end := endOfString(object, i)
				if isKey && !yield(object[i+1:end]) {
					return
				}
				isKey = false
				i = end
			}
		}
	}
}

func endOfString(text []byte, start int) int {
	for at := start + 1; at < len(text); at++ {
		next := bytes.IndexAny(text[at:], `"\`)
		if next < 0 {
			break
		}
		at += next
		if text[at] == '"' {
			return at
		}
		at++
	}
	return len(text)
}

var separators = strings.NewReplacer("_", "", "-", "")

// isMisspelt reports whether a key is a name but for its separators, and a letter added, left out, changed or moved.
func isMisspelt(key, name string) bool {
	const shortest = 3
	a := separators.Replace(strings.ToLower(key))
	b := separators.Replace(name)
	return min(len(a), len(b)) >= shortest && suite.IsSlip(a, b)
}
