package ledger

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Fields is a set of an entity's fields, with a bit for each place in FieldNames.
type Fields int64

// Links is the one field that the deletion of a requirement can keep: the links that tests have to it.
const Links = "links"

// FieldNames has the fields that each type of event can keep.
// Sets of them are stored, so a name may only be added, at the end of its list.
var FieldNames = map[string][]string{
	schema.TestUpserted: {
		"title", "steps", "requirements", "seconds", "priority", "labels", "section", "location", "rule", "examples", "depends_on",
	},
	schema.RequirementUpserted: {"title", "text", "min_tests", "priority"},
	schema.RequirementDeleted:  {Links},
	schema.ProjectConfigured: {
		"budget", "strategy", "embedder", "options", "preprocess", "similarity", "init", "repair", "seed",
		"pin", "pin_labels", "pin_priorities", "exclude", "exclude_labels", "exclude_priorities", "scope_labels", "scope_requirements",
		"min_per_requirement", "min_tests", "keep_changed", "cover_changed", "keep_failed", "max_skips", "coverage",
		"priority_scale", "default_seconds", "split", "confidence", "strategy_version", "match_with", "maintain", "shard_seconds",
	},
}

// ParseFields returns the set with some names, for a type of event.
func ParseFields(eventType string, names []string) (Fields, error) {
	known := FieldNames[eventType]
	var set Fields
	for _, name := range names {
		place := slices.Index(known, name)
		if place < 0 {
			return 0, fmt.Errorf("%.40q is not one of %s", name, strings.Join(known, ", "))
		}
		set |= 1 << place
	}
	return set, nil
}

// Has reports whether the set has a field of a type of event.
func (f Fields) Has(eventType, name string) bool {
	return f.has(slices.Index(FieldNames[eventType], name))
}

func (f Fields) has(place int) bool { return f&(1<<place) != 0 }

// fieldIndexes says where each of FieldNames is in the value of a Change.
var fieldIndexes = map[string][][]int{
	schema.TestUpserted:        indexFields[suite.Test](schema.TestUpserted),
	schema.RequirementUpserted: indexFields[suite.Requirement](schema.RequirementUpserted),
	schema.ProjectConfigured:   indexFields[schema.Configuration](schema.ProjectConfigured),
}

func indexFields[T any](eventType string) (indexes [][]int) {
	byName := map[string][]int{}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[T]()) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		byName[name] = field.Index
	}
	for _, name := range FieldNames[eventType] {
		indexes = append(indexes, byName[name])
	}
	return indexes
}

// Over returns the value of an upsert, with the fields that it keeps taken from an
// earlier value of its entity. If earlier is nil, those fields are empty.
func (c *Entry) Over(earlier any) any {
	if earlier == nil && !c.givesKeptFields() {
		return c.Value
	}
	valueType := reflect.TypeOf(c.Value)
	below := reflect.Zero(valueType)
	if earlier != nil {
		below = reflect.ValueOf(earlier)
	}
	merged := reflect.New(valueType).Elem()
	merged.Set(reflect.ValueOf(c.Value))
	for place, index := range fieldIndexes[c.Type] {
		if c.Keep.has(place) {
			merged.FieldByIndex(index).Set(below.FieldByIndex(index))
		}
	}
	return merged.Interface()
}

// givesKeptFields reports whether a change has a value for a field that it says to keep. Such a value has no effect.
func (c *Entry) givesKeptFields() bool {
	value := reflect.ValueOf(c.Value)
	for place, index := range fieldIndexes[c.Type] {
		if c.Keep.has(place) && !value.FieldByIndex(index).IsZero() {
			return true
		}
	}
	return false
}
