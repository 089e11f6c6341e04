package event

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Sign sets the token's name in a request or a decision, in place of any that its sender gave. name may be empty.
func (c *Checked) Sign(name string) {
	const field = "token_name"
	if !c.takesSignature() {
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

func (c *Checked) takesSignature() bool {
	return c.Type == schema.ReleaseRequested || c.Type == schema.FindingDismissed || slices.Contains(ledger.Decisions, c.Type)
}

// IsSigned reports whether a request or a decision has a token's name, whoever put it there.
func (c *Checked) IsSigned() bool {
	if !c.takesSignature() {
		return false
	}
	var signed struct {
		TokenName loose[string] `json:"token_name"`
	}
	_ = json.Unmarshal(c.Data, &signed) // it has been checked
	return signed.TokenName.value != ""
}
