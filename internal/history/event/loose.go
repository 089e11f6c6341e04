package event

import (
	"encoding/json"
	"strings"
)

// Unknown fields have always been passed over, so a producer may have used the name of one
// that has since been given a meaning. These types read such fields, and refuse nothing.

// loose is a T, or the zero T if the JSON is of another type.
type loose[T any] struct{ value T }

// UnmarshalJSON implements json.Unmarshaler.
func (l *loose[T]) UnmarshalJSON(data []byte) error {
	var value T
	if json.Unmarshal(data, &value) == nil {
		l.value = value
	}
	return nil
}

// name is text. Any other JSON, such as the number of a build, stands for itself.
type name string

// UnmarshalJSON implements json.Unmarshaler.
func (n *name) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*string)(n)) != nil {
		*n = name(data)
	}
	return nil
}

// idList is a list of them, or one text in which ";" parts them. Any other JSON is none.
type idList []string

// UnmarshalJSON implements json.Unmarshaler.
func (i *idList) UnmarshalJSON(data []byte) error {
	var list []name
	var text string
	if json.Unmarshal(data, &text) == nil {
		for id := range strings.SplitSeq(text, ";") {
			list = append(list, name(strings.TrimSpace(id)))
		}
	} else {
		_ = json.Unmarshal(data, &list) // it then stays empty
	}
	for _, id := range list {
		if id != "" {
			*i = append(*i, string(id))
		}
	}
	return nil
}
