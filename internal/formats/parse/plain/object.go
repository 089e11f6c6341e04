package plain

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// LooksLikeJSON matches the start of a JSON object or list.
var LooksLikeJSON = regexp.MustCompile(`^(\{\s*["}]|\[\s*[\[{\]]|\[\s*$|\{\s*$)`)

// Object is a JSON object whose keys are found in any letter case.
type Object map[string]any

// Get returns a member, whatever the case of its name.
func (o Object) Get(key string) any {
	if value, ok := o[key]; ok {
		return value
	}
	for _, k := range slices.Sorted(maps.Keys(o)) {
		if strings.EqualFold(k, key) {
			return o[k]
		}
	}
	return nil
}

// Text returns a member as text, or "".
func (o Object) Text(key string) string {
	switch value := o.Get(key).(type) {
	case string:
		return Trim(value)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}

// Object returns a member that is an object, or nil.
func (o Object) Object(key string) Object {
	value, _ := o.Get(key).(map[string]any)
	return value
}

// Objects returns the objects in a member that is a list.
func (o Object) Objects(key string) (objects []Object) {
	list, _ := o.Get(key).([]any)
	for _, item := range list {
		if object, ok := item.(map[string]any); ok {
			objects = append(objects, object)
		}
	}
	return objects
}
