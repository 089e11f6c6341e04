package api

import (
	"encoding/json"

	"github.com/winnow/winnow/schema"
)

// Verdict says whether a stored answer follows from the log.
type Verdict struct {
	Verified bool `json:"verified"`
	// Stored names the input of the answer, and the program that gave it.
	Stored     schema.Audit `json:"stored"`
	Recomputed Recomputed   `json:"recomputed"`
	// NotRecomputed says why only the inputs were checked, if that is so.
	NotRecomputed string   `json:"not_recomputed,omitempty"`
	Selected      int      `json:"selected"`
	Differences   []string `json:"differences"`
}

// Recomputed has the audit of the same answer computed again. With none it is false in JSON.
type Recomputed struct{ Audit *schema.Audit }

// MarshalJSON implements json.Marshaler.
func (r Recomputed) MarshalJSON() ([]byte, error) {
	if r.Audit == nil {
		return json.Marshal(false)
	}
	return json.Marshal(r.Audit)
}

// UnmarshalJSON implements json.Unmarshaler.
func (r *Recomputed) UnmarshalJSON(data []byte) error {
	r.Audit = nil
	if string(data) == "false" {
		return nil
	}
	return json.Unmarshal(data, &r.Audit)
}
