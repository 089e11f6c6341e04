package api

import (
	"time"

	"github.com/winnow/winnow/schema"
)

// Test is one of a project's, with its past.
type Test struct {
	schema.Test
	// FormerIDs are those that it had before it was renamed or moved.
	FormerIDs []string `json:"former_ids,omitempty"`
	// Results are its recent ones, and Releases those of the last releases that selected or carried it. Both are latest first.
	Results  []TestResult `json:"results"`
	Releases []string     `json:"releases"`
}

// TestResult is one result of a test, or of one of its examples.
type TestResult struct {
	Status        string    `json:"status"`
	Time          time.Time `json:"time"`
	Release       string    `json:"release,omitempty"`
	Seconds       float64   `json:"seconds,omitempty"`
	Defects       []string  `json:"defects,omitempty"`
	Configuration string    `json:"configuration,omitempty"`
	Note          string    `json:"note,omitempty"`
}

// Suite has the tests that a request would start from.
type Suite struct {
	Tests []schema.Test `json:"tests"`
}
