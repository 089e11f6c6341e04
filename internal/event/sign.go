package event

import (
	"encoding/json"
	"maps"
	"strings"

	"github.com/winnow/winnow/schema"
)

// Sign sets the token's name in a request or an approval, in place of any that its sender gave. name may be empty.
func (c *Checked) Sign(name string) {
	const field = "token_name"
	if c.Type != schema.ReleaseRequested && c.Type != schema.ReleaseApproved {
		return
	}
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(c.Data, &fields) // it has been checked
	given := len(fields)
	maps.DeleteFunc(fields, func(key string, _ json.RawMessage) bool { return strings.EqualFold(key, field) })
	if name == "" && len(fields) == given {
		return
	}
	if name != "" {
		fields[field] = JSON(name)
	}
	c.Data = JSON(fields)
}
