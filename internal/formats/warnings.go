package formats

// warningList gathers warnings, so that each message is given once, with all the places that it is about.
type warningList struct {
	// messages are in the order in which they first came.
	messages []string
	places   map[string][]string
}

// add notes a message, or more places for one that is there.
func (w *warningList) add(message string, places ...string) {
	if w.places == nil {
		w.places = map[string][]string{}
	}
	if _, ok := w.places[message]; !ok {
		w.messages = append(w.messages, message)
	}
	w.places[message] = append(w.places[message], places...)
}
