package event

import "encoding/json"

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
