package api

import "time"

// Model is one that follows a project's edits.
type Model struct {
	Embedder string `json:"embedder"`
	// Generation rises whenever its texts change. It is 0 until it has learnt any.
	Generation int64 `json:"generation"`
	// Words counts the distinct words of its Texts.
	Words int `json:"words"`
	Texts int `json:"texts"`
	// Stale is true while there are edits that it has not seen, and after an Error.
	Stale bool `json:"stale"`
	// Maintained is false of one that is there only since the draft uses it.
	Maintained bool      `json:"maintained"`
	Checked    time.Time `json:"checked,omitzero"`
	Error      string    `json:"error,omitempty"`
}

// State says in a few words how the model stands.
func (m Model) State() string {
	switch {
	case m.Error != "":
		return "failed: " + m.Error
	case m.Stale:
		return "learning"
	}
	return "current"
}

// Vocabulary is one page of a project's words.
type Vocabulary struct {
	Words []Word `json:"words"`
	// Total counts the words of all pages, and Next is the path of the next page, if there is one.
	Total int    `json:"total"`
	Next  string `json:"next,omitempty"`
}

// Word has the number of tests that have it.
type Word struct {
	Word  string `json:"word"`
	Count int    `json:"count"`
}
