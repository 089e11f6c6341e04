package document

// Warnings gathers warnings, so that each message is given once, with all the places that it is about.
type Warnings struct {
	// Messages are in the order in which they first came.
	Messages []string
	Places   map[string][]string
}

// Add notes a message, or more places for one that is there.
func (w *Warnings) Add(message string, places ...string) {
	if w.Places == nil {
		w.Places = map[string][]string{}
	}
	if _, ok := w.Places[message]; !ok {
		w.Messages = append(w.Messages, message)
	}
	w.Places[message] = append(w.Places[message], places...)
}
