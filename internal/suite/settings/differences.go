package settings

import (
	"bytes"
	"encoding/json"
	"maps"
)

// Lost returns the fields of some settings that others lack, or give another value, as JSON.
func Lost[Settings any](before, after Settings) map[string]json.RawMessage {
	var lost, kept map[string]json.RawMessage
	// Settings always encode, as an object.
	_ = convert(before, &lost)
	_ = convert(after, &kept)
	maps.DeleteFunc(lost, func(name string, value json.RawMessage) bool { return bytes.Equal(kept[name], value) })
	return lost
}
